"""Writing a ROS 1 or ROS 2 bag. Both hold the same messages."""

import heapq
import sqlite3
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import Any

from rawseeds_bench.core import InputError, atomic_file, atomic_folder, import_extra, reporter
from rawseeds_bench.formats.sensors.bags.adapting import StreamSource, adapt
from rawseeds_bench.formats.sensors.bags.messages import Translator

_Write = Callable[[str, Any, int], None]


def write_bag(path: Path, sources: Sequence[StreamSource], *, ros1: bool) -> list[str]:
    """Returns warnings: what was changed for the bag's readers, and what some of them cannot take."""
    library = import_extra(f"rosbags.rosbag{1 if ros1 else 2}", "ros", "Writing a ROS bag")
    tracks, warnings = adapt(path, sources)
    ros = Translator([track.stream for track in tracks], ros1=ros1)
    messages = heapq.merge(*(track.messages() for track in tracks), key=lambda message: message.time_ns)
    first, total = next(messages), sum(len(track) for track in tracks)
    try:
        with (_ros1_writer if ros1 else _ros2_writer)(library, path, ros.store) as write:
            # Messages are played by their times of recording, so no two share one. ROS 1 takes none of 0.
            recorded_ns = max(first.time_ns, 1)
            write(*ros.mounts(first.time_ns), recorded_ns)
            for done, message in enumerate(chain([first], messages), 1):
                recorded_ns = max(message.time_ns, recorded_ns + 1)
                write(*ros.translate(message), recorded_ns)
                if done % 2000 == 0 or done == total:
                    reporter().progress(f"Writing {path.name}", done, total)
    except (sqlite3.Error, library.WriterError) as error:
        raise InputError(path, f"cannot be written ({error})", "Check the free space.") from error
    return warnings


@contextmanager
def _ros1_writer(library: Any, path: Path, store: Any) -> Iterator[_Write]:
    def connect(topic: str, kind: str) -> Any:
        latching = int(topic == "/tf_static")
        return writer.add_connection(topic, kind, typestore=store, callerid="/export", latching=latching)

    with atomic_file(path) as staged, library.Writer(staged) as writer:
        yield _writing(writer, connect, store.serialize_ros1)


@contextmanager
def _ros2_writer(library: Any, path: Path, store: Any) -> Iterator[_Write]:
    def connect(topic: str, kind: str) -> Any:
        return writer.add_connection(topic, kind, typestore=store, offered_qos_profiles=_profiles(topic))

    with atomic_folder(path) as folder:
        folder.rmdir()  # The library makes it.
        # Version 8 is the last whose quality of service ROS 2 Humble can read.
        with library.Writer(folder, version=8) as writer:
            yield _writing(writer, connect, store.serialize_cdr)


def _writing(writer: Any, connect: Callable[[str, str], Any], serialize: Callable[[Any, str], Any]) -> _Write:
    connections: dict[str, Any] = {}

    def write(topic: str, message: Any, recorded_ns: int) -> None:
        if topic not in connections:
            connections[topic] = connect(topic, message.__msgtype__)
        writer.write(connections[topic], recorded_ns, serialize(message, message.__msgtype__))

    return write


def _profiles(topic: str) -> list[Any]:
    """Listeners of /tf_static expect a publisher that keeps its message for those who join late."""
    from rosbags import interfaces as i

    never = i.QosTime(0, 0)
    kept = (i.QosHistory.KEEP_LAST, 1, i.QosReliability.RELIABLE, i.QosDurability.TRANSIENT_LOCAL)
    return (
        [i.Qos(*kept, never, never, i.QosLiveliness.AUTOMATIC, never, False)] if topic == "/tf_static" else []
    )
