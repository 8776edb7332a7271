"""A table of measured errors: a row for each floor, with its features or its plan."""

import math
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import TypeVar

import numpy as np

from rawseeds_bench.core import InputError, reporter
from rawseeds_bench.datasets.plans import open_plan
from rawseeds_bench.formats.table import Table, name_and_unit, parse_number, read_table
from rawseeds_bench.plans.features.table import FEATURES, compute_features
from rawseeds_bench.prediction.floors import Floor, Measurements
from rawseeds_bench.prediction.models import COMPONENTS

_Name = TypeVar("_Name", bound=str)

_FACTORS = {("m", "cm"): 0.01, ("m", "mm"): 0.001, ("rad", "deg"): math.pi / 180}
_LABELS = ("name", "plan", "building", "method", "setting")
_SUMMARY_ROWS = ("total", "grand total", "sum", "mean", "average", "median")
_PLACEMENT = ("resolution_m", "start_x_m", "start_y_m")


def read_error_table(path: Path, features: Sequence[str] | None = None) -> Measurements:
    """Features come from the table's columns if it has any, and else from the plans that it names."""
    table = read_table(path)
    errors = _quantities(table, COMPONENTS)
    if not errors[0]:
        raise InputError(path, "has no column of errors", f"Name at least one of {', '.join(COMPONENTS)}.")
    labels = {label: _texts(table, label) for label in _LABELS}
    for name, line in zip(labels["name"], table.lines, strict=True):
        if name.casefold().rstrip(":") in _SUMMARY_ROWS:
            raise InputError(path, f"'{name}' is a summary, not a floor", "Remove that line.", line)
    values = _quantities(table, FEATURES)
    if not values[0]:
        values, warnings = _computed(table, features)
    else:
        warnings = []
    floors = [
        Floor(
            name=labels["name"][row] or Path(labels["plan"][row]).stem or f"line {line}",
            method=labels["method"][row] or "custom",
            setting=labels["setting"][row] or "realistic",
            features=values[row],
            errors=errors[row],
            building=labels["building"][row]
            or (None if labels["name"][row] or labels["plan"][row] else str(line)),
        )
        for row, line in enumerate(table.lines)
    ]
    known = {_column(table, name) for name in (*_LABELS, *_PLACEMENT, *COMPONENTS, *FEATURES)}
    if unknown := [name for column, name in enumerate(table.header) if name and column not in known]:
        warnings.append(
            f"{path.name}: these columns are not features or errors, and are not used: {', '.join(unknown)}."
        )
    return Measurements(f"The table {path.name}", floors, (*table.warnings, *warnings))


def read_feature_table(path: Path, names: Iterable[str] = FEATURES) -> dict[str, dict[str, float]]:
    """Each named plan's features."""
    table = read_table(path)
    return dict(zip(_texts(table, "name"), _quantities(table, names), strict=True))


def _column(table: Table, name: str) -> int | None:
    """The published table has the traversal's two features without their prefix."""
    return table.column(name, name.replace("voronoi_traversal", "traversal"))


def _texts(table: Table, name: str) -> list[str]:
    column = table.column(name)
    return [""] * len(table) if column is None else table.texts(column)


def _quantities(table: Table, names: Iterable[_Name]) -> list[dict[_Name, float]]:
    """For each row, those of `names` that the table has, in the unit that the name ends in."""
    columns = {name: column for name in names if (column := _column(table, name)) is not None}
    rows: list[dict[_Name, float]] = [{} for _ in table.lines]
    for name, column in columns.items():
        wanted, given = name_and_unit(name)[1], table.unit(column)
        factor = 1.0 if given in (None, wanted) else _FACTORS.get((wanted or "", given or ""))
        if factor is None:
            raise InputError(table.path, f"'{name}' cannot be in {given}", "Correct the unit in the header.")
        values = table.numbers([column])[:, 0] * factor
        if (wrong := np.flatnonzero((values < 0) | (values > 1e12))).size:
            cause = f"'{name}' is {values[wrong[0]]:g}, which it cannot be"
            raise InputError(table.path, cause, "Mend or remove that line.", table.lines[wrong[0]])
        for row, value in zip(rows, values.tolist(), strict=True):
            row[name] = value
    return rows


def _computed(table: Table, features: Sequence[str] | None) -> tuple[list[dict[str, float]], list[str]]:
    column = table.column("plan", "name")
    if column is None:
        fix = "Add a column 'plan' of files or registered names, or columns named as `features` names them."
        raise InputError(table.path, "has neither plans nor features", fix)
    warnings: list[str] = []

    @cache
    def features_of(
        name: str, resolution_m: float | None, start_m: tuple[float, float] | None
    ) -> dict[str, float]:
        beside = table.path.parent / name.replace("\\", "/")
        plan = open_plan(beside if beside.is_file() else name, resolution_m, start_m)
        warnings.extend(f"{name}: {warning}" for warning in plan.warnings)
        return compute_features(plan, features)

    values = []
    placements = zip(*(_optional_metres(table, name) for name in _PLACEMENT), strict=True)
    for name, (resolution_m, x, y), line in zip(table.texts(column), placements, table.lines, strict=True):
        if (x is None) != (y is None):
            raise InputError(table.path, "the start has only one coordinate", "Give both, or neither.", line)
        try:
            values.append(features_of(name, resolution_m, None if x is None or y is None else (x, y)))
        except InputError as error:
            fix = error.fix.replace("--resolution", "a column resolution_m").replace("--start", "the start")
            raise InputError(table.path, f"{error.source}: {error.cause}", fix, line) from error
        reporter().progress("Computing features", len(values), len(table))
    return values, warnings


def _optional_metres(table: Table, name: str) -> list[float | None]:
    """None for an empty cell: a table may mix bare images with plans that carry their own scale."""
    column = table.column(name)
    factor = 1.0 if column is None else _FACTORS.get(("m", table.unit(column) or ""), 1.0)
    values: list[float | None] = []
    for text, line in zip(_texts(table, name), table.lines, strict=True):
        value = parse_number(text)
        if text and value is None:
            raise InputError(table.path, f"'{name}' is {text[:40]!r}, not a number", "Mend that line.", line)
        values.append(None if value is None else value * factor)
    return values
