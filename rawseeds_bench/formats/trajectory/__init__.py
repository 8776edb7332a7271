"""Trajectories in any supported format: a file in, poses out."""

from rawseeds_bench.formats.trajectory.raw import ReadOptions
from rawseeds_bench.formats.trajectory.reading import TrajectoryFile, read_trajectory
from rawseeds_bench.formats.trajectory.stamps import Span, are_indices, order_warnings, seconds_from_stamps
from rawseeds_bench.formats.trajectory.writing import write_trajectory, write_tum
