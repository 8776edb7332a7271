"""Positions on the Earth: degrees, Earth-centred (ECEF) coordinates, and the level plane at a place. All WGS 84."""

import numpy as np

from rawseeds_bench.core import Floats

_RADIUS_M = 6_378_137.0
_ECCENTRICITY_SQUARED = 6.69437999014e-3


def is_earth_centred(xyz_m: Floats) -> bool:
    """A map grid's position may be as far from its origin, but its third coordinate is a mere height."""
    if not 6.35e6 < np.linalg.norm(xyz_m[0]) < 6.39e6:
        return False
    is_level_at_equator = np.ptp(np.linalg.norm(xyz_m, axis=1)) < 0.2 * np.ptp(xyz_m[:, 2])
    return bool(abs(xyz_m[0, 2]) > 1e4 or is_level_at_equator)


def ecef_from_degrees(lonlat_deg: Floats) -> Floats:
    """At sea level."""
    longitude, latitude = np.radians(lonlat_deg).T
    radius_m = _RADIUS_M / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(latitude) ** 2)
    ring_m, z_m = radius_m * np.cos(latitude), radius_m * (1 - _ECCENTRICITY_SQUARED) * np.sin(latitude)
    return np.column_stack([ring_m * np.cos(longitude), ring_m * np.sin(longitude), z_m])


def east_north_up(ecef_m: Floats) -> Floats:
    """The three directions at one place, as rows."""
    up = ecef_m / [1, 1, 1 - _ECCENTRICITY_SQUARED]
    up /= np.linalg.norm(up)
    longitude = np.arctan2(up[1], up[0])
    east = np.array([-np.sin(longitude), np.cos(longitude), 0])
    return np.array([east, np.cross(up, east), up])


def looks_like_degrees(time_s: Floats, xy: Floats) -> bool:
    """As metres, this would be a robot that creeps steadily, at under 1 mm/s, far from its origin."""
    if len(xy) < 10 or np.abs(xy[0]).max() > 360 or np.abs(xy[0]).min() > 90:
        return False
    time_s, xy = (values[:: max(1, len(xy) // 500)] for values in (time_s, xy))
    extent, steps = float(np.ptp(xy, axis=0).max()), np.sort(np.hypot(*np.diff(xy, axis=0).T))
    long_step = steps[len(steps) * 9 // 10]
    is_slow = steps.sum() < 5e-4 * np.ptp(time_s)
    return bool(is_slow and max(1e-5, 4 * long_step) < extent < np.abs(xy[0]).max() / 50 and long_step > 0)
