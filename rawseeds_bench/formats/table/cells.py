"""One line of delimited text: its cells, their numbers, and the names and units in a header."""

import csv
import re
import unicodedata
from collections import Counter

SPACES = " "
FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_DELIMITERS = (";", "\t", ",", "|", SPACES)
_BRACKETS = str.maketrans("", "", "<>[]⟨⟩〈〉")
_SPREADSHEET_ERROR = re.compile(r"#(DIV/0!|N/A|VALUE!|REF!|NAME\?|NUM!|NULL!|#{4,}\s*[,;\t])")
_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2})((?P<mark>[.,' ])\d{3}(?:(?P=mark)\d{3})*)((?!(?P=mark))[.,]\d*)?")
_UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), "s"),
    **dict.fromkeys(("ms", "msec", "milliseconds"), "ms"),
    **dict.fromkeys(("us", "μs", "usec", "microseconds"), "us"),
    **dict.fromkeys(("ns", "nsec", "nanoseconds"), "ns"),
    **dict.fromkeys(("m", "metres", "meters"), "m"),
    **dict.fromkeys(("rad", "radian", "radians"), "rad"),
    **dict.fromkeys(("deg", "degree", "degrees", "°"), "deg"),
    "cm": "cm",
    "mm": "mm",
}


def is_comment(line: str) -> bool:
    """For a stripped line. A row that starts with a spreadsheet's `#N/A` is damaged data, not a comment."""
    return line.startswith(("#", "%", "//", "```")) and not _SPREADSHEET_ERROR.match(line)


def split_cells(line: str, delimiter: str, *, keep_brackets: bool = False) -> list[str]:
    """Without padding, quotes, a trailing comment, trailing separators or D4.1's brackets."""
    if "#" in line:
        line = re.sub(r"\s#(\s.*|$)", "", line)
    if not keep_brackets and ("[" in line or "<" in line or "⟨" in line):
        line = line.translate(_BRACKETS)
    line = line.rstrip(",; \t")
    if '"' in line:
        try:
            text = re.sub(r"\s+", " ", line.strip()) if delimiter == SPACES else line
            cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = [line]
    else:
        cells = line.split(None if delimiter == SPACES else delimiter)
    cells = [cell.strip() for cell in cells]
    if "'" in line:
        cells = [cell[1:-1] if len(cell) > 1 and cell[0] == cell[-1] == "'" else cell for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def parse_number(cell: str) -> float | None:
    """With a decimal point or comma, grouped digits, or a typographic minus. None for anything else."""
    if "_" in cell:
        return None
    try:
        return float(cell)
    except ValueError:
        text = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("–", "-").replace("’", "'")
    grouped = _GROUPED.fullmatch(text)
    if grouped and (grouped[4] or len(grouped[2]) > 4 or grouped["mark"] == "'"):
        text = grouped[1] + grouped[2].replace(grouped["mark"], "") + (grouped[4] or "")
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return None


def usual_width(rows: list[list[str]]) -> int:
    """The commonest number of cells; on a tie the larger, since titles and cut lines are short."""
    counts = Counter(map(len, rows))
    return max(counts, key=lambda width: (counts[width], width))


def choose_delimiter(lines: list[str]) -> str:
    """The one that gives the most numbers, in rows of the most even width."""

    def merit(delimiter: str) -> float:
        if delimiter != SPACES and not any(delimiter in line for line in lines):
            return -1.0
        rows = [split_cells(line, delimiter) for line in lines]
        width = usual_width(rows)
        if width < 2:
            return -1.0
        cells = [cell for row in rows for cell in row if cell]
        numbers = sum(parse_number(cell) is not None for cell in cells)
        leftovers = sum(cell[-1] in ",;" for cell in cells)
        even = sum(len(row) == width for row in rows) / len(rows)
        # Spaces also occur in titles and inside cells, so they must be clearly better to win.
        return (numbers - leftovers) / len(cells) + even / 2 - (0.2 if delimiter == SPACES else 0)

    return max(_DELIMITERS, key=merit)


def unit_of(cell: str) -> str | None:
    return _UNITS.get(unicodedata.normalize("NFKC", cell).casefold().strip("[]() "))


def name_and_unit(cell: str) -> tuple[str, str | None]:
    """`X [mm]`, `x (mm)` and `x_mm` all give ("x", "mm")."""
    words = re.findall(r"[^\W_]+|°", unicodedata.normalize("NFKC", cell).casefold())
    is_part = words[-3:] == ["header", "stamp", "nsec"]  # Of ROS's stamp, beside its seconds.
    unit = unit_of(words[-1]) if len(words) > 1 and not is_part else None
    return "_".join(words[:-1] if unit else words), unit
