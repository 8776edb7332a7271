"""The exceptions that a user's mistake can raise. Each message says what is wrong, where, and what to do."""

import importlib
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from types import ModuleType


class BenchError(Exception):
    """Base of every error that is the input's or the environment's fault, not a bug."""


class InputError(BenchError):
    """A file or argument that cannot be used."""

    def __init__(self, source: str | PathLike[str], cause: str, fix: str, line: int | None = None) -> None:
        super().__init__(str(source), cause, fix, line)  # Keeps the error picklable, for worker processes.
        self.source, self.cause, self.fix, self.line = str(source), cause, fix, line

    def __str__(self) -> str:
        where = self.source if self.line is None else f"{self.source}, line {self.line}"
        return f"{where}: {self.cause.rstrip('.')}. {self.fix}".rstrip()


class NewerFormatError(InputError):
    """Something that a later release stored. It is never read, repaired or replaced."""

    @classmethod
    def check(cls, source: str | PathLike[str], version: float, supported: int, advice: str = "") -> None:
        if version > supported:
            cause = f"has format version {version:g}, which is newer than this release reads"
            raise cls(source, cause, f"Upgrade rawseeds-bench{advice}.")


class UnavailableError(BenchError):
    """Data that is neither stored nor downloadable just now."""


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or name the extra that brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise BenchError(
            f"{purpose} needs the '{extra}' extra, which is not installed. "
            f'In a clone of the project, run: pip install ".[{extra}]"'
        ) from error


@contextmanager
def naming_file(path: str | PathLike[str], fix: str = "") -> Iterator[None]:
    """Give the file's name to an error from code that knows only arrays."""
    try:
        yield
    except InputError:
        raise
    except BenchError as error:
        raise InputError(path, str(error), fix) from error


def expect(value: object, kind: type, fix: str) -> None:
    """For a library argument that is easily given as something else, such as a file's name."""
    if not isinstance(value, kind):
        raise BenchError(f"A {kind.__name__} is needed here, not a {type(value).__name__}. {fix}")


class ArgumentsError(BenchError):
    """Arguments that do not go together."""
