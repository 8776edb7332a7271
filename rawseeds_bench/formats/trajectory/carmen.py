"""The poses in a CARMEN log, which is how many SLAM systems save their result (`FLASER 0 ...`)."""

import re

import numpy as np

from rawseeds_bench.core import InputError
from rawseeds_bench.formats.table import check_row_count, cut_line_warning
from rawseeds_bench.formats.trajectory.raw import PoseFile, RawPoses, finite_rows

_MESSAGES = ("FLASER", "ROBOTLASER1", "TRUEPOS", "ODOM")
"""The first of these that a log has gives its poses, but as ground truth TRUEPOS goes first."""
_MESSAGE = re.compile(rf"^[ \t]*({'|'.join(_MESSAGES)})[ \t]", re.MULTILINE)


def poses_from_carmen(file: PoseFile) -> RawPoses | None:
    path, text = file.path, file.text
    if not _MESSAGE.search(text, 0, 100_000):
        return None
    check_row_count(path, text)
    found = set(_MESSAGE.findall(text))
    message = "TRUEPOS" if file.is_truth and "TRUEPOS" in found else min(found, key=_MESSAGES.index)
    all_lines = text.rstrip().split("\n")
    rows, lines, warnings = [], [], []
    for line, row in enumerate(all_lines, 1):
        fields = row.split()
        if fields[:1] != [message]:
            continue
        try:
            rows.append(stamp_and_pose(fields))
            lines.append(line)
        except (ValueError, IndexError) as error:
            if line < len(all_lines) or not rows:
                cause = f"the {message} line has too few or too many fields, or one is not a number"
                raise InputError(path, cause, "Mend or remove that line.", line) from error
            warnings.append(cut_line_warning(path, line))
    values, _, lost = finite_rows(path, np.array(rows), lines)
    return RawPoses("CARMEN", values[:, 0], values[:, 1:3], values[:, 3], warnings=warnings + lost)


def stamp_and_pose(fields: list[str]) -> list[float]:
    """Lines end `ipc_time host logger_time`. FLASER's first pose is the corrected one; its second is odometry."""
    if fields[0] == "FLASER":
        pose = 2 + int(fields[1])
        stamp = pose + 6
    elif fields[0] == "ROBOTLASER1":
        remissions = 9 + int(fields[8])
        pose, stamp = remissions + 1 + int(fields[remissions]) + 3, len(fields) - 3
        if stamp < pose + 3 + 4:
            raise IndexError
    else:
        pose, stamp = 1, 7
    if len(fields) != stamp + 3:
        raise IndexError
    return [float(fields[index]) for index in (stamp, pose, pose + 1, pose + 2)]
