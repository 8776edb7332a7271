"""Scores and drawings kept between builds, so that what has not changed is neither rescored nor redrawn."""

import hashlib
import json
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from rawseeds_bench.core import InputError, write_text
from rawseeds_bench.datasets.store.home import home


@cache
def _code_digest() -> str:
    """Of the whole package, since any change to it may move a score or a line."""
    sources = sorted(Path(__file__).resolve().parents[1].rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()


def _path(inputs: object) -> Path:
    return (
        home()
        / "site-cache"
        / f"{hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()}.json"
    )


def _read(inputs: object) -> dict[str, Any] | None:
    with suppress(OSError, ValueError, KeyError, TypeError):
        stored = json.loads(_path(inputs).read_bytes())
        if stored["code"] == _code_digest():
            return dict(stored["value"])
    return None


def is_cached(inputs: object) -> bool:
    return _read(inputs) is not None


def cached(inputs: object, make: Callable[[], dict[str, Any]]) -> tuple[dict[str, Any], bool]:
    """What `make` gives, which must depend on `inputs` alone; and whether it had to be made."""
    if (value := _read(inputs)) is not None:
        return value, False
    value = make()
    with suppress(InputError):  # A cache that cannot be written only costs time.
        write_text(_path(inputs), json.dumps({"code": _code_digest(), "value": value}))
    return value, True
