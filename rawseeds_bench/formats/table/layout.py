"""Where a delimited file's data starts, and what the lines above it say."""

import re
from collections.abc import Collection

from rawseeds_bench.core import record
from rawseeds_bench.formats.table.cells import (
    SPACES,
    choose_delimiter,
    name_and_unit,
    parse_number,
    split_cells,
    unit_of,
    usual_width,
)

_SAMPLE_ROWS = 40
_MAX_PREAMBLE_ROWS = 100


@record
class TableLayout:
    delimiter: str
    width: int
    first_row: int
    """How many of the rows are titles, header and units."""
    header: tuple[str, ...] = ()
    units: tuple[str | None, ...] = ()
    header_is_comment: bool = False


def find_layout(rows: list[str], comments: dict[int, str], text_header: Collection[str]) -> TableLayout:
    """`comments` maps a row's index to the comment just above it. See `read_table` for `text_header`."""
    sample = rows[len(rows) // 2 :][:_SAMPLE_ROWS] if len(rows) > 2 else rows[-1:]
    delimiter = choose_delimiter(sample)
    body = [split_cells(line, delimiter) for line in sample]
    width = usual_width(body)
    top = [split_cells(line, delimiter) for line in rows[:_MAX_PREAMBLE_ROWS]]
    if text_header:
        first = _first_text_row(top, width, text_header)
    else:
        first = _first_numeric_row(top, width, max(map(_count_numbers, body)))
        if _is_numbering(top[first : first + 2], width):
            return TableLayout(delimiter, width, first + 1, tuple(top[first]), (None,) * width)

    units: list[str | None] = []
    for index in range(first, -1, -1):
        if index < first:
            cells = _header_cells(rows[index], delimiter, width)
            if _is_units_row(cells):
                units = [unit_of(cell) for cell in cells]
            elif len(cells) > 1 and not rows[index].casefold().startswith("sep="):
                return TableLayout(delimiter, width, first, *_names_and_units(cells, units))
        # A comment is the header only where no plain line above it could be.
        if index in comments and not any(len(cells) >= width for cells in top[:index]):
            cells = _header_cells(re.sub(r"^[#%/\s]+(\w+:\s)?", "", comments[index]), delimiter, width)
            if len(cells) == width:
                return TableLayout(delimiter, width, first, *_names_and_units(cells, units), True)
    return TableLayout(delimiter, width, first)


def _is_numbering(rows: list[list[str]], width: int) -> bool:
    """pandas heads unnamed columns 0,1,2,3, above stamps that have a decimal point."""
    is_numbered = width > 3 and len(rows) == 2 and rows[0] == [str(column) for column in range(width)]
    return is_numbered and "." in "".join(rows[1][:1])


def _count_numbers(cells: list[str]) -> int:
    return sum(parse_number(cell) is not None for cell in cells)


def _first_numeric_row(top: list[list[str]], width: int, usual_numbers: int) -> int:
    """A row with a damaged cell still counts as data, so that it is reported and not skipped."""

    def is_sound(cells: list[str]) -> bool:
        starts_with_stamp = bool(cells) and len(cells[0]) > 8 and parse_number(cells[0]) is not None
        return starts_with_stamp or _count_numbers(cells) >= max(1, min(usual_numbers, len(cells)))

    first = next((index for index, cells in enumerate(top) if is_sound(cells)), len(top))
    while (
        first and len(top[first - 1]) >= width and _count_numbers(top[first - 1]) >= max(1, usual_numbers / 2)
    ):
        first -= 1
    return first


def _first_text_row(top: list[list[str]], width: int, text_header: Collection[str]) -> int:
    for index, cells in enumerate(top):
        if len(cells) >= width and any(name_and_unit(cell)[0] in text_header for cell in cells):
            return index + 1 + (index + 1 < len(top) and set(top[index + 1]) == {"-"})
    return next((index for index, cells in enumerate(top) if len(cells) == width), len(top))


def _header_cells(line: str, delimiter: str, width: int) -> list[str]:
    """People often separate a header differently from its data."""
    line = re.sub(r"(?<=\w) +(?=[\[(][^\s,]*[\])])", "", line)
    options = [split_cells(line, mark, keep_brackets=True) for mark in (delimiter, ",", ";", "\t", SPACES)]
    if len(options[0]) > width and delimiter != SPACES:
        return options[0]
    return next((cells for cells in options if len(cells) == width), options[0])


def _is_units_row(cells: list[str]) -> bool:
    return all(unit_of(cell) or not cell.strip("-=[]() ") for cell in cells)


def _names_and_units(
    cells: list[str], units_row: list[str | None]
) -> tuple[tuple[str, ...], tuple[str | None, ...]]:
    named = [name_and_unit(cell) for cell in cells]
    if any(name.isdigit() for name, _ in named):
        return (), ()  # A title, such as "Run 3 at 20 m".
    below = [*units_row, *[None] * len(cells)]
    return tuple(name for name, _ in named), tuple(unit or below[i] for i, (_, unit) in enumerate(named))
