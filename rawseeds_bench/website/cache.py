"""Scores and drawings kept between builds, so that what has not changed is neither rescored nor redrawn."""

import hashlib
import json
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from typing import Any

from joblib.externals.loky import ProcessPoolExecutor, cpu_count

from rawseeds_bench.core import BenchError, InputError, reporter, write_text
from rawseeds_bench.datasets.store.home import home

Maker = Callable[[], dict[str, Any]]
_JOBS_PER_WORKER = 12
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "OPENCV_FOR_THREADS_NUM"), "1")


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


def cached(inputs: object, make: Maker) -> dict[str, Any]:
    """What `make` gives, which must depend on `inputs` alone."""
    if (value := _read(inputs)) is None:
        value = make()
        with suppress(InputError):  # A cache that cannot be written only costs time.
            write_text(_path(inputs), json.dumps({"code": _code_digest(), "value": value}))
    return value


def fill_cache(task: str, jobs: Iterable[tuple[object, Maker]]) -> int:
    """Make ahead what `cached` will be asked for, on every core if there is much. Gives how many were made."""
    missing, made = [job for job in jobs if _read(job[0]) is None], 0
    workers = min(cpu_count(), len(missing) // _JOBS_PER_WORKER)
    with ExitStack() as stack:
        # A pool of its own, as a reused worker would keep the store and mirror of an earlier build.
        pool = stack.enter_context(ProcessPoolExecutor(workers, env=_ONE_THREAD)) if workers > 1 else None
        if pool:
            stack.callback(pool.shutdown, kill_workers=True)
        for done, is_made in enumerate(pool.map(_try, missing) if pool else map(_try, missing), 1):
            made += is_made
            reporter().progress(task, done, len(missing))
    return made


def _try(job: tuple[object, Maker]) -> bool:
    with suppress(BenchError, OSError):  # It is raised again when the value is asked for.
        return bool(cached(*job))
    return False
