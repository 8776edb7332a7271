"""From a file's text to its rows and their numbers."""

import re
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from pathlib import Path

import numpy as np

from rawseeds_bench.core import Floats, InputError
from rawseeds_bench.formats.table import plain
from rawseeds_bench.formats.table.cells import (
    FORMULA,
    SPACES,
    is_comment,
    name_and_unit,
    parse_number,
    split_cells,
)
from rawseeds_bench.formats.table.layout import TableLayout, find_layout
from rawseeds_bench.formats.text import read_text

MAX_ROWS = 5_000_000
MAX_TEXT_CELLS = 30_000_000
"""Each takes about 70 bytes."""
_HEAD_LINES = 100
_SAMPLE_CHARACTERS = 100_000
_MAX_LINE_CHARACTERS = 100_000
_DATE = re.compile(r"\d:\d\d|\d{4}-\d\d-\d\d")
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")


class Table:
    """The data rows of a file. Cells are parsed when asked for, and a bad one is reported with its line."""

    def __init__(self, path: Path, layout: TableLayout, rows: list[str] | str, lines: Sequence[int]) -> None:
        """In place of `rows`, the file's text may be given, which is split only if need be."""
        self.path, self.width, self.lines = path, layout.width, lines
        self.header = layout.header
        """Lower-case names with `_` between words and no unit; empty if the file has none."""
        self.delimiter = layout.delimiter
        self.is_cut = False
        self._named: set[int] = set()  # A comment's units count only where its names proved to be columns'.
        self.warnings: list[str] = []
        self._layout, self._source = layout, rows

    def __len__(self) -> int:
        return len(self.lines)

    def column(self, *aliases: str) -> int | None:
        """The column with the first of these names that the header has. `x`, `x_m` and `X [m]` are alike."""
        for name, _ in map(name_and_unit, aliases):
            if self.header.count(name) > 1:
                raise InputError(self.path, f"has two columns named '{name}'", "Remove or rename one.")
            if name in self.header:
                self._named.add(self.header.index(name))
                return self.header.index(name)
        return None

    def unit(self, column: int) -> str | None:
        """As the header gives it: s, ms, us, ns, m, cm, mm, rad or deg."""
        if column >= len(self.header) or (self._layout.header_is_comment and column not in self._named):
            return None
        return self._layout.units[column]

    def is_named(self, wanted: Mapping[str, Sequence[str]]) -> bool:
        """Whether the header names these columns, as against being a title or a remark."""
        known = sum(self.column(name, *aliases) is not None for name, aliases in wanted.items())
        is_surely_header = len(self.header) == self.width and not self._layout.header_is_comment
        if not known and is_surely_header:
            warning = f"{self.path.name}: the header's names are unknown, so columns were taken by position."
            self.warnings += [] if warning in self.warnings else [warning]
        return known >= (1 if is_surely_header else 2)

    def columns(self, wanted: Mapping[str, Sequence[str]]) -> list[int]:
        """For each wanted name with its aliases, the column: by name if there is a header, else in order."""
        fix = f"It needs the columns {', '.join(wanted)}."
        if not self.is_named(wanted):
            if self.width != len(wanted):
                cause = f"has {self.width} columns where {len(wanted)} are expected"
                raise InputError(self.path, cause, fix, self.lines[0])
            return list(range(self.width))
        if len(self.header) < self.width:
            cause = f"has {self.width} values in a row but {len(self.header)} names in its header"
            raise InputError(self.path, cause, "Name every column, and use decimal points.", self.lines[0])
        found = {name: self.column(name, *aliases) for name, aliases in wanted.items()}
        if missing := [name for name, column in found.items() if column is None]:
            own = ", ".join(filter(None, self.header[:20])) + ", ..." * (len(self.header) > 20)
            cause = f"has no column named {' or '.join(map(repr, missing))}: its columns are {own}"
            raise InputError(self.path, cause, fix)
        return [column for column in found.values() if column is not None]

    def texts(self, column: int) -> list[str]:
        """Empty where a row has no such cell."""
        cells = [row[column] if column < len(row) else "" for row in self._cells]
        return [cell[1:] if cell[:1] == "'" and FORMULA.match(cell[1:]) else cell for cell in cells]

    def with_values(self, columns: Sequence[int]) -> "Table":
        """Without the rows in which all these columns are empty, as in an export of several topics."""
        if self._plain is not None:
            return self
        kept = [row for row, cells in enumerate(zip(*map(self.texts, columns), strict=True)) if any(cells)]
        if not kept:
            raise InputError(self.path, f"{self._name(columns[0])} is empty", "Export it again.")
        rows, lines = [self._rows[row] for row in kept], [self.lines[row] for row in kept]
        table = Table(self.path, self._layout, rows, lines)
        table._named, table.warnings, table._cells = (
            self._named,
            self.warnings,
            [self._cells[row] for row in kept],
        )
        return table

    def sample(self, columns: Sequence[int]) -> Floats:
        """As `numbers`, for about 2,000 rows from all over the table, finite or not."""
        rows = slice(None, None, max(1, len(self) // 2000))
        return (
            self.numbers(columns, finite=False)[rows] if self._plain is None else self._plain[rows, columns]
        )

    def numbers(self, columns: Sequence[int], *, finite: bool = True) -> Floats:
        """Rows × `columns`. NaN and infinity are errors unless `finite` is off."""
        if self._plain is not None and max(columns) < self.width:
            values = self._plain[:, columns]
        else:
            values = np.column_stack([self._parse_column(column) for column in columns])
        if finite and not np.isfinite(values).all():
            bad = np.argwhere(~np.isfinite(values))
            row, name = bad[0, 0], self._name(columns[bad[0, 1]])
            cause = f"{name} is {'NaN' if np.isnan(values[tuple(bad[0])]) else 'infinite'}"
            fix = f"Remove the rows that have no finite value ({len(set(bad[:, 0]))} in all)."
            raise InputError(self.path, cause, fix, self.lines[row])
        return values

    def _name(self, column: int) -> str:
        named = column < len(self.header) and not self._layout.header_is_comment
        return f"column '{self.header[column]}'" if named else f"column {column + 1}"

    @cached_property
    def _rows(self) -> list[str]:
        if isinstance(self._source, str):
            return self._source.split("\n")[self.lines[0] - 1 : self.lines[-1]]
        return self._source

    @cached_property
    def _plain(self) -> Floats | None:
        return plain.plain_numbers(self._rows, self.delimiter, self.width)

    @cached_property
    def _cells(self) -> list[list[str]]:
        if len(self) * self.width > MAX_TEXT_CELLS:
            cause = (
                f"has more than the limit of {MAX_TEXT_CELLS:,} cells for a table that is not plain numbers"
            )
            raise InputError(self.path, cause, "Keep only the columns that are needed, or thin it out.")
        rows = [split_cells(row, self.delimiter) for row in self._rows]
        # With spaces as the separator, a missing value would move its neighbours into the wrong columns.
        fewest = self.width if self.delimiter == SPACES else 0
        for cells, line in zip(rows, self.lines, strict=True):
            if not fewest <= len(cells) <= max(self.width, len(self.header)):
                cause = f"has {len(cells)} values where the other rows have {self.width}"
                raise InputError(self.path, cause, "Mend or remove that line.", line)
        return rows

    def _parse_column(self, column: int) -> list[float]:
        cells = self.texts(column)
        # A cell such as 1,234 is ambiguous where others in its column use the other mark for decimals.
        marks = {max(".,", key=cell.rfind) for cell in cells if "." in cell or "," in cell}
        values = []
        for cell, line in zip(cells, self.lines, strict=True):
            value = parse_number(cell)
            if value is None:
                cause = f"is {cell[:40]!r}, which is not a number" if cell else "has no value"
                fix = "Write times as Unix seconds." if _DATE.search(cell) else "Mend or remove that line."
                raise InputError(self.path, f"{self._name(column)} {cause}", fix, line)
            if len(marks) > 1 and _MAYBE_THOUSANDS.fullmatch(cell):
                cause = f"{cell!r} is ambiguous, as {self._name(column)} has both decimal points and commas"
                raise InputError(self.path, cause, "Save it without thousands separators.", line)
            values.append(value)
        return values


def read_table(path: Path, *, text_header: Collection[str] = (), may_be_cut: bool = False) -> Table:
    """Read a table with at least one row.

    A header is told from data by having no numbers. Where the data may have none either, `text_header`
    gives the names to know it by. `may_be_cut` is for logs: an unfinished last line is dropped with a warning.
    """
    return table_from_text(path, read_text(path), text_header=text_header, may_be_cut=may_be_cut)


def table_from_text(
    path: Path, text: str, *, text_header: Collection[str] = (), may_be_cut: bool = False
) -> Table:
    """As `read_table`, for a caller that has already read the file."""
    if not text_header and (table := _large_plain_table(path, text)):
        return table
    check_row_count(path, text)
    rows, lines, comments = _rows_of(path, text)
    if not rows:
        raise InputError(path, "is empty", "Check that the program that wrote it ran to its end.")
    layout = find_layout(rows, comments, text_header)
    rows, lines = rows[layout.first_row :], lines[layout.first_row :]
    if not rows:
        raise InputError(path, "has no rows of data", "Check that it is the right file, and complete.")
    is_cut = may_be_cut and _is_cut(rows, layout, ends_in_newline=text.endswith("\n"))
    table = Table(path, layout, rows[:-1] if is_cut else rows, lines[:-1] if is_cut else lines)
    if is_cut:
        table.is_cut = True
        table.warnings.append(cut_line_warning(path, lines[-1]))
    return table


def _large_plain_table(path: Path, text: str) -> Table | None:
    """One that has only numbers after its first lines is parsed whole, which takes half as long."""
    if len(text) < max(8 * plain.ARROW_FROM_CELLS, 3 * _SAMPLE_CHARACTERS):
        return None
    head, middle = (text[at : at + _SAMPLE_CHARACTERS].rpartition("\n")[0] for at in (0, len(text) // 2))
    (rows, lines, comments), body = _rows_of(path, head), middle.split("\n")[1:]
    if len(rows) < _HEAD_LINES or len(body) < 2 * _HEAD_LINES or not text.endswith("\n"):
        return None
    layout = find_layout(rows[:_HEAD_LINES] + body, comments, ())
    if layout.first_row >= _HEAD_LINES:
        return None
    if len(text) > 2 * layout.width * MAX_ROWS:  # A shorter text cannot hold too many such rows.
        check_row_count(path, text)
    first = lines[layout.first_row]
    if (values := plain.numbers_by_arrow(text, layout.delimiter, layout.width, first - 1)) is None:
        return None
    table = Table(path, layout, text, range(first, first + len(values)))
    table._plain = values
    return table


def cut_line_warning(path: Path, line: int) -> str:
    return f"{path.name}: 1 cut-off last line (line {line}) was left out."


def check_row_count(path: Path, text: str) -> None:
    if len(text) > MAX_ROWS and text.count("\n") > MAX_ROWS:
        raise InputError(path, f"has more than the limit of {MAX_ROWS:,} rows", "Thin it out.")


def _rows_of(path: Path, text: str) -> tuple[list[str], list[int], dict[int, str]]:
    """The lines that are not blank or comments, their numbers, and the comment above each row that has one."""
    everything = text.split("\n")
    if not everything[-1]:
        everything.pop()
    # Most files have only rows after their first lines, and those can be taken in bulk.
    starts = {row[:1] for row in everything[_HEAD_LINES:]}
    head = _HEAD_LINES if starts <= set("-0123456789") else len(everything)
    rows: list[str] = []
    lines, comments = [], {}
    for line, row in enumerate(everything[:head], 1):
        if is_comment(bare := row.lstrip(' \t"')):
            comments[len(rows)] = bare
        elif bare.strip(',;|[]" \t\xa0\f'):
            rows.append(row)
            lines.append(line)
    rows += everything[head:]
    lines += range(head + 1, len(everything) + 1)
    if rows and max(map(len, rows)) > _MAX_LINE_CHARACTERS:
        raise InputError(path, "has a line too long for a table", "Write one row on each line.")
    return rows, lines, comments


def _is_cut(rows: list[str], layout: TableLayout, *, ends_in_newline: bool) -> bool:
    *earlier, last = (split_cells(row, layout.delimiter) for row in rows[-20:])
    if not earlier or len(last) != layout.width:
        return bool(earlier) and len(last) < min(map(len, earlier))
    if ends_in_newline or not last or any(not row or parse_number(row[-1]) is None for row in earlier):
        return False
    # Cut inside the last number: it then lacks digits that all the rows before it have.
    decimals = {len(row[-1].partition(".")[2]) for row in earlier}
    is_short = len(earlier) > 4 and len(decimals) == 1 and len(last[-1].partition(".")[2]) < min(decimals) > 3
    return is_short or parse_number(last[-1]) is None
