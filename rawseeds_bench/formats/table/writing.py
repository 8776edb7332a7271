"""Writing CSV that a spreadsheet opens as text."""

import csv
import gzip
import io
from collections.abc import Iterable, Sequence
from pathlib import Path

from rawseeds_bench.core import atomic_file
from rawseeds_bench.formats.table.cells import FORMULA


def spreadsheet_safe(cell: object) -> object:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    is_formula = isinstance(cell, str) and FORMULA.match(cell)
    return f"'{cell}" if is_formula else cell


def write_table(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write CSV atomically, gzipped if the name ends in `.gz`. The same rows give the same text."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *(map(spreadsheet_safe, row) for row in rows)])
    write_maybe_gzipped(path, text.getvalue())


def write_maybe_gzipped(path: Path, text: str) -> None:
    with atomic_file(path) as staged:
        staged.write_bytes(gzip.compress(text.encode(), mtime=0) if path.suffix == ".gz" else text.encode())
