"""Corner lists (`id, x, y`) and the associations between two of them (`reference_id, feature_id`)."""

import re
from collections.abc import Iterable
from pathlib import Path

from rawseeds_bench.core import Corners, InputError
from rawseeds_bench.formats.table import Table, read_table, write_table
from rawseeds_bench.formats.units import metres_per_unit

MAX_CORNERS = 100_000
_CORNER_COLUMNS = {"id": ("corner_id", "feature_id", "name", "i", "corner", "feature"), "x": (), "y": ()}
_ASSOCIATION_COLUMNS = {
    "reference_id": ("reference", "ref_id", "ref", "gt_id", "corner_id", "referenceid"),
    "feature_id": ("feature", "feat_id", "featureid", "map_id"),
}


def read_corners(path: Path) -> Corners:
    table = read_table(path)
    if len(table) > MAX_CORNERS:
        raise InputError(
            path, f"has more than the limit of {MAX_CORNERS:,} corners", "Keep the walls' corners."
        )
    name, *axes = table.columns(_CORNER_COLUMNS)
    xy_m = table.numbers(axes) * [metres_per_unit(table.unit(axis)) for axis in axes]
    return Corners(tuple(_unique_ids(table, name, "id", "Give each corner its own id.")), xy_m)


def read_associations(path: Path) -> list[tuple[str, str]]:
    """Pairs of (reference id, feature id), one to one."""
    return list(read_associations_with_lines(path))


def read_associations_with_lines(path: Path) -> dict[tuple[str, str], int]:
    names = [name for first, others in _ASSOCIATION_COLUMNS.items() for name in (first, *others)]
    table = read_table(path, text_header=names)
    fix = "Associations are one to one: keep one of the rows."
    references, features = (
        _unique_ids(table, column, name, fix)
        for column, name in zip(table.columns(_ASSOCIATION_COLUMNS), _ASSOCIATION_COLUMNS, strict=True)
    )
    return dict(zip(zip(references, features, strict=True), table.lines, strict=True))


def write_corners(path: Path, corners: Corners) -> None:
    rows = zip(corners.ids, *corners.xy_m.round(6).T.tolist(), strict=True)
    write_table(path, tuple(_CORNER_COLUMNS), rows)


def write_associations(path: Path, pairs: Iterable[tuple[str, str]]) -> None:
    write_table(path, tuple(_ASSOCIATION_COLUMNS), pairs)


def _unique_ids(table: Table, column: int, name: str, fix: str) -> list[str]:
    lines: dict[str, int] = {}
    for cell, line in zip(table.texts(column), table.lines, strict=True):
        key = _plain_id(cell)
        if not key:
            raise InputError(table.path, f"has no {name}", "Fill it in, or remove that line.", line)
        if key in lines:
            raise InputError(table.path, f"{name} {key!r} is also on line {lines[key]}", fix, line)
        lines[key] = line
    return list(lines)


def _plain_id(cell: str) -> str:
    """NumPy writes the id 7 as 7.000000e+00, and a spreadsheet drops the zeros of 007."""
    if re.fullmatch(r"\d{1,15}([.,]0*|\.\d+[eE]\+\d\d)?", cell):
        value = float(cell.replace(",", "."))
        return str(int(value)) if value.is_integer() else cell
    return cell
