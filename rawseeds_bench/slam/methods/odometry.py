"""Dead reckoning."""

import numpy as np

from rawseeds_bench.core import Floats
from rawseeds_bench.slam.methods.method import Method, Tracker, baseline_text

_TEXT = "The robot's own odometry, uncorrected. A laser, if there is one, serves only for the map."


class Odometry(Tracker):
    name = "odometry"

    def advance(self, index: int) -> Floats:
        return np.asarray(self.odometry[index])


METHOD = Method(Odometry.run, lambda _: baseline_text("odometry", _TEXT), needs_laser=False)
