"""A generated page, and the Jinja2 templates that make one."""

import math
from dataclasses import dataclass
from functools import cache

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from rawseeds_bench.core import bundled, slug
from rawseeds_bench.formats.figures import exact, figure, fixed, percent
from rawseeds_bench.scoring.scores import COLUMNS, MEASURES
from rawseeds_bench.website import text


@dataclass(frozen=True)
class Page:
    address: str
    """From the site's root, such as `datasets/intel.html`."""
    title: str
    html: str = ""
    summary: str = ""
    """What the site's search finds, besides the title."""
    sidebar: bool = False

    @property
    def depth(self) -> int:
        return self.address.count("/")


def method_address(algorithm: str) -> str:
    """In lower case with a hash for any other spelling, as some file systems ignore case."""
    name = slug(algorithm)
    return f"methods/{name if name.islower() and name != 'index' else slug(algorithm + '!').lower()}.html"


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(bundled("site") / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters.update(
        figure=figure,
        fixed=fixed,
        exact=exact,
        percent=percent,
        markdown=text.html_from_markdown,
        inline_markdown=lambda words: Markup(text.html_from_markdown(words).strip()[3:-4]),
        method_address=method_address,
        degrees=math.degrees,
        thousands="{:,}".format,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}  # Keys keep their order.
    environment.globals.update(columns=COLUMNS, measures=MEASURES)
    environment.tests.update(web_address=text.is_web_address)
    return environment


def render_page(
    template: str, address: str, title: str, *, summary: str = "", sidebar: bool = False, **values: object
) -> Page:
    """The template also gets `root`, the way up to the site's root: all links are relative."""
    root = "../" * address.count("/")
    html = _templates().get_template(template).render(values, root=root, title=title)
    return Page(address, title, html, summary, sidebar)
