"""What programs may rely on, as lines of text. `python -m tests.surface` prints today's."""

import inspect
import re
from functools import cache

import typer

import rawseeds_bench
from rawseeds_bench.cli.main import build_app
from tests.conftest import ROOT

FIRST_LISTED_AT = {("import_dataset", "topics"): 11}
"""A `**name` takes keywords only, so no call depends on its place. It moves when a keyword is added before it."""


@cache
def commands():
    found = dict(typer.main.get_command(build_app()).commands)
    for name, group in list(found.items()):
        found |= {f"{name} {child}": command for child, command in getattr(group, "commands", {}).items()}
    return found


def promised_attributes():
    """By type, as the manual's table has them."""
    text = (ROOT / "site/manual/library.md").read_text(encoding="utf-8")
    rows = re.findall(
        r"^\| `(\w+)` \|.*\|(.*)\|$", text.partition("## What they return")[2].partition("\n## ")[0], re.M
    )
    return {name: re.findall(r"`(\w+)`", attributes) for name, attributes in rows}


def has_attribute(kind, name):
    return hasattr(kind, name) or any(name in inspect.get_annotations(base) for base in kind.__mro__)


def surface():
    promised = promised_attributes()
    for name, command in commands().items():
        yield f"command {name}"
        for parameter in command.params:
            yield from (f"command {name} {flag}" for flag in parameter.opts if flag.startswith("-"))
    for name in rawseeds_bench.__all__:
        value = getattr(rawseeds_bench, name)
        yield f"library {name}"
        if name in promised:
            yield from (f"library {name}.{each}" for each in promised[name] if has_attribute(value, each))
        elif not (inspect.isclass(value) and issubclass(value, Exception)):
            for place, parameter in enumerate(inspect.signature(value).parameters.values()):
                if parameter.kind is parameter.VAR_KEYWORD:
                    place = FIRST_LISTED_AT.get((name, parameter.name), place)
                position = "" if parameter.kind is parameter.KEYWORD_ONLY else f" at {place}"
                yield f"library {name} {parameter.name}{position}"


if __name__ == "__main__":
    print(*surface(), sep="\n")
