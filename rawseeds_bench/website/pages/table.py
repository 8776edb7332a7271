"""The score table with its downloads, and the matrix of algorithms by datasets."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from rawseeds_bench.core import json_text
from rawseeds_bench.datasets.families import family_of
from rawseeds_bench.datasets.problems import PROBLEMS
from rawseeds_bench.leaderboard import exports
from rawseeds_bench.leaderboard.boards import Board
from rawseeds_bench.leaderboard.rows import Row, rows_of
from rawseeds_bench.scoring.scores import COLUMNS
from rawseeds_bench.website.page import Page, render_page


def table_page(boards: Sequence[Board]) -> Page:
    sections = [(board, rows) for board in boards if (rows := rows_of(board))]
    rows = [row for _, own in sections for row in own]
    data = {
        "rows": [_script_row(row) for row in rows],
        "csv_head": exports.csv_head(),
        "json_head": exports.JSON_HEAD,
        "latex_head": exports.LATEX_HEAD,
        "latex_foot": exports.LATEX_FOOT,
    }
    return render_page(
        "table.html",
        "leaderboard.html",
        "Score table",
        summary="The leaderboard: every entry's ATE, RPE, ME, SLE and REC, ranked on each dataset.",
        sections=sections,
        data=data,
        datasets=list(dict.fromkeys(row.record.dataset for row in rows)),
        problems=[(name, problem.title) for name, problem in PROBLEMS.items()],
        sensors=sorted({sensor for row in rows for sensor in row.record.sensors.split()}),
        kinds=sorted({row.record.kind for row in rows}),
        not_rescored=sorted(
            {board.spec.id for board in boards for e in board.entries.values() if not e.rescored}
        ),
    )


def table_files(boards: Sequence[Board]) -> dict[str, str]:
    """The whole table, on every reference, by address."""
    rows = [row for board in boards for row in rows_of(board)]
    return {
        "leaderboard.csv": exports.csv_head() + "".join(map(exports.csv_line, rows)),
        "leaderboard.json": json_text({**exports.JSON_HEAD, "rows": [vars(row.record) for row in rows]}),
    }


def _script_row(row: Row) -> dict[str, object]:
    """What table.js needs to filter, group, sort and export a row."""
    record, board = row.record, row.board
    shown_in = {
        "default": board.is_default,
        "independent": board.is_independent or (board.is_default and not board.spec.independent_reference),
    }
    words = [record.title, record.algorithm, record.dataset, record.problem, record.sensors, record.credit]
    return {
        "id": row.id,
        "board": board.id,
        "views": [view for view, is_shown in shown_in.items() if is_shown],
        "text": " ".join([*words, *row.badges]).lower(),
        "filters": {
            "dataset": [record.dataset],
            "problem": [record.problem],
            "sensor": record.sensors.split(),
            "kind": [record.kind],
        },
        "groups": {
            "problem": PROBLEMS[record.problem].title,
            "sensors": record.sensors.replace(" ", ", "),
            "algorithm": record.algorithm,
        },
        "sort": {
            "rank": record.rank,
            "entry": record.title,
            **{column.key: getattr(record, column.figure) for _, _, column in COLUMNS},
            "coverage": record.coverage,
        },
        "record": vars(record),
        "csv": exports.csv_line(row),
        "latex": exports.latex_line(row),
    }


@dataclass(frozen=True)
class _Matrix:
    title: str
    boards: list[Board]
    cells: dict[str, dict[str, list[Row]]]
    """By algorithm and dataset. Both the algorithms and each cell's rows have the best rank first."""


def matrix_page(boards: Sequence[Board]) -> Page:
    """A table for each site or family, each with every algorithm that has an entry in any of them."""
    groups: dict[str, list[Board]] = {}
    for board in (board for board in boards if board.is_default):
        family = family_of(board.spec)
        site = f" {board.spec.location}" if family.has_several_sites else ""
        groups.setdefault(family.title + site, []).append(board)
    matrices = [_Matrix(title, own, {}) for title, own in groups.items()]
    for matrix in matrices:
        rows = (row for board in matrix.boards for row in rows_of(board))
        for row in sorted(rows, key=lambda row: (row.record.rank or math.inf, row.record.kind == "reported")):
            matrix.cells.setdefault(row.record.algorithm, {}).setdefault(row.record.dataset, []).append(row)
    algorithms = sorted({name for matrix in matrices for name in matrix.cells}, key=str.casefold)
    summary = "Which algorithm has been tried on which dataset, and how it did."
    return render_page(
        "matrix.html", "matrix.html", "Matrix", summary=summary, matrices=matrices, algorithms=algorithms
    )
