"""The units and column names that users' files come in."""

TIME_NAMES = (
    "time",
    "t",
    "stamp",
    "time_stamp",
    "ts",
    "sec",
    "secs",
    "seconds",
    "unix_time",
    "utime",
    "epoch",
    "ticks",
    "datetime",
    "date_time",
    "date",
    "utc",
)
HEADING_NAMES = ("theta", "θ", "yaw", "heading", "th", "angle", "psi", "ψ", "orientation", "phi", "φ")
METRES_PER_UNIT = {"m": 1.0, "cm": 0.01, "mm": 0.001}
DEGREE_ORDERS = {"lonlat": [0, 1], "latlon": [1, 0]}
"""The columns of longitude and latitude."""
TICKS_PER_SECOND = {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9}


def metres_per_unit(unit: str | None) -> float:
    return METRES_PER_UNIT.get(unit or "m", 1.0)
