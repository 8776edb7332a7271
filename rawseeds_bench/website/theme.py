"""MkDocs renders the manual and an empty frame for each generated page; we then fill the frames.

So a submitter's text never passes through MkDocs' Markdown, and a thousand entries cost MkDocs one page.
"""

import logging
import os
import shutil
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeAlias

import yaml
from markupsafe import escape
from mkdocs.commands.build import build
from mkdocs.config import load_config
from mkdocs.exceptions import MkDocsException

from rawseeds_bench.core import BenchError, InputError, bundled
from rawseeds_bench.website.page import Page
from rawseeds_bench.website.text import is_web_address

Menu: TypeAlias = Mapping[str, "Page | Menu"]
"""Labels of the navigation, nested by section."""

_CONTENT = "<!-- generated content -->"
_TITLE = "Untitled frame"
_REPOSITORY_VARIABLE = "RAWSEEDS_BENCH_REPOSITORY"


def _settings() -> dict[str, Any]:
    return dict(yaml.safe_load(bundled("mkdocs.yml").read_text(encoding="utf-8")))


def repository_address() -> str | None:
    """From the environment, or else from mkdocs.yml."""
    from_environment = os.environ.get(_REPOSITORY_VARIABLE)
    address = from_environment or _settings()["extra"]["repository"]
    if address and not is_web_address(str(address)):
        source = _REPOSITORY_VARIABLE if from_environment else "mkdocs.yml"
        raise InputError(source, f"{address!r} is not a web address", "Give one that starts with https://.")
    return str(address).rstrip("/") if address else None


def write_pages(folder: Path, menu: Menu, others: Sequence[Page], files: Mapping[str, str]) -> list[str]:
    """Write the manual, the pages in `menu`, the `others`, and `files` by address. Returns MkDocs' warnings."""
    listed = list(_pages_in(menu))
    frames = {page.depth: Page("/".join(["_frame"] * (page.depth + 1)) + ".html", _TITLE) for page in others}
    with tempfile.TemporaryDirectory() as scratch:
        sources = Path(scratch)
        _copy_sources(sources)
        for address, text in files.items():  # Among the sources, so that the manual can link to them.
            _write(sources / address, text)
        for page in listed:
            _write_stub(sources, page, searchable=True)
        for frame in frames.values():
            _write_stub(sources, frame, searchable=False)
        warnings = _run_mkdocs(sources, folder, _navigation(menu) + _settings()["nav"])
    for page in listed:
        _fill(folder, page, (folder / page.address).read_text(encoding="utf-8"))
    blanks = {depth: (folder / frame.address).read_text(encoding="utf-8") for depth, frame in frames.items()}
    for page in others:
        _fill(folder, page, blanks[page.depth].replace(frames[page.depth].address, page.address))
    shutil.rmtree(folder / "_frame", ignore_errors=True)
    return warnings


def _copy_sources(target: Path) -> None:
    """Contents only: an installed package may be read only, and its permissions must not carry over."""
    for source in bundled("site").rglob("*"):
        if source.is_file():
            copy = target / source.relative_to(bundled("site"))
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, copy)


def _pages_in(menu: Menu) -> Iterator[Page]:
    for item in menu.values():
        yield from [item] if isinstance(item, Page) else _pages_in(item)


def _stub_name(page: Page) -> str:
    return page.address.removesuffix(".html") + ".md"


def _navigation(menu: Menu) -> list[Any]:
    return [
        {str(escape(label)): _stub_name(item) if isinstance(item, Page) else _navigation(item)}
        for label, item in menu.items()
    ]


def _write_stub(sources: Path, page: Page, *, searchable: bool) -> None:
    """The stub's text is what the site's search finds."""
    title = str(escape(page.title))
    front = {
        "title": title,
        "generated": True,
        "hide": ["toc"] if page.sidebar else ["toc", "navigation"],
        "search": {"exclude": not searchable},
    }
    text = f"---\n{yaml.safe_dump(front)}---\n# {title}\n\n<p>{escape(page.summary)}</p>\n"
    _write(sources / _stub_name(page), text)


def _run_mkdocs(sources: Path, folder: Path, nav: list[Any]) -> list[str]:
    extra = {**_settings()["extra"], "repository": repository_address()}
    with _logged_warnings() as warnings:
        try:
            config = load_config(
                str(bundled("mkdocs.yml")), docs_dir=str(sources), site_dir=str(folder), nav=nav, extra=extra
            )
            if not config.site_url:
                config.theme.static_templates.discard(
                    "404.html"
                )  # Its links are absolute: wrong on a sub-path.
            config.plugins.on_startup(command="build", dirty=False)
            build(config)
        except MkDocsException as error:
            raise BenchError(" ".join(["MkDocs could not build the site.", *warnings, str(error)])) from error
    return warnings


@contextmanager
def _logged_warnings() -> Iterator[list[str]]:
    messages: list[str] = []

    class Collector(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            messages.append(record.getMessage())

    logger, handler = logging.getLogger("mkdocs"), Collector(logging.WARNING)
    logger.addHandler(handler)
    try:
        yield messages
    finally:
        logger.removeHandler(handler)


def _fill(folder: Path, page: Page, frame: str) -> None:
    before, after = frame.split(_CONTENT)
    _write(folder / page.address, before.replace(_TITLE, escape(page.title)) + page.html + after)


def _write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode(errors="replace"))  # YAML and JSON can spell half of a surrogate pair.
