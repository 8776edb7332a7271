"""The chance that a run gets lost, from the error that is predicted for its building."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import expit
from sklearn.linear_model import LogisticRegression

from rawseeds_bench.campaigns.results import LOST_M
from rawseeds_bench.core import Floats
from rawseeds_bench.prediction.floors import Floor
from rawseeds_bench.prediction.models import HeldOut, LostModel
from rawseeds_bench.prediction.validation import held_out_folds


def fit_lost(floors: Sequence[Floor], held_out: Sequence[HeldOut], seed: int) -> LostModel:
    """`held_out` has each floor's mean translational error, as predicted without its building."""
    logs = np.log([each.value for each in held_out])
    lost, runs = np.array([(floor.lost_runs, floor.runs) for floor in floors], dtype=float).T
    chances, usual = np.empty((2, len(floors)))
    buildings = np.unique([each.building for each in held_out], return_inverse=True)[1]
    for fold in held_out_folds(buildings, np.random.default_rng(seed)):
        intercept, slope = _fit(logs[~fold], lost[~fold], runs[~fold])
        chances[fold], usual[fold] = expit(intercept + slope * logs[fold]), _share(lost[~fold], runs[~fold])
    brier, brier_of_share = (
        float(np.sum(lost * (1 - chance) ** 2 + (runs - lost) * chance**2) / runs.sum())
        for chance in (chances, usual)
    )
    intercept, slope = _fit(logs, lost, runs)
    return LostModel(
        threshold_m=LOST_M,
        intercept=intercept,
        slope=slope,
        runs=round(runs.sum()),
        lost_runs=round(lost.sum()),
        brier=brier,
        brier_of_share=brier_of_share,
    )


def _share(lost: Floats, runs: Floats) -> float:
    """Never 0 or 1: that no run was lost does not show that none can be."""
    return float((lost.sum() + 0.5) / (runs.sum() + 1))


def _fit(logs: Floats, lost: Floats, runs: Floats) -> tuple[float, float]:
    if 0 < lost.sum() < runs.sum():
        outcomes, weights = np.repeat([1, 0], len(logs)), np.concatenate([lost, runs - lost])
        fitted = LogisticRegression(tol=1e-10).fit(np.tile(logs, 2)[:, None], outcomes, weights)
        if fitted.coef_[0, 0] > 0:
            return float(fitted.intercept_[0]), float(fitted.coef_[0, 0])
    share = _share(lost, runs)
    return math.log(share / (1 - share)), 0.0
