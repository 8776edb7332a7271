"""What `ros2 topic echo --csv` prints, and `rostopic echo -p` for tf and paths, whose rows vary in length.

In both, a pose is two whole numbers (seconds and nanoseconds; in ROS 1, a count and nanoseconds), one or two
frames, and `x y z qx qy qz qw`.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from rawseeds_bench.core import NS_PER_S, InputError
from rawseeds_bench.formats.table import (
    check_row_count,
    choose_delimiter,
    cut_line_warning,
    parse_number,
    split_cells,
)
from rawseeds_bench.formats.trajectory.bag import poses_from_source
from rawseeds_bench.formats.trajectory.raw import PoseFile, RawPoses, quaternion_poses

_ROS1_LIST = r"(?i)field.(transforms|poses)0.header.stamp"
_ROS2_ROW = (
    r"(?m)^[ \"]*\d+[ \"]*([,;\t])[ \"]*\d{1,9}[ \"]*\1[ \"]*+(?!(?i:nan|inf)\b)([^-+.\d,;\t\n][^,;\t\n]*)?\1"
)
_POSE_VALUES = 7
_Pose = tuple[tuple[str, ...], int, tuple[float, ...]]
"""Its frames, its time in nanoseconds and its values."""


def poses_from_echo(file: PoseFile) -> RawPoses | None:
    path, start = file.path, file.text[:5000]
    is_ros1 = "0.header" in start.lower() and bool(re.search(_ROS1_LIST, start))
    if not is_ros1 and not _starts_as_ros2(start):
        return None
    check_row_count(path, file.text)
    numbered = enumerate(file.text.split("\n"), 1)
    # Notices are passed over, and so are the further lines of a covariance that NumPy printed.
    rows = [
        (line, row) for line, row in numbered if re.match(r'[ "]*\d+[ "]*[,;\t]|"?\d', row) and len(row) > 20
    ]
    if not rows:
        raise InputError(path, "has no rows of data", "Check that it is the right file, and complete.")
    delimiter = choose_delimiter([row[:200] for _, row in rows[-20:]])
    links: defaultdict[tuple[str, ...], list[tuple[int, tuple[float, ...]]]] = defaultdict(list)
    lines: list[int] = []
    warnings = []
    for line, row in rows:
        cells = split_cells(row, delimiter)[is_ros1:]
        is_path = len(cells) > 5 and parse_number(cells[5]) is None and cells[3].isdecimal()
        try:
            poses = list(_poses(path, line, cells[3:] if is_path else cells, is_ros1=is_ros1))
        except InputError:
            if line < rows[-1][0] or not lines or "..." in cells:
                raise
            warnings.append(cut_line_warning(path, line))
            break
        if is_path and "..." in cells:
            raise InputError(
                path, "has a path that was cut short with `...`", "Echo it with --full-length.", line
            )
        if is_path:  # Each message holds the whole path, so the last one is the final estimate.
            links, lines = defaultdict(list), []
        for frames, time_ns, values in poses:
            links[frames if len(frames) > 1 else ()].append((time_ns, values))
            lines.append(line)
    return _one_source(file, links, lines).warned(*warnings)


def _starts_as_ros2(start: str) -> bool:
    """With no header above it, which would say more."""
    if not (first := re.search(_ROS2_ROW, start)):
        return False
    row = start[first.start() :].partition("\n")[0]
    above = start[: first.start()].split("\n")
    is_headed = any(len(split_cells(line, first[1])) > _POSE_VALUES for line in above)
    return row.count(first[1]) >= 2 + _POSE_VALUES and not is_headed


def _poses(path: Path, line: int, cells: list[str], *, is_ros1: bool) -> Iterator[_Pose]:
    """A covariance or a twist after the pose ends the row."""
    at = 0
    while at == 0 or (at + 2 < len(cells) and cells[at].isdecimal() and parse_number(cells[at + 2]) is None):
        start = at + 3 + (at + 3 < len(cells) and parse_number(cells[at + 3]) is None)
        values = [
            value for cell in cells[start : start + _POSE_VALUES] if (value := parse_number(cell)) is not None
        ]
        if len(values) < _POSE_VALUES or not all(
            cell.isdecimal() and len(cell) < 20 for cell in cells[at : at + 2]
        ):
            fix = "Echo a topic of stamped poses, odometry, transforms or paths, or mend that line."
            raise InputError(path, "has a message without a stamp and a pose", fix, line)
        time_ns = int(cells[at + 1]) + (0 if is_ros1 else int(cells[at]) * NS_PER_S)
        if time_ns >= 2**63:
            raise InputError(path, "has a stamp centuries away", "Mend or remove that line.", line)
        yield tuple(frame.lstrip("/") for frame in cells[at + 2 : start]), time_ns, tuple(values)
        at = start + _POSE_VALUES


def _one_source(
    file: PoseFile, links: dict[tuple[str, ...], list[tuple[int, tuple[float, ...]]]], lines: list[int]
) -> RawPoses:
    topic = file.options.topic
    if () in links and len(links) > 1:
        raise InputError(file.path, "mixes poses with transforms", "Echo one topic to each file.")
    if () in links or (len(links) == 1 and not topic):
        ((frames, rows),) = links.items()
        notes = [f"{file.path.name}: the poses are those of {':'.join(frames)}."] if frames else []
        values = np.array([(time_ns / NS_PER_S, *pose) for time_ns, pose in rows])
        return quaternion_poses(file.path, "ROS echo", values, lines, "s").warned(*notes)
    from rawseeds_bench.formats.sensors import trajectory_in_tf

    source = trajectory_in_tf(
        file.path, {(parent, child): rows for (parent, child), rows in links.items()}, topic
    )
    return poses_from_source(file.path, "ROS echo", source)
