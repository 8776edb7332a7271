"""A page for each floor whose error was measured."""

import shlex
from collections.abc import Sequence
from functools import partial

from markupsafe import Markup

from rawseeds_bench.datasets.plans import open_plan, registered_plans
from rawseeds_bench.plans.features.table import FEATURES
from rawseeds_bench.prediction.measurements import SHIPPED, shipped_features
from rawseeds_bench.website.available import AvailableData
from rawseeds_bench.website.cache import cached, fill_cache
from rawseeds_bench.website.charts.building import draw_building
from rawseeds_bench.website.page import Page, render_page
from rawseeds_bench.website.studies import QUANTITIES, Study, building_address, building_name


def building_pages(studies: Sequence[Study], available: AvailableData) -> list[Page]:
    ours = shipped_features("published")
    if not all(study.is_published for study in studies):
        ours = shipped_features("campaign") | ours
    theirs = {floor.name: floor.features for floor in SHIPPED["thesis"]().floors}
    names = sorted({name for study in studies for name in study.floors})
    plans = [plan for plan in map(registered_plans().get, names) if plan]
    jobs = {
        p.name: (repr(p), partial(_draw, p.name)) for p in plans if available.has_file(p.file, p.collection)
    }
    fill_cache("Drawing the buildings", jobs.values())
    pages = []
    for name in names:
        page = render_page(
            "building.html",
            building_address(name),
            building_name(name),
            plan=registered_plans().get(name),
            figures={key: Markup(svg) for key, svg in cached(*jobs[name]).items()} if name in jobs else {},
            results=[
                (s, own, robot) for s in studies for (floor, robot), own in s.results.items() if floor == name
            ],
            quantities=QUANTITIES,
            features=[(FEATURES[key], value) for key, value in ours.get(name, {}).items()],
            their_features=theirs.get(name, {}),
            command_line=f"rawseeds-bench predict {shlex.quote(building_name(name))}",
        )
        pages.append(page)
    return pages


def _draw(name: str) -> dict[str, Markup]:
    return draw_building(open_plan(name))
