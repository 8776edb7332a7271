"""The statistics that the measures share."""

from typing import Annotated, Any

import numpy as np

from rawseeds_bench.core import Floats, record

PROTOCOL_VERSION = 1
"""Raised by any change that moves a score."""

MIN_RANKED_COVERAGE = 0.95
BLOCK_S = 30.0
_MAX_BLOCKS = 5_000
"""Over 40 hours of data. The bootstrap's memory grows with them."""


class Checked:
    """How pydantic reads a field back from `scores.json`, said without importing pydantic, which is slow."""

    def __init__(self, **schema: object) -> None:
        self._schema = schema

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        return self._schema if "type" in self._schema else {**handler(source), **self._schema}


_NULL_IS_NAN = {"type": "no-info", "function": lambda value: np.nan if value is None else value}
Distance = Annotated[float, Checked(ge=0, le=1e15)]
Share = Annotated[float, Checked(ge=0, le=1)]
Count = Annotated[int, Checked(ge=0, lt=2**63)]
MaybeNan = Annotated[
    float,
    Checked(type="function-before", function=_NULL_IS_NAN, schema={"type": "float", "allow_inf_nan": True}),
]
"""NaN where there are too few samples. JSON has null for it."""


@record
class DistanceStatistics:
    """D4.1's mean, standard deviation and mean ± 3 standard deviations, and the figures that evo users know."""

    mean_m: Distance
    std_m: MaybeNan
    low_m: MaybeNan
    high_m: MaybeNan
    rmse_m: float
    median_m: float
    max_m: float
    count: Count
    coverage: Share


def sample_std(values: Floats) -> float:
    """With n − 1, so NaN for a single value."""
    return float(values.std(ddof=1)) if len(values) > 1 else float("nan")


def root_mean_square(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))


def median(values: Floats) -> float:
    """As np.median, whose first call imports numpy.ma and takes longer than a whole ATE."""
    middle = [(len(values) - 1) // 2, len(values) // 2]
    return float(np.partition(values, middle)[middle].mean())


def distance_statistics(distance_m: Floats, coverage: float) -> DistanceStatistics:
    mean, std = float(distance_m.mean()), sample_std(distance_m)
    return DistanceStatistics(
        mean_m=mean,
        std_m=std,
        low_m=mean - 3 * std,
        high_m=mean + 3 * std,
        rmse_m=root_mean_square(distance_m),
        median_m=median(distance_m),
        max_m=float(distance_m.max()),
        count=len(distance_m),
        coverage=coverage,
    )


@record
class Blocks:
    """The mean error in each 30 s block of a reference that has samples. Ties are decided on these."""

    index: Annotated[list[Count], Checked(min_length=1, max_length=_MAX_BLOCKS)]
    mean_m: list[Distance]
    count: list[Annotated[Count, Checked(gt=0)]]

    def __post_init__(self) -> None:
        if not len(set(self.index)) == len(self.index) == len(self.mean_m) == len(self.count):
            raise ValueError("needs one mean and one count for each block")


def block_means(time_s: Floats, error_m: Floats) -> Blocks:
    """`time_s` counts from the reference's start."""
    index, block, count = np.unique(time_s // BLOCK_S, return_inverse=True, return_counts=True)
    return Blocks([int(i) for i in index], (np.bincount(block, error_m) / count).tolist(), count.tolist())
