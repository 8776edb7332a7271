"""Reading a large text file a few megabytes at a time, in bounded memory."""

import codecs
import os
from collections.abc import Iterator
from pathlib import Path

from rawseeds_bench.core import InputError, reporter
from rawseeds_bench.formats.archives import check_expansion
from rawseeds_bench.formats.text import open_binary, wide_encoding

BLOCK_BYTES = 4 * 2**20


def read_blocks(path: Path) -> Iterator[bytes]:
    """Whole lines of UTF-8, whatever the compression and encoding, without a byte-order mark."""
    rest = b""
    for chunk in _chunks(path):
        # A last \r may be half of a \r\n, so it ends no block.
        end = chunk.rfind(b"\n") + 1 or chunk.rfind(b"\r", 0, -1) + 1
        if end:
            yield b"".join((rest, memoryview(chunk)[:end]))
            rest = chunk[end:]
        elif len(rest := rest + chunk) > BLOCK_BYTES:
            raise InputError(path, "has a line of several megabytes", "Check that it is the right file.")
    if rest := rest.rstrip(b"\0\x1a"):
        yield rest


def read_lines(path: Path) -> Iterator[tuple[int, str]]:
    """The lines that hold anything, stripped, each with its number."""
    first = 1
    for block in read_blocks(path):
        lines = block.splitlines()
        if not block.isspace():
            yield from content_lines(lines, first)
        first += len(lines)


def content_lines(lines: list[bytes], first: int) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(lines, first):
        text = line.decode(errors="replace").strip()
        if text and not text.startswith("#"):
            yield number, text


def _chunks(path: Path) -> Iterator[bytes]:
    task = f"Reading {path.name}"
    with open_binary(path) as file:
        size = path.stat().st_size
        chunk = file.read(BLOCK_BYTES)
        _require_text(path, chunk[:400])
        encoding = wide_encoding(chunk[:400])
        decoder = codecs.getincrementaldecoder(encoding)("replace") if encoding else None
        chunk, total = chunk.removeprefix(codecs.BOM_UTF8), 0
        try:
            while chunk:
                total += len(chunk)
                check_expansion(path, total)
                if total >= BLOCK_BYTES:
                    reporter().progress(task, min(os.lseek(file.fileno(), 0, os.SEEK_CUR), size - 1), size)
                yield decoder.decode(chunk).encode() if decoder else chunk
                chunk = file.read(BLOCK_BYTES)
        finally:
            if total >= BLOCK_BYTES:
                reporter().progress(task, size, size)


def _require_text(path: Path, start: bytes) -> None:
    if start.lstrip().lower().startswith((b"<!doctype html", b"<html")):
        raise InputError(path, "is an HTML page, not the data", "Download it again, with a browser.")
    if start.startswith(b"version https://git-lfs"):
        raise InputError(path, "is a Git LFS pointer, not the data", "Run `git lfs pull` in its repository.")
    if b"\0" in start and not wide_encoding(start):
        raise InputError(path, "is not a text file", "If it is an archive, unpack it first.")
