"""The sections of a submission's README, which are D4.1's explanatory documents."""

import re
from collections.abc import Iterable
from pathlib import Path

from markdown_it import MarkdownIt

from rawseeds_bench.formats.text import MAX_PROSE_BYTES, read_text
from rawseeds_bench.submissions.findings import BLANK, Findings

SECTIONS = {
    "algorithm": "Algorithm and settings",
    "output": "Output format",
    "features": "Features",
    "interpolation": "Interpolation",
    "rt_1stpose": "RT_1stpose",
    "localizer": "Localizer",
}
_HEADING_WORDS = {
    "algorithm": r"algorithm|method|settings",
    "output": r"output",
    "features": r"feature|corner",
    "interpolation": r"interpolat",
    "rt_1stpose": r"1st.?pose|first.pose",
    "localizer": r"locali[sz]",
}


def check_readme(path: Path, required: Iterable[str], findings: Findings) -> str:
    """Gives the README's text, having noted its blanks and the `required` sections that it lacks."""
    text = read_text(path, MAX_PROSE_BYTES)
    lines = text.split("\n")
    for number, line in enumerate(lines, 1):
        if line.lstrip().startswith(BLANK):
            findings.error(path, "has a blank left to fill in", f"Replace the {BLANK}.", number)
    sections = _sections(lines)
    for key in required:
        matches = [
            (line, filled) for title, line, filled in sections if re.search(_HEADING_WORDS[key], title)
        ]
        if not matches:
            findings.error(
                path, f"has no section on '{SECTIONS[key]}'", f"Add one, headed '## {SECTIONS[key]}'."
            )
        elif not any(filled for _, filled in matches):
            findings.error(path, f"the section '{SECTIONS[key]}' is empty", "Fill it in.", matches[0][0])
    return text


def section_text(readme: str, key: str) -> str:
    found = (
        text for title, _, text in _sections(readme.split("\n")) if re.search(_HEADING_WORDS[key], title)
    )
    return next(filter(None, found), "")


def _sections(lines: list[str]) -> list[tuple[str, int, str]]:
    """Each heading in lower case, its line, and the text under it."""
    tokens = MarkdownIt().parse("\n".join(lines))
    headings = [
        (token.tag, tokens[index + 1].content.lower(), token.map[0], token.map[1])
        for index, token in enumerate(tokens[:20_000])
        if token.type == "heading_open" and token.map
    ]
    if len(headings) > 1 and all(tag > headings[0][0] for tag, *_ in headings[1:]):
        headings = headings[1:]  # The document's title, which may well have one of the words in it.
    sections = []
    for index, (tag, title, start, body) in enumerate(headings):
        end = next((later[2] for later in headings[index + 1 :] if later[0] <= tag), len(lines))
        sections.append((title, start + 1, "\n".join(lines[body:end]).strip()))
    return sections
