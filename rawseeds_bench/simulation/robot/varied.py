"""Robots drawn at random, from hobby lasers to industrial ones, in buildings from bare to crowded."""

import math
import re
import zlib

import numpy as np

from rawseeds_bench.simulation.robot.settings import Setting


def is_varied(name: str) -> bool:
    """Whether `varied_robot` gave a setting this name."""
    return re.fullmatch(r"robot-[0-9a-f]{8}-\d+", name) is not None


def varied_robot(plan: str, index: int, seed: int) -> Setting:
    """One of an endless series for each plan, so that a campaign can be given more plans and more robots."""
    key = zlib.crc32(plan.encode())
    rng = np.random.default_rng([seed, key, index])
    hardness = rng.uniform(0.1, 0.9)

    def between(low: float, high: float) -> float:
        return float(f"{math.exp(rng.uniform(math.log(low), math.log(high))):.2g}")

    def perhaps(value: float) -> float:
        return value if rng.random() < hardness else 0.0

    rate_hz, fov_deg = float(rng.choice([5, 5, 7, 10, 10, 15])), float(rng.choice([180, 240, 270, 360, 360]))
    slip = between(0.005, 0.06) if rng.random() < 0.85 else 0.0
    return Setting(
        name=f"robot-{key:08x}-{index}",
        rate_hz=rate_hz,
        speed_m_s=between(0.4, 1.0),
        laser_fov_deg=fov_deg,
        laser_step_deg=float(rng.choice([0.33, 0.5, 0.5, 1, 1])),
        laser_range_m=min(between(3.5, 36), 30),
        laser_noise_m=between(0.005, 0.03),
        laser_noise_share=perhaps(between(0.001, 0.015)),
        laser_bias_m=perhaps(between(0.005, 0.03)),
        laser_dropout=perhaps(between(0.005, 0.05)),
        laser_sweep_s=perhaps(round(fov_deg / 360 / rate_hz, 4)),
        odometry_distance_error=between(0.003, 0.04),
        odometry_turn_error=between(0.005, 0.07) if rng.random() < 0.9 else 0.0,
        odometry_slip_m=slip,
        odometry_slip_rad=slip,
        odometry_skids_per_m=perhaps(between(0.005, 0.05)),
        furniture_per_100_m2=perhaps(between(4, 22)),
        people_per_100_m2=perhaps(perhaps(between(0.3, 10))),
        glass_share=perhaps(perhaps(between(0.05, 0.6))),
        dark_share=perhaps(between(0.03, 0.3)),
    )
