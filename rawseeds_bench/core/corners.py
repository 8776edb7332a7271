"""Named points of a map: a reference's corners, or a submission's features."""

from dataclasses import dataclass

from rawseeds_bench.core.arrays import Floats, brief_repr, finite_array
from rawseeds_bench.core.errors import BenchError


@dataclass(frozen=True, eq=False)
class Corners:
    """Points with unique ids. A dataset's list has a version, so that an amended one rescores old entries."""

    ids: tuple[str, ...]
    xy_m: Floats
    version: str | None = None
    __repr__ = brief_repr

    def __post_init__(self) -> None:
        object.__setattr__(self, "ids", tuple(str(name) for name in self.ids))
        object.__setattr__(self, "xy_m", finite_array(self.xy_m, (len(self.ids), 2), "xy_m"))
        if len(set(self.ids)) != len(self.ids):
            raise BenchError("Two corners have the same id. Give each its own.")

    def __len__(self) -> int:
        return len(self.ids)
