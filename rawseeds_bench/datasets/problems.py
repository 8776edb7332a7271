"""The benchmark problems, after RAWSEEDS deliverable D4.1."""

from collections.abc import Iterable
from dataclasses import dataclass

from rawseeds_bench.datasets.spec import Sensor

SLAM = "SLAM"
# D4.1 counts these two as available in every problem.
_ALWAYS = ("odometry", "imu")
_OUTWARD = ("laser", "camera", "sonar")


@dataclass(frozen=True)
class Problem:
    id: str
    title: str
    description: str
    sensor_kinds: tuple[str, ...]
    """The kinds of sensor that a solution may use."""
    task: str = SLAM
    """Entries are ranked only against those of the same task."""

    @property
    def gives_scale(self) -> bool:
        """A single camera cannot tell how large the world is."""
        return self.id not in ("monocular", "omnidirectional")


PROBLEMS = {
    id_: Problem(id_, title, f"Map and localize with {sensors}.", (*kinds, *_ALWAYS))
    for id_, title, sensors, kinds in [
        ("laser", "Laser SLAM", "laser scanners, odometry and the IMU", ["laser"]),
        ("monocular", "Monocular SLAM", "one perspective camera, odometry and the IMU", ["camera"]),
        ("stereo", "Stereo SLAM", "a stereo pair of cameras, odometry and the IMU", ["camera"]),
        ("trinocular", "Trinocular SLAM", "a rig of three cameras, odometry and the IMU", ["camera"]),
        (
            "omnidirectional",
            "Omnidirectional vision SLAM",
            "an omnidirectional camera, odometry and the IMU",
            ["camera"],
        ),
        ("sonar", "Sonar SLAM", "a belt of sonars, odometry and the IMU", ["sonar"]),
        ("multisensor", "Multisensor SLAM", "several of the robot's sensors", _OUTWARD),
    ]
}
PROBLEMS["localization"] = Problem(
    "localization",
    "Localization",
    "Follow the robot in a map that is given, with laser scanners, odometry and the IMU. That is easier than "
    "SLAM, so the two are never ranked together.",
    ("laser", *_ALWAYS),
    task="localization",
)


def problems_offered(sensors: Iterable[Sensor]) -> tuple[str, ...]:
    """The problems that a robot with these sensors poses. Cameras go by their RAWSEEDS names."""
    kinds = {sensor.name: sensor.kind for sensor in sensors}
    outward = [kind for kind in kinds.values() if kind in _OUTWARD]
    offered = {
        "laser": "laser" in outward,
        "monocular": any(kind == "camera" and name != "omni" for name, kind in kinds.items()),
        "stereo": {"svs_l", "svs_r"} <= kinds.keys(),
        "trinocular": {"svs_l", "svs_r", "svs_t"} <= kinds.keys(),
        "omnidirectional": kinds.get("omni") == "camera",
        "sonar": "sonar" in outward,
        "multisensor": len(outward) > 1,
        "localization": "laser" in outward,
    }
    return tuple(name for name in PROBLEMS if offered[name])
