"""What models are trained on: floors with their features and measured errors."""

import re
from dataclasses import dataclass

from rawseeds_bench.prediction.models import Component

_FLOOR_NUMBER = re.compile(r"(?<=[^\W_])([-_ ]+(p|f|floor|level)?[-_ ]*\d+|(?<!\d)\d+)$")


@dataclass(frozen=True)
class Floor:
    """One plan, as one SLAM method fared on it in one setting."""

    name: str
    method: str
    setting: str
    features: dict[str, float]
    errors: dict[Component, float]
    building: str | None = None
    """None leaves it to be told from the name."""
    robot: str = ""
    """The setting's own name, where many are pooled. `features` then has the robot's too."""
    runs: int = 0
    lost_runs: int = 0


@dataclass(frozen=True)
class Measurements:
    source: str
    """Who measured the errors, and how."""
    floors: list[Floor]
    warnings: tuple[str, ...] = ()


def building_of(name: str) -> str:
    """Names that differ only in a last number are floors of one building: Sabadell1, E18-3, Valleceppi_P0."""
    return _FLOOR_NUMBER.sub("", name.casefold().removesuffix("_updated"))
