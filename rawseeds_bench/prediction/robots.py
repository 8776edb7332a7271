"""What a model for any robot knows beside the plan's features: the setting, and how its laser fits the plan."""

import math
from collections.abc import Callable

import numpy as np

from rawseeds_bench.core import FloorPlan
from rawseeds_bench.simulation.robot.settings import Setting

_USUAL_RANGE_M = 3.0

# Models take log(1 + value), so each unit is about the least amount that matters.
_OF_SETTING: dict[str, Callable[[Setting], float]] = {
    "rate_hz": lambda s: s.rate_hz,
    "speed_cm_s": lambda s: 100 * s.speed_m_s,
    "size_cm": lambda s: 100 * s.size_m,
    "laser_range_m": lambda s: s.laser_range_m,
    "laser_fov_deg": lambda s: s.laser_fov_deg,
    "laser_beams_per_10_deg": lambda s: 10 / s.laser_step_deg,
    "laser_noise_mm": lambda s: 1000 * math.hypot(s.laser_noise_m, _USUAL_RANGE_M * s.laser_noise_share),
    "laser_bias_cm": lambda s: 100 * s.laser_bias_m,
    "laser_dropout_percent": lambda s: 100 * s.laser_dropout,
    "laser_sweep_cs": lambda s: 100 * s.laser_sweep_s,
    "laser_skewed_cs": lambda s: 100 * (s.laser_sweep_s - s.known_sweep_s),
    "laser_latency_cs": lambda s: 100 * s.laser_latency_s,
    "odometry_distance_percent": lambda s: 100 * abs(s.odometry_distance_error) * _bias_share(s),
    "odometry_turn_percent": lambda s: 100 * abs(s.odometry_turn_error) * _bias_share(s),
    "odometry_slip_percent": lambda s: 50 * (s.odometry_slip_m + s.odometry_slip_rad),
    "odometry_skid_mm_per_m": lambda s: 1000 * s.odometry_skids_per_m * s.odometry_skid_m,
    "furniture_per_100_m2": lambda s: s.furniture_per_100_m2,
    "people_per_100_m2": lambda s: s.people_per_100_m2,
    "glass_tenths": lambda s: 10 * s.glass_share,
    "dark_tenths": lambda s: 10 * s.dark_share,
    "slowdown": lambda s: s.slowdown,
}
FIX_FEATURES = ("fix_position_mm", "fix_heading_urad", "blind_percent", "bare_blind_percent")
ROBOT_FEATURES = (*_OF_SETTING, *FIX_FEATURES)


def _bias_share(setting: Setting) -> float:
    """The mean size of a bias drawn from ± half the value is a quarter of it."""
    return 0.25 if setting.odometry_model == "drawn" else 1.0


def setting_features(setting: Setting) -> dict[str, float]:
    return {name: float(of(setting)) for name, of in _OF_SETTING.items()}


def fix_features(plan: FloorPlan, setting: Setting) -> dict[str, float]:
    """The last is the blind share of the floor, less what furniture is likely to relieve."""
    from rawseeds_bench.prediction.fixing import BLIND_M, fix_map  # A plain `predict` needs no simulator.

    fixes = fix_map(plan, setting)
    blind_percent = 100 * float(np.mean(fixes.position_m > BLIND_M))
    values = (
        1e3 * float(np.exp(np.log(fixes.position_m).mean())),
        1e6 * float(np.exp(np.log(fixes.heading_rad).mean())),
        blind_percent,
        blind_percent / (1 + setting.furniture_per_100_m2),
    )
    return dict(zip(FIX_FEATURES, values, strict=True))
