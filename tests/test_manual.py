"""The README's and the manual's examples are run, and every command's help has one."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import rawseeds_bench
from rawseeds_bench.datasets.registry import registered_specs
from tests.conftest import ROOT
from tests.surface import commands

PAGES = [ROOT / "README.md", *sorted((ROOT / "site/manual").glob("*.md"))]


def blocks(page, languages):
    return re.findall(
        rf"^```({languages})\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL
    )


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "sh|python")], ids=lambda page: page.name
)
def test_the_examples_run(page, tmp_path, empty_home, request):
    examples = blocks(page, "sh|python")
    real = [spec.id for spec in registered_specs() if spec.files] + list(rawseeds_bench.registered_plans())
    if any(name in code for name in real for _, code in examples):
        request.getfixturevalue("shared")
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for language, code in examples:
        command = (
            ["bash", "-euo", "pipefail", "-c", code] if language == "sh" else [sys.executable, "-c", code]
        )
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, f"{code}\n{done.stderr}"


def assert_parses(line):
    """For an example that cannot be run here: its command and flags exist."""
    words = shlex.split(line, comments=True)[1:]
    name = next(name for name in (" ".join(words[:2]), words[0]) if name in commands())
    flags = {
        flag for parameter in commands()[name].params for flag in (*parameter.opts, *parameter.secondary_opts)
    }
    assert {word.partition("=")[0] for word in words if re.match("--[a-z]", word)} <= flags, line


def test_the_examples_that_need_the_user_s_files_use_real_flags():
    text = "\n".join(code for page in PAGES for _, code in blocks(page, "console")).replace("\\\n", " ")
    lines = re.findall(r"^\$ (rawseeds-bench \w.*)", text, re.MULTILINE)
    assert len(lines) > 5
    for line in lines:
        assert_parses(line)


@pytest.mark.parametrize("name", commands())
def test_help_has_an_example(cli, name):
    outcome = cli(*name.split(), "--help")
    examples = re.findall(
        r"^\s+(rawseeds-bench .*)", outcome.out.replace("\\\n", " ").partition("Example")[2], re.MULTILINE
    )
    assert outcome.status == 0
    assert examples
    for line in examples:
        assert_parses(line)


def test_the_library_page_names_every_export():
    text = (ROOT / "site/manual/library.md").read_text(encoding="utf-8")
    assert [name for name in rawseeds_bench.__all__ if f"`{name}" not in text] == []
