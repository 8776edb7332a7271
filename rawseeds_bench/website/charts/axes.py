"""Axes: their range, their ticks, and where a value falls."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rawseeds_bench.core import Floats

_MAX_TICKS = 6


def _round_step(least: float) -> float:
    """The smallest of 1, 2 or 5 times a power of ten that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least * (1 - 1e-9))


@dataclass(frozen=True)
class Axis:
    label: str
    low: float
    high: float
    log: bool = False

    @classmethod
    def covering(cls, label: str, values: ArrayLike, *, zero: bool = True) -> "Axis":
        """A linear axis with a little room around the values. It includes zero unless told otherwise."""
        array = np.append(np.ravel(values), [0.0] if zero else [])
        low, high = float(array.min()), float(array.max())
        room = 0.04 * (high - low) if high - low > 1e-9 else 1.0
        return cls(label, low if zero and low == 0 else low - room, high + room)

    @classmethod
    def logarithmic(cls, label: str, values: ArrayLike) -> "Axis":
        """Values that are not positive fall on its low end."""
        array = np.ravel(np.asarray(values, dtype=np.float64))
        positive = array[array > 0] if (array > 0).any() else np.ones(1)
        return cls(label, float(positive.min()) / 1.5, float(positive.max()) * 1.5, log=True)

    def fraction(self, values: ArrayLike) -> Floats:
        """0 at the low end and 1 at the high end."""
        array = np.asarray(values, dtype=np.float64)
        if self.log:
            return np.asarray(np.log(np.maximum(array, self.low) / self.low) / math.log(self.high / self.low))
        return (array - self.low) / (self.high - self.low)

    def ticks(self) -> list[float]:
        if not self.log:
            step = _round_step((self.high - self.low) / _MAX_TICKS)
            return [n * step for n in range(math.ceil(self.low / step), math.floor(self.high / step) + 1)]
        powers = range(math.floor(math.log10(self.low)), math.ceil(math.log10(self.high)) + 1)
        for factors in ((1, 2, 5), (1, 3), (1,)):
            ticks = [f * 10.0**p for p in powers for f in factors if self.low <= f * 10.0**p <= self.high]
            if len(ticks) <= _MAX_TICKS:
                break
        return ticks[:: math.ceil(len(ticks) / _MAX_TICKS) or 1]


def tick_label(value: float) -> str:
    return f"{value:,.7g}".replace("-", "−")
