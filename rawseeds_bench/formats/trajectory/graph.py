"""The vertices of a pose graph, as g2o and TORO save it."""

import re
from pathlib import Path

import numpy as np

from rawseeds_bench.core import Floats, InputError
from rawseeds_bench.formats.table import check_row_count
from rawseeds_bench.formats.trajectory.carmen import stamp_and_pose
from rawseeds_bench.formats.trajectory.raw import PoseFile, RawPoses, finite_rows, quaternion_poses
from rawseeds_bench.formats.trajectory.stamps import stamps_from_file

_VALUES = {"VERTEX_SE2": 3, "VERTEX2": 3, "VERTEX": 3, "VERTEX_SE3:QUAT": 7, "VERTEX_SE3": 6, "VERTEX3": 6}
"""After the tag and the id: `x y theta`, `x y z qx qy qz qw` or `x y z roll pitch yaw`."""


def poses_from_graph(file: PoseFile) -> RawPoses | None:
    path, text = file.path, file.text
    if text.find("VERTEX", 0, 100_000) < 0 and text.find("EDGE", 0, 100_000) < 0:
        return None
    if not (first := re.search(rf"(?m)^[ \t]*({'|'.join(_VALUES)})[ \t]", text)):
        return None
    check_row_count(path, text)
    name = "g2o" if "_" in first[1] else "TORO"
    values, lines, scans_s = _vertices(path, text, first[1])
    ids, unit, used = values[:, 0].copy(), None, ("times",) * bool(file.options.times)
    if len(set(ids)) < len(ids):
        raise InputError(path, "has several vertices with one id", "Keep one graph in the file.")
    if file.options.times and not (file.is_truth and len(scans_s) == len(ids)):
        values[:, 0], unit = stamps_from_file(Path(file.options.times), ids)
    elif len(scans_s) == len(ids):
        values[:, 0] = list(scans_s.values())
    elif ids.min() < 1e8:  # Some systems use the stamp as the id.
        fix = "Give them with --times FILE: a line for each vertex, with its stamp, or its id and its stamp."
        raise InputError(path, f"is a {name} pose graph, whose vertices have no stamps", fix)
    order = np.argsort(ids)
    values, lines = values[order], [lines[row] for row in order]
    if _VALUES[first[1]] == 3:
        values, _, warnings = finite_rows(path, values, lines)
        return RawPoses(name, values[:, 0], values[:, 1:3], values[:, 3], unit, "rad", warnings, used=used)
    if _VALUES[first[1]] == 6:
        from scipy.spatial.transform import Rotation

        values = np.column_stack([values[:, :4], Rotation.from_euler("xyz", values[:, 4:]).as_quat()])
    return quaternion_poses(path, name, values, lines, unit)._replace(used=used)


def _vertices(path: Path, text: str, tag: str) -> tuple[Floats, list[int], dict[int, float]]:
    """Rows of id and pose; their lines; and by row, the stamp of the scan that follows the vertex."""
    rows: list[list[float]] = []
    lines, scans_s = [], {}
    for line, row in enumerate(text.split("\n"), 1):
        kind, *fields = row.split() or [""]
        try:
            if kind == tag:
                rows.append([float(int(fields[0])), *(float(fields[1 + i]) for i in range(_VALUES[tag]))])
                lines.append(line)
            elif kind in ("ROBOTLASER1", "FLASER") and rows and len(rows) not in scans_s:
                scans_s[len(rows)] = stamp_and_pose([kind, *fields])[0]
        except (ValueError, IndexError, OverflowError) as error:
            cause = f"the {kind} line has too few fields, or one is not a number"
            raise InputError(path, cause, "Mend or remove that line.", line) from error
    return np.array(rows), lines, scans_s
