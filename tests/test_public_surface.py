"""Nothing that was released may go away, and nothing is released by accident."""

import subprocess
import sys

import pytest

from tests.conftest import ROOT
from tests.surface import promised_attributes, surface

RELEASED = set((ROOT / "tests/public_surface.txt").read_text().splitlines())


def test_every_released_name_argument_command_and_flag_is_still_there():
    assert sorted(RELEASED - set(surface())) == []


def test_every_addition_is_listed():
    assert sorted(set(surface()) - RELEASED) == []


def test_every_attribute_that_the_manual_promises_is_pinned():
    promised = {f"library {kind}.{name}" for kind, names in promised_attributes().items() for name in names}
    assert "library Evaluation.scores" in promised
    assert sorted(promised - RELEASED) == []


@pytest.mark.parametrize("argument", ["--help", "list"])
def test_help_and_list_import_nothing_slow(argument):
    command = [sys.executable, "-X", "importtime", "-m", "rawseeds_bench", argument]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    imported = {line.split("|")[-1].strip() for line in lines}
    assert "typer" in imported
    assert not imported & {"pandas", "numba", "scipy", "matplotlib", "cv2", "sklearn", "requests", "mkdocs"}
