"""Floor plans packed small, to be sent to workers and kept with a campaign."""

import hashlib
import io
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import numpy as np

from rawseeds_bench.core import BenchError, FloorPlan
from rawseeds_bench.datasets.plans import open_plan

PlanSource: TypeAlias = FloorPlan | str | PathLike[str]


@dataclass(frozen=True)
class PackedPlan:
    name: str
    sha256: str
    """Of all that an exploration depends on."""
    content: bytes
    registered: bool
    """Whether its name alone opens it again, so that a campaign needs no copy."""
    warnings: tuple[str, ...]


def pack_plans(
    sources: Iterable[PlanSource], resolution_m: float | None, start_m: tuple[float, float] | None
) -> list[PackedPlan]:
    """Each plan once, under a name of its own: files such as a/map.yaml and b/map.yaml go by their paths."""
    labelled: dict[tuple[str, str], tuple[PackedPlan, str]] = {}
    for source in sources:
        plan = source if isinstance(source, FloorPlan) else open_plan(source, resolution_m, start_m)
        by_name = isinstance(source, str) and not Path(source).is_file()
        packed = _pack(plan, registered=by_name and resolution_m is None and start_m is None)
        label = f"{plan.name}-{packed.sha256[:8]}" if isinstance(source, FloorPlan) else str(source)
        labelled.setdefault((plan.name, packed.sha256), (packed, label))
    if not labelled:
        raise BenchError("There is no plan to simulate. Give at least one.")
    uses = Counter(name for name, _ in labelled)
    return [
        packed if uses[packed.name] == 1 else replace(packed, name=label, registered=False)
        for packed, label in labelled.values()
    ]


def unpack_plan(name: str, content: bytes) -> FloorPlan:
    with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
        resolution_m, start_x, start_y, origin_x, origin_y = arrays["placement"].tolist()
        start_m, origin_m = (start_x, start_y), (origin_x, origin_y)
        return FloorPlan(arrays["free"], arrays["walls"], resolution_m, start_m, origin_m, name)


def _pack(plan: FloorPlan, *, registered: bool) -> PackedPlan:
    placement = np.array([plan.resolution_m, *plan.start_m, *plan.origin_m], dtype=np.float64)
    content = io.BytesIO()
    np.savez_compressed(content, free=plan.free, walls=plan.walls, placement=placement)
    digest = hashlib.sha256(repr((plan.free.shape, placement.round(6).tolist())).encode())
    digest.update(np.packbits(plan.free).tobytes())
    return PackedPlan(plan.name, digest.hexdigest(), content.getvalue(), registered, plan.warnings)
