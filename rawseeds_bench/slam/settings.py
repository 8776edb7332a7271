"""What can be chosen about a baseline. Light enough to import without numba."""

import math
from dataclasses import dataclass
from numbers import Integral

from rawseeds_bench.core import InputError

MAX_PARTICLES = 1000


@dataclass(frozen=True)
class SlamSettings:
    """One set for every log. The defaults are the thesis's (section 6.1 and appendix A.1.2)."""

    particles: int = 40
    seed: int = 0
    threads: int = 1
    """Shares `rbpf`'s particles and `pose-graph`'s loop search. The result does not depend on it."""
    resolution_m: float = 0.05
    usable_range_m: float = 30.0
    update_distance_m: float = 1.0
    update_turn_rad: float = 0.25
    slowdown: float = 0.0
    """Above 0, replay in real time on a processor this many times slower, and drop the scans that come too soon."""

    def __post_init__(self) -> None:
        for name, low, high in (("particles", 1, MAX_PARTICLES), ("seed", 0, 2**64), ("threads", 1, 1024)):
            value = getattr(self, name)
            if not (isinstance(value, Integral) and low <= int(value) <= high):
                raise InputError(name, f"is {value}", f"Give a whole number from {low} to {high}.")
        if not 0.02 <= self.resolution_m <= 0.2:
            raise InputError("resolution_m", f"is {self.resolution_m}", "Give from 0.02 to 0.2 m.")
        if not 0 <= self.slowdown < math.inf:
            raise InputError("slowdown", f"is {self.slowdown}", "Give 0 or more.")
        for name in ("usable_range_m", "update_distance_m", "update_turn_rad"):
            value = getattr(self, name)
            if not (math.isfinite(value) and value > 0):
                raise InputError(name, f"is {value}", "Give a positive number.")
