"""The measurements that `train` takes: the published ones, a campaign's, or a user's table."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from os import PathLike
from pathlib import Path

from rawseeds_bench.core import InputError, bundled, reporter
from rawseeds_bench.plans.features.table import compute_features
from rawseeds_bench.prediction.error_table import read_error_table, read_feature_table
from rawseeds_bench.prediction.floors import Floor, Measurements
from rawseeds_bench.prediction.models import ANY_ROBOT, COMPONENTS

_CREDIT = "GMapping in Stage, measured by Castelli, Luperto and Amigoni (Politecnico di Milano)"


def shipped_features(table: str) -> dict[str, dict[str, float]]:
    """Our features of the plans behind the `published` errors, or of those of the shipped `campaign`."""
    return read_feature_table(bundled("datasets") / "features" / f"{table}.csv")


def _thesis() -> Measurements:
    floors = read_error_table(bundled("datasets") / "published" / "gmapping-errors.csv").floors
    floors = [replace(floor, method="gmapping-thesis") for floor in floors]
    return Measurements(f"{_CREDIT}, with their own traversal features", floors)


def _published() -> Measurements:
    """Of the 100 measured buildings, those whose plans are public."""
    ours = shipped_features("published")
    floors = [floor for floor in _thesis().floors if floor.name in ours]
    return Measurements(_CREDIT, [replace(f, method="gmapping", features=ours[f.name]) for f in floors])


def _shipped_campaign() -> Measurements:
    return _campaign(bundled("datasets") / "campaign", None, shipped_features("campaign"))


def _shipped_robots() -> Measurements:
    from rawseeds_bench.prediction.robots import FIX_FEATURES

    fixes = read_feature_table(bundled("datasets") / "features" / "fixes.csv", FIX_FEATURES)
    return _campaign(bundled("datasets") / "campaign-robots", None, shipped_features("campaign"), fixes)


SHIPPED: dict[str, Callable[[], Measurements]] = {
    "published": _published,
    "thesis": _thesis,
    "campaign": _shipped_campaign,
    "robots": _shipped_robots,
}


def read_measurements(
    source: str | PathLike[str], features: Sequence[str] | None = None
) -> list[Measurements]:
    """A name in `SHIPPED`, `all` for all of those, a campaign's folder, or a table.

    Where features must be computed from plans, only `features` are.
    """
    path = Path(source)
    is_own = path.is_file() or (path / "campaign.json").is_file()  # As after `simulate --out campaign`.
    if source == "all" and not is_own:
        return [read() for read in SHIPPED.values()]
    if isinstance(source, str) and source in SHIPPED and not is_own:
        return [SHIPPED[source]()]
    if not path.exists():
        fix = f"Give a table, a campaign's folder, or one of {', '.join(SHIPPED)} and all."
        raise InputError(source, "does not exist", fix)
    return [_campaign(path, features, {}) if path.is_dir() else read_error_table(path, features)]


def fix_key(plan: str, setting: str) -> str:
    """What the shipped table of `fix_features` calls a row."""
    return f"{plan}/{setting}"


def _campaign(
    folder: Path,
    features: Sequence[str] | None,
    known: Mapping[str, dict[str, float]],
    known_fixes: Mapping[str, dict[str, float]] | None = None,
) -> Measurements:
    from rawseeds_bench.campaigns.results import campaign_plan, campaign_settings, read_campaign
    from rawseeds_bench.campaigns.warnings import coverage_warnings
    from rawseeds_bench.prediction.robots import fix_features, setting_features
    from rawseeds_bench.simulation.robot.varied import is_varied

    results, settings = read_campaign(folder), campaign_settings(folder)
    if not results:
        raise InputError(folder, "has no successful run", "Run `simulate` to its end first.")
    is_pooled = any(map(is_varied, settings))  # One model for any robot, and not one for each setting.
    values, fixes, plan_of = (
        dict(known),
        dict(known_fixes or {}),
        lru_cache(1)(partial(campaign_plan, folder)),
    )
    floors = []
    for done, result in enumerate(results, 1):
        plan, setting = result.plan, settings[result.setting]
        if plan not in values:
            values[plan] = compute_features(plan_of(plan), features)
        errors = {name: getattr(result, name) for name in COMPONENTS}
        floor = Floor(
            plan,
            result.method,
            setting.name,
            values[plan],
            errors,
            runs=result.runs,
            lost_runs=result.lost_runs,
        )
        if is_pooled:
            if (key := fix_key(plan, setting.name)) not in fixes:
                fixes[key] = fix_features(plan_of(plan), setting)
            inputs = values[plan] | setting_features(setting) | fixes[key]
            floor = replace(floor, setting=ANY_ROBOT, robot=setting.name, features=inputs)
        floors.append(floor)
        reporter().progress("Computing features", done, len(results))
    failed, good = sum(result.failed_runs for result in results), sum(result.runs for result in results)
    warnings = [warning for result in results for warning in coverage_warnings(result)]
    if failed:
        warnings.append(
            f"{failed} of {failed + good} runs failed. The models describe only the runs that succeeded."
        )
    return Measurements("Exploration simulated by rawseeds-bench", floors, tuple(warnings))
