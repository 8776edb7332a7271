"""Collecting all that is wrong with a submission, so that it can be reported at once."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from rawseeds_bench.core import BenchError, InputError

BLANK = "TODO"
"""Marks what `init` leaves for the author to fill in."""


@dataclass
class Findings:
    folder: Path
    errors: list[InputError] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def valid(self) -> bool:
        return not self.errors

    def error(self, name: str | Path, cause: str, fix: str, line: int | None = None) -> None:
        """`name` is a file's name in the folder, or its path."""
        self.errors.append(
            InputError(self.folder / name if isinstance(name, str) else name, cause, fix, line)
        )

    @contextmanager
    def catching(self) -> Iterator[None]:
        """Note the block's error, and go on after the block."""
        try:
            yield
        except InputError as error:
            if str(error) not in map(str, self.errors):
                self.errors.append(error)

    def raise_errors(self) -> None:
        if self.errors:
            listed = "".join(f"\n  {error}" for error in self.errors)
            raise BenchError(f"{self.folder} is not a valid submission:{listed}")
