"""Other people's text, made harmless for each place where it appears; and numbers as the site shows them."""

import re
from functools import cache
from urllib.parse import urlsplit

from markdown_it import MarkdownIt
from markupsafe import Markup


def is_web_address(address: str) -> bool:
    """Only these become links: no `javascript:` or `data:`, and no relative path that would lead nowhere."""
    try:
        parts = urlsplit(address)
    except ValueError:
        return False
    return parts.scheme in ("http", "https") and bool(parts.netloc) and not re.search(r"\s", address)


@cache
def _markdown() -> MarkdownIt:
    # Without the image rule a picture becomes a link, so a page never loads from another host.
    return MarkdownIt("commonmark", {"html": False}).enable("table").disable("image")


def html_from_markdown(text: str) -> Markup:
    """A submitter's Markdown as part of a page. It never meets MkDocs, whose extensions can do much more."""
    tokens = _markdown().parse(text)
    if tokens and tokens[0].tag == "h1":
        del tokens[:3]  # The page has the title already.
    for token in tokens:
        if token.type in ("heading_open", "heading_close"):
            token.tag = f"h{min(max(int(token.tag[1]) + 1, 3), 6)}"
        elif token.type == "fence":
            token.info = ""  # It would become a class, which the theme's scripts act on.
        is_link = True
        for child in token.children or ():
            if child.type == "link_open":
                is_link = is_web_address(str(child.attrs["href"]))
                child.attrs["rel"] = "nofollow ugc noopener"
            if child.type in ("link_open", "link_close") and not is_link:
                child.type, child.content = "text", ""
    return Markup(_markdown().renderer.render(tokens, _markdown().options, {}))
