"""Nested cross-validation. All that is chosen or calibrated is so on the inner folds of the rows at hand."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from rawseeds_bench.core import Bools, Floats, Ints
from rawseeds_bench.prediction.models import USEFUL_R2, Validation
from rawseeds_bench.prediction.regression import Candidates, ModelFamily

FOLDS = 5
CONFIDENCE = 0.9

_CLEARLY_BETTER = 2.0
"""Standard errors by which a family must beat the preferred one. The best of many candidates wins some by luck."""


@dataclass(frozen=True, eq=False)
class TrainingRows:
    features: Floats
    errors: Floats
    buildings: Ints
    in_logs: bool = False
    """Whether misses count as ratios, so that a few huge errors do not decide everything."""

    def __getitem__(self, mask: Bools) -> "TrainingRows":
        return TrainingRows(self.features[mask], self.errors[mask], self.buildings[mask], self.in_logs)


@dataclass(frozen=True, eq=False)
class Tuned:
    """A family fitted to some rows, with what their own folds say of each candidate."""

    candidates: Candidates
    interval_factors: Floats
    best: int
    squared_misses: Floats
    """Of the best candidate, for each row while it was left out."""


@dataclass(frozen=True, eq=False)
class Forecasts:
    """Repeats × rows, each made without the row's building."""

    values: Floats
    interval_factors: Floats

    def validation(self, rows: TrainingRows) -> Validation:
        errors = rows.errors
        rmse = np.sqrt(((self.values - errors) ** 2).mean(axis=1))
        r2 = 1 - rmse**2 / errors.var()
        if rows.in_logs:
            r2 = 1 - (np.log(self.values / errors) ** 2).mean(axis=1) / np.log(errors).var()
        percentages = 100 * np.abs(self.values - errors) / errors
        return Validation(
            r2=r2.mean(),
            r2_std=r2.std(),
            rmse=rmse.mean(),
            nrmse=rmse.mean() / np.ptp(errors),
            median_percentage_error=np.median(percentages, axis=1).mean(),
            mean_percentage_error=percentages.mean(),
            interval_coverage=(_miss_factors(self.values, errors) <= self.interval_factors).mean(),
        )


@dataclass(frozen=True, eq=False)
class CrossValidation:
    default: Forecasts
    tuned: dict[str, Forecasts]
    """By family."""
    candidates: dict[str, list[Forecasts]]


def held_out_folds(buildings: Ints, rng: np.random.Generator) -> Iterator[Bools]:
    """The rows of each fold. The floors of one building stay together."""
    _, building_of_row = np.unique(buildings, return_inverse=True)
    fold_of_row = rng.permutation(building_of_row.max() + 1)[building_of_row] % FOLDS
    return (fold_of_row == fold for fold in np.unique(fold_of_row))


def tune(families: Sequence[ModelFamily], rows: TrainingRows, rng: np.random.Generator) -> list[Tuned]:
    folds = list(held_out_folds(rows.buildings, rng))
    return [_tune(family, rows, folds) for family in families]


def _tune(family: ModelFamily, rows: TrainingRows, folds: list[Bools]) -> Tuned:
    values, errors = np.empty((len(rows.errors), len(family.tunings))), rows.errors[:, None]
    for fold in folds:
        values[fold] = family.fit(rows.features[~fold], rows.errors[~fold]).predict(rows.features[fold])
    factors = _miss_factors(values, errors)
    squared = np.log(factors) ** 2 if rows.in_logs else (values - errors) ** 2
    best = int((np.log(factors) ** 2 if family.logarithmic else squared).mean(axis=0).argmin())
    return Tuned(family.fit(rows.features, rows.errors), _interval_factors(factors), best, squared[:, best])


def _interval_factors(factors: Floats) -> Floats:
    """The wider of two estimates: the conformal one is jumpy with few rows, and Student's ignores heavy tails."""
    count = len(factors)
    # A new miss falls below the k-th smallest of n with probability k / (n + 1).
    conformal = np.sort(factors, axis=0)[min(math.ceil(CONFIDENCE * (count + 1)), count) - 1]
    student = stdtrit(count, (1 + CONFIDENCE) / 2) * np.sqrt((np.log(factors) ** 2).mean(axis=0))
    return np.asarray(np.maximum(conformal, np.exp(student)))


def _miss_factors(values: Floats, errors: Floats) -> Floats:
    """Misses grow with the error, so intervals are ratios, which also keeps them positive."""
    return np.asarray(np.maximum(values / errors, errors / values))


def choose_default(tuned: Sequence[Tuned]) -> int:
    """The family that misses least, among the first and those that are clearly better than it.

    If it explains next to nothing, the last family, which is the mean.
    """

    def is_contender(other: Tuned) -> bool:
        gains = tuned[0].squared_misses - other.squared_misses
        return bool(gains.mean() >= _CLEARLY_BETTER * gains.std(ddof=1) / math.sqrt(len(gains)))

    contenders = [index for index, other in enumerate(tuned) if is_contender(other)]
    misses = [family.squared_misses.mean() for family in tuned]
    best = min(contenders, key=misses.__getitem__)
    return best if misses[best] < (1 - USEFUL_R2) * misses[-1] else len(tuned) - 1


def cross_validate(
    families: Sequence[ModelFamily], rows: TrainingRows, repeats: int, seed: int
) -> CrossValidation:
    # Value and interval factor × repeats × rows, and for a family also × (its candidates, then the tuned one).
    default = np.empty((2, repeats, len(rows.errors)))
    outcomes = {family.name: np.empty((*default.shape, len(family.tunings) + 1)) for family in families}
    for repeat in range(repeats):
        rng = np.random.default_rng([seed, repeat])
        for fold in held_out_folds(rows.buildings, rng):
            tuned = tune(families, rows[~fold], rng)
            for outcome, fitted in zip(outcomes.values(), tuned, strict=True):
                columns = [*range(len(fitted.interval_factors)), fitted.best]
                outcome[0, repeat, fold] = fitted.candidates.predict(rows.features[fold])[:, columns]
                outcome[1, repeat, fold] = fitted.interval_factors[columns]
            default[:, repeat, fold] = outcomes[families[choose_default(tuned)].name][..., -1][
                :, repeat, fold
            ]
    forecasts = {
        name: [Forecasts(*pair) for pair in np.moveaxis(outcome, -1, 0)] for name, outcome in outcomes.items()
    }
    return CrossValidation(
        Forecasts(*default),
        {name: each[-1] for name, each in forecasts.items()},
        {name: each[:-1] for name, each in forecasts.items()},
    )
