"""The error to expect in a building, from its floor plan."""

import difflib
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike

from rawseeds_bench.core import FloorPlan, InputError
from rawseeds_bench.datasets.plans import open_plan
from rawseeds_bench.plans.features.table import compute_features
from rawseeds_bench.prediction.models import (
    COMPONENTS,
    LINE,
    Component,
    ComponentModels,
    Model,
    ModelSet,
    Validation,
    load_models,
)

DEFAULT_METHOD, DEFAULT_SETTING = "gmapping", "realistic"

_LARGEST_EXPONENT = 100.0


@dataclass(frozen=True)
class Estimate:
    value: float
    low: float
    high: float
    """`low` to `high` is a 90% prediction interval, for buildings like those of the training."""
    model: str
    validation: Validation
    in_training_range: bool


@dataclass(frozen=True)
class Prediction:
    method: str
    setting: str
    source: str
    estimates: dict[Component, Estimate]
    features: dict[str, float]
    warnings: tuple[str, ...]


def predict(
    plan: FloorPlan | str | PathLike[str],
    method: str | None = None,
    setting: str | None = None,
    model: str | Mapping[str, str] | None = None,
    models: str | PathLike[str] | Sequence[ModelSet] | None = None,
    *,
    trust_floor: bool = False,
) -> Prediction:
    """Predict each component of the error, by default for GMapping in the realistic setting.

    `model` names one model for all components, or one for each of some; the others use their default.
    `models` is what `train` made or saved, in place of the shipped ones.
    A floor that is probably not the building's is refused, unless `trust_floor` is set.
    """
    plan = open_plan(plan)
    if plan.doubts and not trust_floor:
        cause = f"the floor that was found, {plan.area_m2:,.0f} m², is probably not the building"
        fix = "See it with --understood PICTURE.png, mend it with --save-map MAP.yaml, or give --trust-floor."
        raise InputError(plan.name, cause, " ".join([*plan.doubts, fix]))
    sets = load_models(models) if models is None or isinstance(models, str | PathLike) else models
    sets = _narrowed(sets, "method", method, DEFAULT_METHOD)
    chosen = _narrowed(sets, "setting", setting, DEFAULT_SETTING)[0]
    asked = _asked_models(chosen, model)
    used = {
        component: asked.get(component, trained.default) for component, trained in chosen.components.items()
    }
    needed = [
        name for c, trained in chosen.components.items() for name in trained.models[used[c]].coefficients
    ]
    features = compute_features(plan, ["area_m2", *needed])
    estimates: dict[Component, Estimate] = {}
    outside: dict[str, str] = {}
    for component, trained in chosen.components.items():
        fitted = trained.models[used[component]]
        beyond = _beyond_range(trained, {name: features[name] for name in ("area_m2", *fitted.coefficients)})
        outside |= beyond
        value, factor = _evaluate(fitted, features), fitted.interval_factor
        validation = fitted.validation if component in asked else trained.validation
        estimates[component] = Estimate(
            value, value / factor, value * factor, used[component], validation, not beyond
        )
    warnings = (*plan.warnings, *_warnings(estimates, outside))
    return Prediction(chosen.method, chosen.setting, chosen.source, estimates, features, warnings)


def _narrowed(sets: Sequence[ModelSet], key: str, wanted: str | None, default: str) -> list[ModelSet]:
    offered = list(dict.fromkeys(getattr(models, key) for models in sets))
    if wanted is None and len(offered) == 1:
        return list(sets)
    name = default if wanted is None else wanted
    if matches := [models for models in sets if getattr(models, key).casefold() == name.casefold()]:
        return matches
    cause = "the models are for several" if wanted is None else f"there are no models for '{wanted}'"
    raise InputError(key, cause, f"Give --{key} as one of: {', '.join(offered)}.")


def _asked_models(chosen: ModelSet, model: str | Mapping[str, str] | None) -> dict[Component, str]:
    given = dict.fromkeys(map(str, chosen.components), model) if isinstance(model, str) else dict(model or {})
    if unknown := [name for name in given if name not in chosen.components]:
        fix = f"The components are {', '.join(chosen.components)}."
        raise InputError(unknown[0] or "''", "is not a component that these models predict", fix)
    asked = {component: given[component] for component in COMPONENTS if component in given}
    for component, name in asked.items():
        offered = chosen.components[component].models
        if name not in offered:
            kinds = ", ".join(kind for kind in offered if not kind.startswith(f"{LINE}:"))
            nearest = difflib.get_close_matches(name, offered, n=1, cutoff=0)[0]
            fix = f"Give {kinds} or {LINE}:FEATURE; the nearest is {nearest}."
            raise InputError(name or "''", "no model has this name", fix)
    return asked


def _evaluate(model: Model, features: Mapping[str, float]) -> float:
    scale = math.log1p if model.logarithmic else float
    total = model.intercept + sum(
        weight * scale(features[name]) for name, weight in model.coefficients.items()
    )
    return max(math.exp(min(total, _LARGEST_EXPONENT)) if model.logarithmic else total, model.least)


def _beyond_range(trained: ComponentModels, features: Mapping[str, float]) -> dict[str, str]:
    beyond = {}
    for name, value in features.items():
        low, high = trained.ranges.get(name, (value, value))
        if not low * (1 - 1e-4) <= value <= high * (1 + 1e-4):  # The ranges are rounded.
            beyond[name] = f"{name} is {value:.5g} (trained on {low:.5g} to {high:.5g})"
    return beyond


def _warnings(estimates: Mapping[Component, Estimate], outside: Mapping[str, str]) -> Iterator[str]:
    if outside:
        yield (
            "The plan is outside the training range, so the prediction is an extrapolation and its interval "
            f"may not hold. Check the scale. {'; '.join(outside.values())}."
        )
    for component, estimate in estimates.items():
        if not estimate.validation.better_than_mean:
            yield (
                f"The model of {component} is no better than the mean of the training buildings "
                f"(cross-validated R² {estimate.validation.r2:.2f}): read it as a typical value."
            )
