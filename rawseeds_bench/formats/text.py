"""Bytes to text, however the file was compressed and encoded."""

import bz2
import codecs
import gzip
import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rawseeds_bench.core import InputError

MAX_TEXT_BYTES = 512 * 2**20
MAX_PROSE_BYTES = 2**20

_AS_CODE_PAGE = "rawseeds_bench.cp1252"
_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_start(path: Path, size: int) -> bytes:
    """The first bytes of a file as stored, by which its format is told."""
    if not path.is_file():
        cause = "is not a file" if path.exists() else "does not exist"
        raise InputError(path, cause, "Check the path.")
    try:
        with path.open("rb") as file:
            return file.read(size)
    except OSError as error:
        raise InputError(path, f"cannot be read ({error.strerror})", "Check its permissions.") from error


@contextmanager
def open_binary(path: Path) -> Iterator[io.BufferedIOBase]:
    """Open a plain, gzip or bzip2 file, told by its content. Damage met while reading is an InputError."""
    start = read_start(path, 10)
    is_bzip2 = start[:3] == b"BZh" and start[4:] in (b"1AY&SY", b"\x17rE8P\x90")
    opener = gzip.open if start[:2] == b"\x1f\x8b" else bz2.open if is_bzip2 else open
    try:
        with opener(path, "rb") as file:
            yield file
    except (EOFError, zlib.error, OSError) as error:
        if opener is open or getattr(error, "errno", None) is not None:
            raise  # The system's own errors, such as a full disk in the caller's block, are not damage.
        cause = f"the archive is cut off or damaged ({error})"
        raise InputError(path, cause, "Download or compress it again.") from error


def read_text(path: Path, max_bytes: int = MAX_TEXT_BYTES) -> str:
    """The file's text with `\\n` line ends and no byte-order mark."""
    data = _read_bytes(path, max_bytes)
    encoding = wide_encoding(data)
    try:
        text = data.decode(encoding) if encoding else data.decode("utf-8", _AS_CODE_PAGE)
    except UnicodeDecodeError as error:
        raise InputError(path, f"is not valid {error.encoding.upper()} text", "Save it as UTF-8.") from error
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        fix = "If it is a workbook or an archive, save its content as CSV or plain text."
        raise InputError(path, "is not a text file", fix)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text


def has_code_page(path: Path, max_bytes: int) -> bool:
    """Whether `read_text` has to guess at some of the file's letters."""
    data = _read_bytes(path, max_bytes)
    return not wide_encoding(data) and data.decode("utf-8", "ignore").encode() != data


def wide_encoding(start: bytes | bytearray) -> str | None:
    """UTF-16 or UTF-32, as a file's first bytes show it, with or without a byte-order mark."""
    if marked := next((name for mark, name in _BOMS if start.startswith(mark)), None):
        return marked
    even, odd = start[0:400:2], start[1:400:2]
    if odd.count(0) > len(odd) / 2 and 0 not in even:
        return "utf-16-le"
    if even.count(0) > len(even) / 2 and 0 not in odd:
        return "utf-16-be"
    return None


def _read_bytes(path: Path, max_bytes: int) -> bytes:
    with open_binary(path) as file:
        chunks, size = [], path.stat().st_size
        fits, total = size <= max_bytes, 0
        while fits and (chunk := file.read(max(size, 2**16))):  # A plain file comes whole, and is not copied.
            chunks.append(chunk)
            fits = (total := total + len(chunk)) <= max_bytes
    if not fits:
        cause = f"holds more than the limit of {max_bytes / 2**20:g} MB"
        raise InputError(path, cause, "Check that it is the right file, or thin it out.")
    return b"".join(chunks)


def _as_code_page(error: UnicodeError) -> tuple[str, int]:
    """Digits and separators are the same in every legacy code page, so the choice cannot change a number."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_AS_CODE_PAGE, _as_code_page)
