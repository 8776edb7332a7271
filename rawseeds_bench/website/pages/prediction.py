"""Predicted against measured: an overview, and a page for each SLAM method and setting."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass

from markupsafe import Markup

from rawseeds_bench.core import bundled
from rawseeds_bench.prediction.measurements import shipped_features
from rawseeds_bench.prediction.models import LAG_NOTE, LINE, Component, ComponentModels, Model
from rawseeds_bench.prediction.thesis_figures import ThesisFigure, thesis_figures
from rawseeds_bench.website.charts import prediction as plots
from rawseeds_bench.website.page import Page, render_page
from rawseeds_bench.website.studies import QUANTITIES, Quantity, Study, building_address, building_name
from rawseeds_bench.website.theme import Menu

_AREA_MODEL = f"{LINE}:area_root_m"


@dataclass(frozen=True)
class _Section:
    """One component of the error."""

    id: Component
    quantity: Quantity
    trained: ComponentModels
    families: list[tuple[str, Model]]
    lines: list[tuple[str, Model]]
    """On each single feature. Both lists have the best first."""
    thesis: list[ThesisFigure]
    figures: dict[str, Markup]


def prediction_menu(studies: Sequence[Study]) -> Menu:
    origins: dict[str, dict[str, Page]] = {}
    for study in studies:
        origins.setdefault(study.origin, {})[study.title] = _study_page(study)
    return {"Your building": _overview(studies), "Checks": _checks_page(), **origins}


def _checks_page() -> Page:
    """The tables are those that the benchmarks `realism` and `validations` write."""
    tables = {
        path.stem: list(csv.reader(path.read_text(encoding="utf-8").splitlines()))
        for path in (bundled("datasets") / "checks").glob("*.csv")
    }
    summary = "The simulator beside real logs, and our predictions beside the thesis's own tests."
    title = "Checks of the simulator and the predictions"
    return render_page(
        "checks.html",
        "prediction/checks.html",
        title,
        summary=summary,
        sidebar=True,
        tables=tables,
        lag_note=LAG_NOTE,
    )


def _overview(studies: Sequence[Study]) -> Page:
    default = next(study for study in studies if study.is_default)
    trained = default.models.components["translation_mean_m"]
    areas_m2 = {name: features["area_m2"] for name, features in shipped_features("published").items()}
    return render_page(
        "prediction.html",
        "prediction/index.html",
        "How far off will SLAM be in my building?",
        summary="Predict GMapping's error from a floor's area or its plan. Predicted against measured.",
        sidebar=True,
        studies=studies,
        quantities=QUANTITIES,
        default=default,
        trained=trained,
        line=trained.models[_AREA_MODEL],
        area_figure=plots.error_by_area(trained.held_out, areas_m2, trained.models[_AREA_MODEL]),
    )


def _study_page(study: Study) -> Page:
    sections = [_section(study, component, trained) for component, trained in study.models.components.items()]
    return render_page(
        "study.html",
        study.address,
        study.title,
        summary=f"Predicted against measured. {study.models.source}.",
        sidebar=True,
        study=study,
        sections=sections,
        floors=[
            (
                building_name(name),
                robot,
                building_address(name),
                [own.get(section.id) for section in sections],
            )
            for (name, robot), own in study.results.items()
        ],
    )


def _section(study: Study, component: Component, trained: ComponentModels) -> _Section:
    quantity, prefix = QUANTITIES[component], f"{LINE}:"
    best_first = sorted(trained.models.items(), key=lambda item: -item[1].validation.r2)
    counts = trained.rmse_by_feature_count
    comparable = (study.is_published, study.models.setting, component)
    return _Section(
        component,
        quantity,
        trained,
        families=[(name, model) for name, model in best_first if not name.startswith(prefix)],
        lines=[(name.removeprefix(prefix), model) for name, model in best_first if name.startswith(prefix)],
        thesis=[row for row in thesis_figures() if (True, row.setting, row.component) == comparable],
        figures={
            "scatter": plots.predicted_against_measured(trained.held_out, quantity),
            "residuals": plots.residuals(trained.held_out, quantity, as_ratios=study.models.varies_robot),
        }
        | (
            {"counts": plots.error_by_feature_count(counts, trained.validation.rmse, quantity)}
            if counts
            else {}
        ),
    )
