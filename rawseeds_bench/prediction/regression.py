"""The families of models. Each fits all its candidates at once, so that choosing among them is cheap."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import enet_path

from rawseeds_bench.core import Floats
from rawseeds_bench.prediction.models import AREA, ELASTIC_NET, F_REGRESSION, LINE, MEAN, POWER_LAW

SIZE_FEATURES = (
    "area_m2",
    "voronoi_length_m",
    "voronoi_traversal_distance_m",
    "voronoi_traversal_rotation_rad",
    "floor_spread_m",
    "traversal_spread_m",
)
"""Those of the power law. They need no rooms and no centralities, so they are quick."""

# Castelli 2017, sections 7.2.2.1 and A.3.
_L1_RATIOS = (0.1, 0.5, 0.7, 0.9, 0.95, 0.99, 1.0)
_ALPHAS = (100.0, 50.0, 30.0, 10.0, 5.0, 3.0, 1.0, 0.5, 0.3, 0.1, 0.05, 0.03, 0.01)
_VOTES, _VOTING_SHARE = 100, 0.8

_RIDGE_PENALTIES = np.logspace(3, -2, 16)
_RIDGE_TUNINGS = [{"ridge_penalty": float(penalty)} for penalty in _RIDGE_PENALTIES]
_LEAST_SHARE = 0.1
"""A line that runs to zero is held at this share of the smallest measured error."""


@dataclass(frozen=True, eq=False)
class Candidates:
    intercepts: Floats
    coefficients: Floats
    """Features × candidates, in the features' own units."""
    logarithmic: bool
    least: float

    def predict(self, features: Floats) -> Floats:
        """TrainingRows × candidates."""
        sums = (np.log1p(features) if self.logarithmic else features) @ self.coefficients + self.intercepts
        return np.asarray(np.maximum(np.exp(sums) if self.logarithmic else sums, self.least))


@dataclass(frozen=True)
class ModelFamily:
    name: str
    tunings: list[dict[str, float]]
    """One for each candidate, the simplest first."""
    solve: Callable[[Floats, Floats], Floats]
    """From standardised features and errors to coefficients, features × candidates."""
    logarithmic: bool = False

    def fit(self, features: Floats, errors: Floats) -> Candidates:
        x, y = (np.log1p(features), np.log(errors)) if self.logarithmic else (features, errors)
        (scaled_x, x_scale), (scaled_y, y_scale) = _standardised(x), _standardised(y)
        coefficients = self.solve(scaled_x, scaled_y) * y_scale / x_scale[:, None]
        intercepts = y.mean() - x.mean(axis=0) @ coefficients
        return Candidates(intercepts, coefficients, self.logarithmic, _LEAST_SHARE * float(errors.min()))


def families(names: Sequence[str], rows: int) -> list[ModelFamily]:
    """In order of preference. `names` are those of the features' columns."""
    sizes = [index for index, name in enumerate(names) if name in SIZE_FEATURES]
    most = max(1, min(len(names), rows // 2))  # The inner folds hold about two thirds of the rows.
    grid = [{"l1_ratio": ratio, "alpha": alpha} for ratio in _L1_RATIOS for alpha in _ALPHAS]
    counts = [{"features": float(count)} for count in range(1, most + 1)]
    return [
        *(
            [ModelFamily(POWER_LAW, _RIDGE_TUNINGS, lambda x, y: _ridge(x, y, sizes), logarithmic=True)]
            if sizes
            else []
        ),
        ModelFamily(LINE, [{} for _ in names], lambda x, y: np.diag(x.T @ y / len(y))),
        ModelFamily(ELASTIC_NET, grid, _elastic_net),
        ModelFamily(F_REGRESSION, counts, lambda x, y: _voted(x, y, most)),
        ModelFamily(MEAN, [{}], _constant),
    ]


def robot_families(names: Sequence[str]) -> list[ModelFamily]:
    """For any robot: a power law in all the features, and two plain rivals that it has to beat."""
    columns = {POWER_LAW: list(range(len(names)))} | (
        {AREA: [names.index("area_m2")]} if "area_m2" in names else {}
    )
    return [
        *(
            ModelFamily(name, _RIDGE_TUNINGS, partial(_ridge, columns=own), logarithmic=True)
            for name, own in columns.items()
        ),
        ModelFamily(MEAN, [{}], _constant, logarithmic=True),
    ]


def _constant(x: Floats, _: Floats) -> Floats:
    return np.zeros((x.shape[1], 1))


def _standardised(values: Floats) -> tuple[Floats, Floats]:
    """What is constant becomes zero, and gets a scale of 1."""
    varies = np.ptp(values, axis=0) > 1e-9 * np.abs(values).max(axis=0)
    scale = np.where(varies, values.std(axis=0), 1.0)
    return (values - values.mean(axis=0)) / scale * varies, scale


def _ridge(x: Floats, y: Floats, columns: list[int]) -> Floats:
    left, singular, right = np.linalg.svd(x[:, columns], full_matrices=False)
    coefficients = np.zeros((x.shape[1], len(_RIDGE_PENALTIES)))
    coefficients[columns] = right.T @ (
        (singular * (y @ left))[:, None] / (singular[:, None] ** 2 + _RIDGE_PENALTIES)
    )
    return coefficients


def _elastic_net(x: Floats, y: Floats) -> Floats:
    x = np.asfortranarray(x)
    with warnings.catch_warnings():
        # Nearly equal features converge slowly, but only in how they share a weight.
        warnings.simplefilter("ignore", ConvergenceWarning)
        paths = [
            enet_path(
                x, y, l1_ratio=ratio, alphas=np.array(_ALPHAS), precompute=False, tol=1e-3, check_input=False
            )[1]
            for ratio in _L1_RATIOS
        ]
    return np.concatenate(paths, axis=1)


def _voted(x: Floats, y: Floats, most: int) -> Floats:
    """For each K: random subsets vote for their K best F-scores, and the K winners are fitted (section 5.3.2)."""
    subsets = (
        np.random.default_rng(0).random((_VOTES, len(y))).argsort(axis=1)[:, : round(_VOTING_SHARE * len(y))]
    )
    xs = x[subsets] - x[subsets].mean(axis=1, keepdims=True)
    # F rises with the squared correlation, and the errors' own variance is common to a subset's features.
    scores = np.einsum("vrf,vr->vf", xs, y[subsets]) ** 2 / ((xs**2).sum(axis=1) + 1e-12)
    ranks = (-scores.round(9)).argsort(axis=1, kind="stable").argsort(axis=1)
    coefficients = np.zeros((x.shape[1], most))
    for count in range(1, most + 1):
        winners = np.lexsort((ranks.mean(axis=0), -(ranks < count).sum(axis=0)))[:count]
        coefficients[winners, count - 1] = np.linalg.lstsq(x[:, winners], y, rcond=1e-6)[0]
    return coefficients
