"""The shipped prediction models, as the site names and shows them."""

import math
from dataclasses import dataclass
from functools import cached_property

from rawseeds_bench.core import slug
from rawseeds_bench.prediction.models import Component, HeldOut, ModelSet, load_models
from rawseeds_bench.prediction.predicting import DEFAULT_METHOD, DEFAULT_SETTING

_PUBLISHED = {"gmapping": "GMapping", "gmapping-thesis": "GMapping on the authors’ features"}


@dataclass(frozen=True)
class Quantity:
    """A component of the error, in the unit that people read."""

    name: str
    unit: str
    factor: float


QUANTITIES: dict[Component, Quantity] = {
    "translation_mean_m": Quantity("Translational error", "m", 1.0),
    "translation_std_m": Quantity("Translational deviation", "m", 1.0),
    "rotation_mean_rad": Quantity("Rotational error", "°", math.degrees(1)),
    "rotation_std_rad": Quantity("Rotational deviation", "°", math.degrees(1)),
}


@dataclass(frozen=True, eq=False)
class Study:
    """One SLAM method in one setting: what was measured, and how well it is predicted."""

    models: ModelSet

    @property
    def is_published(self) -> bool:
        """Measured by the thesis's authors, not by our simulator. The two never share a plot or a table."""
        return self.models.method in _PUBLISHED

    @property
    def is_default(self) -> bool:
        return (self.models.method, self.models.setting) == (DEFAULT_METHOD, DEFAULT_SETTING)

    @property
    def origin(self) -> str:
        if self.models.varies_robot:
            return "Any robot"
        return "Published measurements" if self.is_published else "Our simulations"

    @property
    def title(self) -> str:
        setting = "any robot" if self.models.varies_robot else self.models.setting
        return f"{_PUBLISHED.get(self.models.method, self.models.method)}, {setting}"

    @property
    def address(self) -> str:
        return f"prediction/{slug(f'{self.models.method}-{self.models.setting}')}.html"

    @cached_property
    def results(self) -> dict[tuple[str, str], dict[Component, HeldOut]]:
        """By floor and robot, in alphabetical order."""
        found: dict[tuple[str, str], dict[Component, HeldOut]] = {}
        for component, trained in self.models.components.items():
            for floor in trained.held_out:
                found.setdefault((floor.name, floor.robot), {})[component] = floor
        return dict(sorted(found.items(), key=lambda item: (item[0][0].casefold(), item[0][1])))

    @property
    def floors(self) -> list[str]:
        return list(dict.fromkeys(name for name, _ in self.results))


def shipped_studies() -> list[Study]:
    """The published ones first, and the default setting before the other."""
    studies = [Study(models) for models in load_models()]
    return sorted(
        studies,
        key=lambda s: (
            not s.is_published,
            not s.models.varies_robot,
            s.models.method,
            s.models.setting != DEFAULT_SETTING,
        ),
    )


def building_name(name: str) -> str:
    """Without the mark of the authors' revised drawings, which `open_plan` does not need either."""
    return name.removesuffix("_updated")


def building_address(name: str) -> str:
    return f"buildings/{slug(name)}.html"
