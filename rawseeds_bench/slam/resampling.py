"""What the mapping filter and the localizer share: weights, and when and how to resample."""

import numpy as np

from rawseeds_bench.core import Floats, Ints


def normalized(log_weights: Floats) -> Floats:
    weights = np.exp(log_weights - log_weights.max())
    return np.asarray(weights / weights.sum())


def is_degenerate(weights: Floats) -> bool:
    """Whether the effective number of particles, 1 / Σw², has fallen below half of them."""
    return bool(1 / np.sum(weights**2) < len(weights) / 2)


def resample(weights: Floats, count: int, random: np.random.Generator) -> Ints:
    """`count` parents, by systematic sampling: each is drawn within one of its expected number of times."""
    marks = (random.random() + np.arange(count)) / count
    return np.minimum(np.searchsorted(np.cumsum(weights), marks, side="right"), len(weights) - 1)
