import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rawseeds_bench.core import slug
from rawseeds_bench.formats.figures import exact, figure, percent
from rawseeds_bench.leaderboard.exports import latex_from_text
from rawseeds_bench.website.text import html_from_markdown
from tests.sample_entries import HOSTILE_README


def test_markdown_keeps_its_formatting_under_the_pages_headings():
    html = html_from_markdown("# Title\n\n## Part\n\n*a* `b`\n\n| c |\n|---|\n| d |\n")
    assert "Title" not in html
    assert all(part in html for part in ("<h3>Part</h3>", "<em>a</em>", "<code>b</code>", "<td>d</td>"))


def test_hostile_markdown_gives_only_plain_tags_and_web_links():
    html = html_from_markdown(HOSTILE_README)
    assert set(re.findall(r"<([\w!]+)", html)) == {"p", "a", "pre", "code"}
    assert re.findall(r"<\w+ ([^>]*)>", html) == [
        f'href="https://example.org/{name}" rel="nofollow ugc noopener"' for name in ("tracker.png", "paper")
    ]
    assert "--8&lt;--" in html and "four" in html


def test_latex_has_no_live_character():
    escaped = latex_from_text("\\input{x} 5% & $y^2_i$ #1 ~\n\n[z]")
    assert escaped == (
        r"\textbackslash{}input\{x\} 5\% \& \$y\textasciicircum{}2\_i\$ \#1 \textasciitilde{} {[}z]"
    )


@given(st.text(), st.text())
def test_slugs_are_plain_and_distinct(first, second):
    assert re.fullmatch(r"\w[\w.-]*", slug(first), re.ASCII)
    assert (slug(first) == slug(second)) == (first == second)


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        (0.385796, "0.386"),
        (0.09996, "0.100"),
        (0.00123, "0.00123"),
        (-1e-7, "0.00000"),
        (1234.5, "1,234"),
        (None, "–"),
    ],
)
def test_figures(value, shown):
    assert figure(value) == shown


def test_a_quoted_figure_gains_no_digits():
    assert [exact(0.044), exact(0.4000000000000001)] == ["0.044", "0.4"]


def test_a_coverage_is_never_rounded_up_to_the_gate():
    assert [percent(share) for share in (0.94999, 0.95, 0.99999, 1.0)] == ["94.9%", "95%", "99.9%", "100%"]
