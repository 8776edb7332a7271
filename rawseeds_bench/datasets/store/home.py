"""Where downloads and the store live, and the lock that lets two processes share them."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rawseeds_bench.core import InputError, NewerFormatError, reporter

FORMAT_VERSION = 1


def home() -> Path:
    if chosen := os.environ.get("RAWSEEDS_BENCH_HOME"):
        return Path(chosen).expanduser().absolute()
    from platformdirs import user_cache_path

    return user_cache_path("rawseeds-bench", appauthor=False)


def store_folder() -> Path:
    return home() / "store"


def stream_path(dataset_id: str, stream: str) -> Path:
    return store_folder() / dataset_id / f"{stream}.parquet"


def stored_streams(dataset_id: str) -> list[str]:
    return sorted(path.stem for path in (store_folder() / dataset_id).glob("*.parquet"))


def downloads_folder() -> Path:
    return home() / "downloads"


def check_version(path: Path, version: str | int) -> None:
    NewerFormatError.check(
        path, int(version), FORMAT_VERSION, ", or set RAWSEEDS_BENCH_HOME to another folder"
    )


@contextmanager
def locked(name: str) -> Iterator[None]:
    """One process at a time may work on `name`. The system frees the lock of one that is killed."""
    from filelock import FileLock, Timeout

    path = home() / "locks" / f"{hashlib.sha256(name.lower().encode()).hexdigest()[:16]}.lock"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        lock = FileLock(path)
        try:
            lock.acquire(timeout=1)
        except Timeout:
            reporter().note(f"Waiting for another process that is working on {name}.")
            lock.acquire()
    except OSError as error:
        cause = f"cannot be written ({error.strerror or error})"
        raise InputError(home(), cause, "Set RAWSEEDS_BENCH_HOME to a folder that can.") from error
    try:
        yield
    finally:
        lock.release()
