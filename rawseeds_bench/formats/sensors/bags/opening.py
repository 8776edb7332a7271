"""Opening a bag of any kind, so that whatever is wrong with it becomes one clear error."""

import re
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from rawseeds_bench.core import NS_PER_S, InputError, Ints, import_extra
from rawseeds_bench.formats.sensors.bags.clock import fill_stamps
from rawseeds_bench.formats.text import open_binary, read_start

MAX_MESSAGES = 10_000_000
_SUFFIX_BY_MARK = {b"#ROSBAG V": ".bag", b"\x89MCAP": ".mcap", b"SQLite format 3": ".db3"}
_CLOCK_TYPES = ("Clock", "Odometry", "LaserScan", "TFMessage", "tfMessage", "Imu", "PoseStamped")
_REPAIR = "If the recording was cut short, repair it with `rosbag reindex` or `ros2 bag reindex`."


def is_bag(path: Path) -> bool:
    """A ROS 2 bag's folder or its metadata.yaml, or a bag's file, which may be compressed."""
    if path.is_dir():
        return (path / "metadata.yaml").is_file() or bool(_parts(path))
    return path.name == "metadata.yaml" or _suffix_by_content(path) is not None


def _parts(folder: Path) -> list[Path]:
    """The files of a ROS 2 bag that was cut off before it wrote its metadata.yaml, if the folder has no others."""
    files = [file for file in folder.iterdir() if not re.search(r"^\.|-(shm|wal)$", file.name)]
    return files if all(file.suffix in (".mcap", ".db3") for file in files) else []


class Bag:
    def __init__(self, path: Path, reader: Any) -> None:
        self.path, self._reader = path, reader
        self.unstamped: set[str] = set()
        """Topics and tf links of which some header had no stamp, so that the time of recording was used."""
        self.left_out: dict[str, int] = {}
        """By topic, how many poses of its path had no stamp. Nothing says when those were recorded."""

    def topics(self, *types: str) -> dict[str, int]:
        """The message count of each topic that has any, among those of `types` if these are given."""
        counts: dict[str, int] = {}
        for connection in self._reader.connections:
            if connection.msgcount and (not types or connection.msgtype.rpartition("/")[2] in types):
                counts[connection.topic] = counts.get(connection.topic, 0) + connection.msgcount
        return counts

    def find(self, topic: str, *types: str) -> str:
        """`topic` as the bag spells it, with or without a leading slash."""
        for name in (names := self.topics(*types)):
            if name.strip("/") == topic.strip("/"):
                return name
        fix = f"Choose from {', '.join(names)}." if names else f"Its topics: {', '.join(self.topics())}."
        raise InputError(self.path, f"has no {' or '.join(types)} messages on {topic}", fix)

    def messages(self, topics: Collection[str]) -> Iterator[tuple[str, int, Any]]:
        """Each message with its topic and the time at which it was recorded, in that order of time."""
        connections = [connection for connection in self._reader.connections if connection.topic in topics]
        if not connections:
            return  # To the library, no connections means all of them.
        with _explained(self.path):
            for connection, time_ns, raw in self._reader.messages(connections):
                yield connection.topic, time_ns, self._reader.deserialize(raw, connection.msgtype)

    def check_size(self, topics: Collection[str]) -> None:
        """For topics that are held in memory."""
        if sum(count for topic, count in self.topics().items() if topic in topics) > MAX_MESSAGES:
            cause = f"has more than the limit of {MAX_MESSAGES:,} messages on {' and '.join(topics)}"
            raise InputError(self.path, cause, "Thin them out, or split the bag.")

    def stamped(self, topic: str) -> Iterator[tuple[int, Any]]:
        """Each message with its header's time."""
        settled = None
        for row, (_, _, message) in enumerate(self.messages([topic])):
            if (time_ns := stamp_ns(message)) == 0:
                settled = self.settle(topic, self._times(topic)) if settled is None else settled
                time_ns = int(settled[row])
            yield time_ns, message

    def settle(self, source: str, times: Ints) -> Ints:
        """The stamps, from rows of the time of recording and the stamp, with those that are missing filled in."""
        stamps = fill_stamps(times, lambda: self._clock)
        if (stamps != times[:, 1]).any():
            self.unstamped.add(source)
        return stamps

    @cached_property
    def _clock(self) -> Ints:
        """The times of the first topic that has stamps, a simulator's own clock being the best."""
        for kind in _CLOCK_TYPES:
            for topic in self.topics(kind):
                if "static" not in topic and (times := self._times(topic))[:, 1].any():
                    return times
        return np.empty((0, 2), np.int64)

    def _times(self, topic: str) -> Ints:
        rows = [
            (recorded_ns, stamp_ns(item))
            for _, recorded_ns, message in self.messages([topic])
            for item in getattr(message, "transforms", [message])
        ]
        return np.array(rows, np.int64).reshape(-1, 2)


def stamp_ns(message: Any) -> int:
    stamp = message.clock if hasattr(message, "clock") else message.header.stamp
    return int(stamp.sec) * NS_PER_S + int(stamp.nanosec)


@contextmanager
def open_bag(path: Path) -> Iterator[Bag]:
    highlevel = import_extra("rosbags.highlevel", "ros", "Reading a ROS bag")
    from rosbags.typesys import Stores, get_typestore

    with ExitStack() as stack:
        readable = _as_the_library_wants_it(path, stack)
        with _explained(path):
            reader = highlevel.AnyReader([readable], default_typestore=get_typestore(Stores.ROS2_HUMBLE))
            stack.enter_context(reader)
        yield Bag(path, reader)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # Damage surfaces as the errors of SQLite, zstd, lz4, struct and others.
        cause = f"is not a readable ROS bag ({str(error).rstrip('.') or type(error).__name__})"
        raise InputError(path, cause, _REPAIR) from error


def _suffix_by_content(path: Path) -> str | None:
    with open_binary(path) as file:
        start = file.read(16)
    return next((suffix for mark, suffix in _SUFFIX_BY_MARK.items() if start.startswith(mark)), None)


def _as_the_library_wants_it(path: Path, stack: ExitStack) -> Path:
    """A folder, or a plain file with its usual suffix: a temporary copy, if it is compressed or misnamed."""
    if path.is_dir() and (parts := _parts(path)):
        if len(parts) > 1:
            cause = f"is a ROS 2 bag in {len(parts)} parts whose metadata.yaml is missing"
            raise InputError(path, cause, "Make it again with `ros2 bag reindex`.")
        path = parts[0]
    if path.is_dir() or path.name == "metadata.yaml":
        return path if path.is_dir() else path.parent
    suffix = _suffix_by_content(path) or ".bag"
    if path.suffix == suffix and not read_start(path, 3).startswith((b"BZh", b"\x1f\x8b")):
        return path
    import tempfile  # Every `score` loads this module.

    from rawseeds_bench.formats.archives import check_expansion

    copy = Path(stack.enter_context(tempfile.TemporaryDirectory())) / f"copy{suffix}"
    with open_binary(path) as source, copy.open("wb") as target:
        while chunk := source.read(2**22):
            check_expansion(path, target.tell() + target.write(chunk))
    return copy
