"""A bag's tree of frames, from /tf and /tf_static."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from rawseeds_bench.core import Floats, Ints, Mount
from rawseeds_bench.formats.sensors.bags.opening import Bag, stamp_ns

TF_TYPES = ("TFMessage", "tfMessage")


@dataclass(frozen=True, eq=False)
class SpatialPoses:
    """Timed poses in space."""

    time_ns: Ints
    xyz_m: Floats
    quaternion_xyzw: Floats

    @classmethod
    def from_rows(cls, rows: list[tuple[int, tuple[float, ...]]]) -> "SpatialPoses":
        values = np.array([pose for _, pose in rows], np.float64).reshape(-1, 7)
        return cls(np.array([time_ns for time_ns, _ in rows], np.int64), values[:, :3], values[:, 3:])

    def __len__(self) -> int:
        return len(self.time_ns)

    @property
    def moves(self) -> bool:
        return bool(max(np.ptp(self.xyz_m, axis=0).max(), np.ptp(self.quaternion_xyzw, axis=0).max()) > 1e-6)

    def select(self, rows: Any) -> "SpatialPoses":
        return SpatialPoses(self.time_ns[rows], self.xyz_m[rows], self.quaternion_xyzw[rows])

    def sound(self) -> "SpatialPoses":
        """Without those that hold NaN or no rotation."""
        norm = np.linalg.norm(self.quaternion_xyzw, axis=1)
        return self.select(np.isfinite(self.xyz_m).all(axis=1) & (np.abs(norm - 1) < 0.1))

    def latest_at(self, time_ns: Ints) -> "SpatialPoses":
        order = np.argsort(self.time_ns, kind="stable")
        return self.select(order[np.maximum(np.searchsorted(self.time_ns[order], time_ns, "right") - 1, 0)])


def pose_row(position: Any, rotation: Any) -> tuple[float, ...]:
    return position.x, position.y, position.z, rotation.x, rotation.y, rotation.z, rotation.w


def frame_name(frame_id: str) -> str:
    return frame_id.strip().lstrip("/")


Edge = tuple[str, str]
Rows = list[tuple[int, tuple[float, ...]]]


def read_frames(bag: Bag) -> "Frames":
    """Where robots publish the same frames on topics of their own, each frame gets its topic's namespace in front."""
    rows: defaultdict[tuple[str, Edge], Rows] = defaultdict(list)
    times: defaultdict[tuple[str, Edge], list[tuple[int, int]]] = defaultdict(list)
    bag.check_size(topics := bag.topics(*TF_TYPES))
    for topic, recorded_ns, message in bag.messages(topics):
        space = namespace_of(topic)
        for item in message.transforms:
            key = space, (frame_name(item.header.frame_id), frame_name(item.child_frame_id))
            if topic.endswith("tf_static"):  # It replaces the one before, and its stamp means nothing.
                rows[key], times[key] = [], []
            rows[key].append((stamp_ns(item), pose_row(item.transform.translation, item.transform.rotation)))
            times[key].append((recorded_ns, stamp_ns(item)))
    children = {(space, child) for space, (_, child) in rows}
    is_shared = len({child for _, child in children}) < len(children)
    edges = {}
    for (space, (parent, child)), some in rows.items():
        poses, stamps = SpatialPoses.from_rows(some), np.array(times[space, (parent, child)], np.int64)
        edge = (space + parent, space + child) if is_shared else (parent, child)
        edges[edge] = replace(poses, time_ns=bag.settle(":".join(edge), stamps)) if len(poses) > 1 else poses
    return Frames(edges)


def namespace_of(topic: str) -> str:
    """`/r1/tf` and `/r1/tf_static` give `r1/`."""
    return re.sub(r"(^|(?<=/))tf(_static)?/$", "", f"{topic.strip('/')}/")


class Frames:
    def __init__(self, given: dict[Edge, SpatialPoses]) -> None:
        edges = {edge: poses.sound() for edge, poses in given.items()}
        self.edges = {edge: poses for edge, poses in edges.items() if len(poses)}
        """The child's poses in the parent, by (parent, child)."""
        self.unsound = {edge: len(given[edge]) - len(poses) for edge, poses in edges.items()}
        # A frame that was given two parents keeps the more frequent one.
        self._parents = {
            child: parent for parent, child in sorted(self.edges, key=lambda e: len(self.edges[e]))
        }

    def ancestry(self, frame: str) -> list[str]:
        """The frame, its parent, and so on to the root."""
        chain = [frame]
        while (parent := self._parents.get(chain[-1])) is not None and parent not in chain:
            chain.append(parent)
        return chain

    def chain(self, origin: str, frame: str) -> list[tuple[Edge, bool]] | None:
        """The links from one to the other, and whether each is passed from child to parent."""
        if (origin, frame) in self.edges:
            return [((origin, frame), False)]
        up, down = self.ancestry(origin), self.ancestry(frame)
        if (top := next((name for name in up if name in down), None)) is None:
            return None
        rising = [((parent, child), True) for child, parent in pairwise(up[: up.index(top) + 1])]
        return rising + [(edge, False) for edge in pairwise(down[down.index(top) :: -1])]

    def between(self, origin: str, frame: str) -> SpatialPoses | None:
        """The poses of `frame` in `origin`, at the stamps of the moving link nearest to `frame`."""
        if (origin, frame) in self.edges:
            return self.edges[origin, frame]
        if (chain := self.chain(origin, frame)) is None:
            return None
        links = [(self.edges[edge], inverted) for edge, inverted in chain]
        moving = [poses for poses, _ in links if poses.moves]
        time_ns = moving[-1].time_ns if moving else np.zeros(1, np.int64)
        # Before every link has been heard of, the pose is not known.
        time_ns = time_ns[time_ns >= max((poses.time_ns.min() for poses in moving), default=0)]
        if not len(time_ns):
            return None
        xyz_m, rotation = np.zeros((len(time_ns), 3)), Rotation.identity(len(time_ns))
        for poses, inverted in links:
            link = poses.latest_at(time_ns)
            turn = Rotation.from_quat(link.quaternion_xyzw)
            turn, shift = (turn.inv(), -turn.inv().apply(link.xyz_m)) if inverted else (turn, link.xyz_m)
            xyz_m, rotation = xyz_m + rotation.apply(shift), rotation * turn
        return SpatialPoses(time_ns, xyz_m, rotation.as_quat())


def mount_of(poses: SpatialPoses) -> Mount:
    """The first of the poses."""
    (xx, _, _), (yx, _, _), (zx, zy, zz) = Rotation.from_quat(poses.quaternion_xyzw[0]).as_matrix()
    angles = np.arctan2(zy, zz), np.arcsin(np.clip(-zx, -1, 1)), np.arctan2(yx, xx)
    return Mount(*(np.round([*poses.xyz_m[0], *angles], 9) + 0.0).tolist())
