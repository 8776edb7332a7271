"""Where a sensor sits on the robot."""

import math
from typing import NamedTuple


class Mount(NamedTuple):
    """From the floor under the robot's origin: x forward, y left, z up. Roll first, then pitch and yaw."""

    x_m: float = 0.0
    y_m: float = 0.0
    z_m: float = 0.0
    roll_rad: float = 0.0
    pitch_rad: float = 0.0
    yaw_rad: float = 0.0

    @property
    def planar(self) -> tuple[float, float, float]:
        """(x_m, y_m, heading_rad)."""
        return self.x_m, self.y_m, self.yaw_rad

    @property
    def upside_down(self) -> bool:
        return math.cos(self.roll_rad) * math.cos(self.pitch_rad) < 0
