"""How well the thesis's own models did, for comparison with ours."""

import csv

from pydantic import BaseModel, ConfigDict

from rawseeds_bench.core import bundled
from rawseeds_bench.prediction.models import Component


class ThesisFigure(BaseModel):
    """On 100 buildings, with floors of one building on both sides of a split."""

    model_config = ConfigDict(frozen=True)

    setting: str
    component: Component
    model: str
    r2: float
    rmse: float
    nrmse: float
    validation: str
    source: str


def thesis_figures() -> list[ThesisFigure]:
    text = (bundled("datasets") / "published" / "thesis-figures.csv").read_text(encoding="utf-8")
    return [ThesisFigure.model_validate(row) for row in csv.DictReader(text.splitlines())]
