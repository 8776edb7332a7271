"""Where tasks run: on this machine's cores through joblib, or on a Dask cluster."""

import logging
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeAlias

import joblib

from rawseeds_bench.campaigns.records import RunRecord
from rawseeds_bench.campaigns.task import Task, measure_run
from rawseeds_bench.core import BenchError, InputError, import_extra, reporter
from rawseeds_bench.datasets.download.transfer import is_loopback, is_offline

Workers: TypeAlias = Callable[[Sequence[Task]], Iterator[list[RunRecord]]]
"""Yields each task's rows as soon as it ends."""

CONNECT_TIMEOUT_S = 10
_RESUME = "With --out, the same command goes on from the runs that ended."


@contextmanager
def open_workers(jobs: int | None, scheduler: str | None) -> Iterator[Workers]:
    if scheduler is None:
        yield partial(_on_cores, jobs or joblib.cpu_count())
        return
    client = _connect(scheduler)
    try:
        yield partial(_on_cluster, client)
    finally:
        # Closing after a lost scheduler logs a traceback, which would bury our own message.
        log = logging.getLogger("distributed.client")
        log.disabled = True
        client.close()
        log.disabled = False


def _on_cores(jobs: int, tasks: Sequence[Task]) -> Iterator[list[RunRecord]]:
    parallel = joblib.Parallel(min(jobs, len(tasks)), return_as="generator_unordered", batch_size=1)
    try:
        yield from parallel(map(joblib.delayed(measure_run), tasks))
    except BrokenExecutor as error:
        raise BenchError(
            f"A worker was killed, perhaps for lack of memory. Try fewer --jobs. {_RESUME}"
        ) from error


def _connect(address: str) -> Any:
    distributed = import_extra("distributed", "cluster", "--scheduler")
    fix = "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
    if not address.strip():  # Dask would start a cluster of its own.
        raise InputError("--scheduler", "is empty", fix)
    try:
        if is_offline() and not is_loopback(address if "://" in address else f"tcp://{address}"):
            raise InputError(address, "is not on this machine", "Unset RAWSEEDS_BENCH_OFFLINE to use it.")
        client = distributed.Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError, TypeError, OverflowError) as error:
        raise InputError(address, f"is not a Dask scheduler that answers ({error})", fix) from error
    if not client.nthreads():
        reporter().note(f"Waiting for a worker to join {address}.")
    return client


def _on_cluster(client: Any, tasks: Sequence[Task]) -> Iterator[list[RunRecord]]:
    from distributed import as_completed

    try:
        futures = client.map(measure_run, tasks, pure=False)
        for future in as_completed(futures, loop=client.loop):
            yield future.result()
    except BenchError:
        raise
    except Exception as error:
        # A run's own faults come back as rows, so this is a lost scheduler, or a dead or unfit worker.
        cause = f"The cluster failed ({type(error).__name__}: {error})"
        raise BenchError(
            f"{cause}. Check that every worker has rawseeds-bench and enough memory. {_RESUME}"
        ) from error
