"""Writing a ROS 2 bag, with the topics and frames that SLAM packages expect by default."""

import math
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from rawseeds_bench.core import NS_PER_S, Floats, InputError, Mount, atomic_folder, between, import_extra
from rawseeds_bench.formats.sensors.streams import IMU_COLUMNS, Message, Stream

_BASE = "base_link"
_SPEED_WINDOW_NS = NS_PER_S // 10
_Published = Iterator[tuple[str, Any]]


def write_bag(path: Path, streams: Sequence[Stream], messages: Iterable[Message]) -> None:
    """The first laser goes on /scan. Headers keep their stamps; the times of recording never step back."""
    rosbag2 = import_extra("rosbags.rosbag2", "ros", "Writing a ROS bag")
    ros, connections, recorded_ns = _Translator(streams), dict[str, Any](), -1
    with atomic_folder(path) as folder:
        folder.rmdir()  # The library makes it.
        try:
            # Version 8 is the last whose quality of service ROS 2 Humble can read.
            with rosbag2.Writer(folder, version=8) as writer:
                for message in messages:
                    recorded_ns = max(message.time_ns, recorded_ns + 1)
                    for topic, published in ros.translate(message):
                        kind = published.__msgtype__
                        if topic not in connections:
                            connections[topic] = writer.add_connection(
                                topic, kind, typestore=ros.store, offered_qos_profiles=_profiles(topic)
                            )
                        writer.write(
                            connections[topic], recorded_ns, ros.store.serialize_cdr(published, kind)
                        )
        except (sqlite3.Error, rosbag2.WriterError) as error:
            raise InputError(path, f"cannot be written ({error})", "Check the free space.") from error


def _profiles(topic: str) -> list[Any]:
    """Listeners of /tf_static expect a publisher that keeps its message for those who join late."""
    from rosbags import interfaces as i

    never = i.QosTime(0, 0)
    kept = (i.QosHistory.KEEP_LAST, 1, i.QosReliability.RELIABLE, i.QosDurability.TRANSIENT_LOCAL)
    return (
        [i.Qos(*kept, never, never, i.QosLiveliness.AUTOMATIC, never, False)] if topic == "/tf_static" else []
    )


class _Translator:
    """Rows of streams as ROS messages."""

    def __init__(self, streams: Sequence[Stream]) -> None:
        from rosbags.typesys import Stores, get_typestore

        self.store: Any = get_typestore(Stores.ROS2_HUMBLE)
        self._streams = {stream.name: stream for stream in streams}
        self._main_laser = next((stream.name for stream in streams if stream.kind == "laser"), None)
        self._unplaced = [stream for stream in streams if stream.kind in ("laser", "imu")]
        self._earlier: tuple[int, Floats] | None = None
        self._speed = np.zeros(3)

    def translate(self, message: Message) -> _Published:
        if self._unplaced:
            mounts = [
                self._transform(message.time_ns, _BASE, s.name, s.mount or Mount()) for s in self._unplaced
            ]
            self._unplaced = []
            yield "/tf_static", self._new("tf2_msgs/msg/TFMessage", mounts)
        stream = self._streams[message.stream]
        if stream.kind == "laser":
            yield (
                "/scan" if stream.name == self._main_laser else f"/{stream.name}",
                self._scan(message, stream),
            )
        elif stream.kind == "imu":
            yield "/imu", self._imu(message)
        elif stream.kind == "odometry":
            yield from self._odometry(message)
        else:
            header = self._header(message.time_ns, "world")
            topic = "/ground_truth" + ("" if stream.name == "groundtruth" else f"_{stream.name}")
            yield topic, self._new("geometry_msgs/msg/PoseStamped", header, self._pose(_place_of(message)))

    def _scan(self, message: Message, stream: Stream) -> Any:
        ranges = stream.marked(message.values["ranges_m"])
        start, step = message.values["angle_min_rad"], message.values["angle_step_rad"]
        return self._new(
            "sensor_msgs/msg/LaserScan",
            header=self._header(message.time_ns, stream.name),
            angle_min=start,
            angle_max=start + step * (len(ranges) - 1),
            angle_increment=step,
            time_increment=0.0,
            scan_time=1 / stream.rate_hz if stream.rate_hz else 0.0,
            range_min=stream.min_range_m or 0.0,
            range_max=stream.max_range_m or math.inf,
            ranges=ranges,
            intensities=np.empty(0, np.float32),
        )

    def _imu(self, message: Message) -> Any:
        """A covariance that starts with -1 marks what the sensor does not measure; zeros are an unknown one."""
        values, unknown, absent = message.values, np.zeros(9), np.array([-1.0, *[0] * 8])
        matrix = np.array(values.get("rotation", unknown)).reshape(3, 3)
        oriented = np.linalg.det(matrix) > 0.5
        xyzw = Rotation.from_matrix(matrix).as_quat() if oriented else (0.0, 0.0, 0.0, 1.0)
        vectors = [values.get(name, 0.0) for name in IMU_COLUMNS]
        return self._new(
            "sensor_msgs/msg/Imu",
            header=self._header(message.time_ns, message.stream),
            orientation=self._geometry("Quaternion", *xyzw),
            orientation_covariance=unknown if oriented else absent,
            angular_velocity=self._geometry("Vector3", *vectors[3:]),
            angular_velocity_covariance=unknown,
            linear_acceleration=self._geometry("Vector3", *vectors[:3]),
            linear_acceleration_covariance=unknown if IMU_COLUMNS[0] in values else absent,
        )

    def _odometry(self, message: Message) -> _Published:
        """The sources give no speed. It is taken over a tenth of a second or more, as stamps come in bursts."""
        place = _place_of(message)
        now = message.time_ns, np.array(place.planar)
        self._earlier = self._earlier or now
        if (elapsed_ns := now[0] - self._earlier[0]) >= _SPEED_WINDOW_NS:
            self._speed, self._earlier = between(self._earlier[1], now[1]) * NS_PER_S / elapsed_ns, now
        linear = self._geometry("Vector3", *self._speed[:2], 0.0)
        twist = self._geometry("Twist", linear, self._geometry("Vector3", 0.0, 0.0, self._speed[2]))
        yield "/tf", self._new("tf2_msgs/msg/TFMessage", [self._transform(now[0], "odom", _BASE, place)])
        odometry = self._new(
            "nav_msgs/msg/Odometry",
            header=self._header(message.time_ns, "odom"),
            child_frame_id=_BASE,
            pose=self._geometry("PoseWithCovariance", self._pose(place), np.zeros(36)),
            twist=self._geometry("TwistWithCovariance", twist, np.zeros(36)),
        )
        yield "/odom", odometry

    def _transform(self, time_ns: int, parent: str, child: str, place: Mount) -> Any:
        motion = self._geometry("Transform", self._geometry("Vector3", *place[:3]), self._rotation(place))
        return self._geometry("TransformStamped", self._header(time_ns, parent), child, motion)

    def _pose(self, place: Mount) -> Any:
        return self._geometry("Pose", self._geometry("Point", *place[:3]), self._rotation(place))

    def _rotation(self, place: Mount) -> Any:
        if place.roll_rad or place.pitch_rad:
            return self._geometry("Quaternion", *Rotation.from_euler("xyz", place[3:]).as_quat())
        return self._geometry(
            "Quaternion", 0.0, 0.0, math.sin(place.yaw_rad / 2), math.cos(place.yaw_rad / 2)
        )

    def _header(self, time_ns: int, frame: str) -> Any:
        stamp = self._new("builtin_interfaces/msg/Time", *divmod(time_ns, NS_PER_S))
        return self._new("std_msgs/msg/Header", stamp, frame)

    def _geometry(self, name: str, *fields: Any) -> Any:
        return self._new(f"geometry_msgs/msg/{name}", *fields)

    def _new(self, kind: str, *fields: Any, **named: Any) -> Any:
        return self.store.types[kind](*fields, **named)


def _place_of(message: Message) -> Mount:
    return Mount(message.values["x_m"], message.values["y_m"], yaw_rad=message.values.get("heading_rad", 0.0))
