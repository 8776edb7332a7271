"""Rows of streams as ROS messages, on the topics and in the frames that SLAM packages expect by default."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from rawseeds_bench.core import NS_PER_S, Floats, Mount, between
from rawseeds_bench.formats.sensors.streams import IMU_COLUMNS, Message, Stream

TRANSFORMS = "/tf"
"""In place of a stream's name, for the robot's poses that go on that topic."""
_BASE = "base_link"
_TF = "tf2_msgs/msg/TFMessage"
_SPEED_WINDOW_NS = NS_PER_S // 10
Published = tuple[str, Any]


def imu_frame(stream: Stream) -> str:
    """Cartographer tracks the point where the IMU is, and a score needs the robot's origin."""
    return f"{stream.name}_at_base" if stream.mount and any(stream.mount[:3]) else stream.name


class Translator:
    """The first laser goes on /scan. Each stream's rows must come in order of time."""

    def __init__(self, streams: Sequence[Stream], *, ros1: bool) -> None:
        from rosbags.typesys import Stores, get_types_from_msg, get_typestore

        self.store: Any = get_typestore(Stores.ROS1_NOETIC if ros1 else Stores.ROS2_HUMBLE)
        if _TF not in self.store.types:
            self.store.register(get_types_from_msg("geometry_msgs/TransformStamped[] transforms", _TF))
        self._sequence_number = (0,) if ros1 else ()
        self._streams = {stream.name: stream for stream in streams}
        self._main_laser = next((stream.name for stream in streams if stream.kind == "laser"), None)
        self._earlier: tuple[int, Floats] | None = None
        self._speed = np.zeros(3)

    def mounts(self, time_ns: int) -> Published:
        """base_footprint, which slam_toolbox expects, is base_link: both are on the floor."""
        mounts = {"base_footprint": Mount()}
        for stream in self._streams.values():
            if stream.kind in ("laser", "imu"):
                mounts[stream.name] = stream.mount or Mount()
            if stream.kind == "imu":
                mounts[imu_frame(stream)] = Mount(0.0, 0.0, 0.0, *mounts[stream.name][3:])
        return "/tf_static", self._new(
            _TF, [self._transform(time_ns, _BASE, *item) for item in mounts.items()]
        )

    def translate(self, message: Message) -> Published:
        if message.stream == TRANSFORMS:
            return "/tf", self._new(
                _TF, [self._transform(message.time_ns, "odom", _BASE, _place_of(message))]
            )
        stream = self._streams[message.stream]
        if stream.kind == "laser":
            topic = "/scan" if stream.name == self._main_laser else f"/{stream.name}"
            return topic, self._scan(message, stream)
        if stream.kind == "imu":
            return "/imu", self._imu(message, stream)
        if stream.kind == "odometry":
            return "/odom", self._odometry(message)
        header = self._header(message.time_ns, "world")
        topic = "/ground_truth" + ("" if stream.name == "groundtruth" else f"_{stream.name}")
        return topic, self._new("geometry_msgs/msg/PoseStamped", header, self._pose(_place_of(message)))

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

    def _imu(self, message: Message, stream: Stream) -> Any:
        """A covariance that starts with -1 marks what the sensor does not measure; zeros are an unknown one."""
        values, unknown, absent = message.values, np.zeros(9), np.array([-1.0, *[0] * 8])
        matrix = np.array(values.get("rotation", unknown)).reshape(3, 3)
        oriented = np.linalg.det(matrix) > 0.5
        xyzw = Rotation.from_matrix(matrix).as_quat() if oriented else (0.0, 0.0, 0.0, 1.0)
        vectors = [values.get(name, 0.0) for name in IMU_COLUMNS]
        return self._new(
            "sensor_msgs/msg/Imu",
            header=self._header(message.time_ns, imu_frame(stream)),
            orientation=self._geometry("Quaternion", *xyzw),
            orientation_covariance=unknown if oriented else absent,
            angular_velocity=self._geometry("Vector3", *vectors[3:]),
            angular_velocity_covariance=unknown,
            linear_acceleration=self._geometry("Vector3", *vectors[:3]),
            linear_acceleration_covariance=unknown,
        )

    def _odometry(self, message: Message) -> Any:
        """The sources give no speed. It is taken over a tenth of a second or more, as stamps come in bursts."""
        place = _place_of(message)
        now = message.time_ns, np.array(place.planar)
        self._earlier = self._earlier or now
        if (elapsed_ns := now[0] - self._earlier[0]) >= _SPEED_WINDOW_NS:
            self._speed, self._earlier = between(self._earlier[1], now[1]) * NS_PER_S / elapsed_ns, now
        linear = self._geometry("Vector3", *self._speed[:2], 0.0)
        twist = self._geometry("Twist", linear, self._geometry("Vector3", 0.0, 0.0, self._speed[2]))
        return self._new(
            "nav_msgs/msg/Odometry",
            header=self._header(message.time_ns, "odom"),
            child_frame_id=_BASE,
            pose=self._geometry("PoseWithCovariance", self._pose(place), np.zeros(36)),
            twist=self._geometry("TwistWithCovariance", twist, np.zeros(36)),
        )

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
        return self._new("std_msgs/msg/Header", *self._sequence_number, stamp, frame)

    def _geometry(self, name: str, *fields: Any) -> Any:
        return self._new(f"geometry_msgs/msg/{name}", *fields)

    def _new(self, kind: str, *fields: Any, **named: Any) -> Any:
        return self.store.types[kind](*fields, **named)


def _place_of(message: Message) -> Mount:
    return Mount(message.values["x_m"], message.values["y_m"], yaw_rad=message.values.get("heading_rad", 0.0))
