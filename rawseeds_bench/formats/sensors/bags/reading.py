"""A bag as streams: every laser, the odometry, an IMU and ground truth. Each notes where it came from."""

import math
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from rawseeds_bench.core import Floats32, InputError, Mount
from rawseeds_bench.formats.projection import planar_poses, rotations_from_quaternions
from rawseeds_bench.formats.sensors.bags import choices
from rawseeds_bench.formats.sensors.bags.choices import BagOptions, first_message
from rawseeds_bench.formats.sensors.bags.opening import Bag, open_bag
from rawseeds_bench.formats.sensors.bags.poses import POSE_TYPES, UNSTAMPED_NOTE, read_poses
from rawseeds_bench.formats.sensors.bags.transforms import Frames, frame_name, mount_of, read_frames
from rawseeds_bench.formats.sensors.streams import IMU_COLUMNS, Parts, Ragged, Stream, batch_of, pose_columns

_BATCH_ROWS = 2048


def read_bag(path: Path, options: BagOptions) -> Parts:
    with open_bag(path) as bag:
        frames = read_frames(bag)
        lasers = [] if options.scan_topic == "none" else choices.scan_topics(bag, options.scan_topic)
        laser_frame = _frame_of(bag, lasers[0]) if lasers else None
        odometry, imu, truth = (
            Stream("odometry", "odometry", Mount()),
            Stream("imu", "imu"),
            Stream("groundtruth", "pose"),
        )
        source = _choose(odometry, options.odometry_topic, choices.odometry_sources(bag, frames, laser_frame))
        if not (lasers or source):
            fix = f"Its topics: {', '.join(bag.topics()) or 'none'}. A trajectory goes to `score`."
            raise InputError(path, "has neither laser scans nor odometry", fix)
        base = _base_frame(bag, source)
        if source:
            yield from _poses(bag, frames, source, odometry)
        if topic := _choose(truth, options.groundtruth_topic, choices.groundtruth_topics(bag, POSE_TYPES)):
            yield from _poses(bag, frames, topic, truth)
        for index, topic in enumerate(lasers):
            laser = Stream(f"laser_{index + 1}" if index else "laser", "laser")
            _choose(laser, topic if index or options.scan_topic else None, lasers, "--scan-topic")
            if not source:
                laser.note("No odometry was found. Name a topic, or tf frames, with --odometry-topic.")
            _place(laser, frames, base, _frame_of(bag, topic))
            yield from _scans(bag, topic, laser)
        if topic := _choose(imu, options.imu_topic, choices.imu_topics(bag)):
            topic = bag.find(topic, "Imu")
            _place(imu, frames, base, _frame_of(bag, topic))
            yield from _imu(bag, topic, imu)


def _choose(stream: Stream, given: str | None, candidates: list[str], flag: str | None = None) -> str | None:
    """The source that was given or else the best, noted in the stream with the flag that changes it."""
    if given == "none" or not (given or candidates):
        return None
    source = given or candidates[0]
    stream.note(f"From {'tf, ' if ':' in source else ''}{source}.")
    if not given:
        others = f"another ({', '.join(candidates[1:])})" if candidates[1:] else "another"
        stream.note(f"{flag or f'--{stream.name}-topic'} chooses {others}.")
    return source


def _frame_of(bag: Bag, topic: str) -> str:
    return frame_name(first_message(bag, topic).header.frame_id)


def _base_frame(bag: Bag, odometry_source: str | None) -> str:
    """The frame whose motion the odometry gives."""
    if odometry_source is None:
        return "base_link"
    if ":" in odometry_source:
        return frame_name(odometry_source.partition(":")[2])
    message = first_message(bag, bag.find(odometry_source, *POSE_TYPES))
    return frame_name(getattr(message, "child_frame_id", "")) or "base_link"


def _place(stream: Stream, frames: Frames, base: str, frame: str) -> None:
    if (poses := frames.between(base, frame)) is None:
        stream.note(f"tf does not link {base} to {frame}, so the mount is not known.")
        return
    stream.mount = mount_of(poses)
    if poses.moves:
        stream.note(f"{frame} moves against {base}. Its first pose is taken as the mount.")


def _poses(bag: Bag, frames: Frames, source: str, stream: Stream) -> Parts:
    every = read_poses(bag, frames, source)
    if not len(poses := every.sound()):
        raise InputError(bag.path, f"has no valid pose on {source}", f"Choose with --{stream.name}-topic.")
    parent, _, child = source.partition(":")
    stream.drop("NaN, or no rotation", len(every) - len(poses) + frames.unsound.get((parent, child), 0))
    if ":" not in source:
        stream.drop("no stamp", bag.left_out.get(bag.find(source), 0))
    planar, warnings = planar_poses(poses.xyz_m, rotations_from_quaternions(bag.path, poses.quaternion_xyzw))
    stream.notes += [warning[0].upper() + warning[1:] for warning in warnings]
    _note_unstamped(bag, source, stream)
    yield stream, batch_of({"time_ns": poses.time_ns, **pose_columns(planar)})


def _scans(bag: Bag, topic: str, stream: Stream) -> Parts:
    first = first_message(bag, topic)
    # The limits are float32, whose shortest decimal form is what the driver meant.
    low_m, high_m = (float(str(np.float32(limit))) for limit in (first.range_min, first.range_max))
    stream.min_range_m = low_m if 0 < low_m < high_m else None
    stream.max_range_m = high_m if 0 < high_m < math.inf else None
    if 0 < first.scan_time < math.inf:
        stream.rate_hz = round(1 / first.scan_time, 2)
    for every in _batches(bag, topic, stream):
        rows = [(t, m) for t, m in every if len(m.ranges) and math.isfinite(m.angle_min + m.angle_increment)]
        stream.drop("a scan without ranges or angles", len(every) - len(rows))
        if rows:
            columns = {
                "time_ns": np.array([time_ns for time_ns, _ in rows], np.int64),
                "angle_min_rad": np.array([scan.angle_min for _, scan in rows], np.float64),
                "angle_step_rad": np.array([scan.angle_increment for _, scan in rows], np.float64),
            }
            yield stream, batch_of({**columns, "ranges_m": Ragged.from_rows([_ranges(s) for _, s in rows])})


def _ranges(scan: Any) -> Floats32:
    """Of several echoes, the first."""
    if isinstance(scan.ranges, list):
        return np.array([beam.echoes[0] if len(beam.echoes) else np.inf for beam in scan.ranges], np.float32)
    return np.asarray(scan.ranges, np.float32)


def _imu(bag: Bag, topic: str, stream: Stream) -> Parts:
    for rows in _batches(bag, topic, stream):
        pairs = ((message.linear_acceleration, message.angular_velocity) for _, message in rows)
        values = np.array([(a.x, a.y, a.z, w.x, w.y, w.z) for a, w in pairs], np.float64)
        sound = np.isfinite(values).all(axis=1)
        stream.drop("NaN or infinity", np.count_nonzero(~sound))
        time_ns = np.array([time_ns for time_ns, _ in rows], np.int64)[sound]
        yield stream, batch_of({"time_ns": time_ns, **dict(zip(IMU_COLUMNS, values[sound].T, strict=True))})


def _batches(bag: Bag, topic: str, stream: Stream) -> Iterator[list[tuple[int, Any]]]:
    messages = bag.stamped(topic)
    while rows := list(islice(messages, _BATCH_ROWS)):
        yield rows
    _note_unstamped(bag, topic, stream)


def _note_unstamped(bag: Bag, topic: str, stream: Stream) -> None:
    if topic.strip("/") in {name.strip("/") for name in bag.unstamped}:
        stream.note(UNSTAMPED_NOTE.format(topic))
