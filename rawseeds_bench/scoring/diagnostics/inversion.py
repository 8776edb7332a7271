"""Poses of the world as the sensor sees it, such as visual SLAM's `Tcw`, in place of the sensor's in the world."""

from collections.abc import Iterator

from rawseeds_bench.core import Trajectory, inverse
from rawseeds_bench.formats.floor import find_floor, opposite_axis
from rawseeds_bench.formats.projection import SpatialPath, inverted_poses
from rawseeds_bench.scoring.common_frame import on_the_same_floor
from rawseeds_bench.scoring.diagnostics.trial import error_m, error_name, is_far_off, with_flags
from rawseeds_bench.scoring.evaluation import Evaluation


def diagnose_inversion(evaluation: Evaluation) -> Iterator[str]:
    own, options = evaluation.trajectory, evaluation.read_options
    if own.heading_rad is None or (options and options.sensor_offset) or not is_far_off(evaluation):
        return
    tried = {flags: error_m(evaluation, trajectory) for flags, trajectory in _inverses(evaluation)}
    flags = min(tried, key=lambda flags: tried[flags] * (2 if flags else 1))
    # On a circle, the inverse is also the mirror image, which is the likelier fault.
    mirrored = Trajectory(own.time_s, own.xy_m * (1, -1), -own.heading_rad)
    if tried[flags] < min(error_m(evaluation) / 4, error_m(evaluation, mirrored) / 2):
        text = (
            "the poses look inverted: they are the world's as the sensor sees it, not the sensor's in the world. "
            f"Inverted, their {error_name(evaluation)} is {tried[flags]:.4f} m."
        )
        is_asked = options is not None and options.invert
        yield with_flags(evaluation, text, ("no --invert" if is_asked else "--invert") + flags)


def _inverses(evaluation: Evaluation) -> Iterator[tuple[str, Trajectory]]:
    """By the flag that they need besides."""
    own, space, true = evaluation.trajectory, evaluation.space, evaluation.truth.space
    if space is None or space.rotations is None:
        yield "", Trajectory.from_poses(own.time_s, inverse(own.poses))
        return
    poses = inverted_poses(space.xyz_m, space.rotations)
    floor = find_floor(*poses, evaluation.read_options.up if evaluation.read_options else None)
    path = SpatialPath(space.time_s, *poses, floor)
    yield "", (on_the_same_floor(path, true) if true else path).projected()
    if up := floor.up and opposite_axis(floor.up):
        yield f" --up {up}", path._replace(floor=find_floor(*poses, up)).projected()
