"""Opening a bag of any kind, so that whatever is wrong with it becomes one clear error."""

import tempfile
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from rawseeds_bench.core import NS_PER_S, InputError, import_extra
from rawseeds_bench.formats.text import open_binary, read_start

_SUFFIX_BY_MARK = {b"#ROSBAG V": ".bag", b"\x89MCAP": ".mcap", b"SQLite format 3": ".db3"}
_REPAIR = "If the recording was cut short, repair it with `rosbag reindex` or `ros2 bag reindex`."


def is_bag(path: Path) -> bool:
    """A ROS 2 bag's folder or its metadata.yaml, or a bag's file, which may be compressed."""
    if path.is_dir():
        return (path / "metadata.yaml").is_file()
    return path.name == "metadata.yaml" or _suffix_by_content(path) is not None


class Bag:
    def __init__(self, path: Path, reader: Any) -> None:
        self.path, self._reader = path, reader
        self.unstamped: set[str] = set()
        """Topics of which some header had no stamp, so that the time of recording was used."""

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

    def stamped(self, topic: str) -> Iterator[tuple[int, Any]]:
        """Each message with its header's time."""
        for _, recorded_ns, message in self.messages([topic]):
            if (time_ns := stamp_ns(message)) == 0 and recorded_ns > NS_PER_S:
                self.unstamped.add(topic)
                time_ns = recorded_ns
            yield time_ns, message


def stamp_ns(message: Any) -> int:
    return int(message.header.stamp.sec) * NS_PER_S + int(message.header.stamp.nanosec)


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
    if path.is_dir() or path.name == "metadata.yaml":
        return path if path.is_dir() else path.parent
    suffix = _suffix_by_content(path) or ".bag"
    if path.suffix == suffix and not read_start(path, 3).startswith((b"BZh", b"\x1f\x8b")):
        return path
    from rawseeds_bench.formats.archives import check_expansion  # Every `score` loads this module.

    copy = Path(stack.enter_context(tempfile.TemporaryDirectory())) / f"copy{suffix}"
    with open_binary(path) as source, copy.open("wb") as target:
        while chunk := source.read(2**22):
            check_expansion(path, target.tell() + target.write(chunk))
    return copy
