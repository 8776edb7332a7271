"""A frozen dataclass that is quick to define. `score` defines dozens, which took a tenth of its time."""

from dataclasses import dataclass
from typing import TypeVar, dataclass_transform

from rawseeds_bench.core.arrays import brief_repr

_Kind = TypeVar("_Kind")


def _is_equal(one: object, other: object) -> bool:
    return one is other or (type(one) is type(other) and vars(one) == vars(other))


def _hash(value: object) -> int:
    return hash(tuple(vars(value).values()))


@dataclass_transform(frozen_default=True)
def record(kind: type[_Kind]) -> type[_Kind]:
    """As `dataclass(frozen=True)`, but with shared methods where that would compile new ones."""
    shared = {
        "__doc__": kind.__doc__ or kind.__name__,
        "__repr__": brief_repr,
        "__eq__": _is_equal,
        "__hash__": _hash,
    }
    for name, value in shared.items():
        setattr(kind, name, value)
    return dataclass(frozen=True, eq=False, repr=False)(kind)
