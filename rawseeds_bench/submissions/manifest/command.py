"""The command that makes an entry: an outside program's, or `rawseeds-bench run METHOD` with its settings."""

import re
from typing import NamedTuple

from rawseeds_bench.core import InputError
from rawseeds_bench.slam.methods import METHODS
from rawseeds_bench.slam.settings import SlamSettings
from rawseeds_bench.slam.systems.program import OutsideProgram

_OWN = re.compile(r"rawseeds-bench run (\S+) --particles (\d{1,9}) --seed (\d{1,30})(?: --laser (\w+))?")


class Recipe(NamedTuple):
    method: str | OutsideProgram
    settings: SlamSettings
    laser: str | None = None
    """None for the dataset's first."""

    @property
    def command(self) -> str | None:
        """None if there are settings that `run` has no flag for."""
        if isinstance(self.method, OutsideProgram):
            return self.method.command
        particles, seed, threads = self.settings.particles, self.settings.seed, self.settings.threads
        if self.settings != SlamSettings(particles=particles, seed=seed, threads=threads):
            return None
        laser = f" --laser {self.laser}" if self.laser else ""
        return f"rawseeds-bench run {self.method} --particles {particles} --seed {seed}{laser}"


def parse_command(command: str) -> Recipe:
    if (own := _OWN.fullmatch(command)) is None:
        return Recipe(OutsideProgram(command), SlamSettings())
    if own[1] not in METHODS:
        raise InputError(own[1], "is not a method", f"Choose from {', '.join(METHODS)}.")
    return Recipe(own[1], SlamSettings(particles=int(own[2]), seed=int(own[3])), own[4])
