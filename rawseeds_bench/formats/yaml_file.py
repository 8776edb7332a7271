"""YAML as people save it, read as plain data."""

import re
from collections.abc import Hashable
from pathlib import Path
from typing import Any

import yaml

from rawseeds_bench.core import InputError
from rawseeds_bench.formats.text import MAX_PROSE_BYTES, read_text

_MAX_NODES = 10_000


def read_yaml(path: Path) -> dict[str, Any]:
    """A file's top-level mapping. A key given twice is an error, since one value would be lost."""
    return read_yaml_with_lines(path)[0]


def read_yaml_with_lines(path: Path, *, as_text: bool = False) -> tuple[dict[str, Any], dict[str, int]]:
    """Also gives each top-level key's line. `as_text` keeps `1.10`, `no` and `0123` as they were typed."""
    text = re.sub(r"(?m)^```.*$", "", read_text(path, MAX_PROSE_BYTES))
    text = re.sub(r"(?m)^[\t\xa0 ]+", lambda indent: indent[0].replace("\xa0", " ").expandtabs(2), text)
    text = re.sub(r"(?m)^( *[\w-]+:|\s*-)[\t\xa0]+|[\t\xa0 ]+$", lambda m: f"{m[1]} " if m[1] else "", text)
    try:
        loader = yaml.BaseLoader(text) if as_text else yaml.SafeLoader(text)
        root = loader.get_single_node()
        if not isinstance(root, yaml.MappingNode):
            cause = "is empty" if root is None else "is not a list of settings"
            raise InputError(path, cause, "Write one `key: value` on each line.")
        _check_nodes(path, root)
        lines = {str(key.value): key.start_mark.line + 1 for key, _ in root.value}
        content: dict[Hashable, Any] = loader.construct_mapping(root, deep=True)
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        cause = f"is not valid YAML ({getattr(error, 'problem', None) or str(error).splitlines()[0]})"
        fix = "Check the indentation, and put quotes around text that has a colon or starts with a symbol."
        raise InputError(path, cause, fix, mark.line + 1 if mark else None) from error
    return {str(key): value for key, value in content.items()}, lines


def _check_nodes(path: Path, root: yaml.Node) -> None:
    pending = [root]
    for _ in range(_MAX_NODES):  # Aliases can make a few lines stand for billions of values.
        if not pending:
            return
        node = pending.pop()
        if isinstance(node, yaml.SequenceNode):
            pending += node.value
        elif isinstance(node, yaml.MappingNode):
            seen = set()
            for key, value in node.value:
                if not isinstance(key, yaml.ScalarNode) or key.value in seen:
                    cause = (
                        f"the key {key.value!r} is given twice" if key.id == "scalar" else "a key is a list"
                    )
                    raise InputError(path, cause, "Keep one plain key.", key.start_mark.line + 1)
                seen.add(key.value)
                pending.append(value)
    raise InputError(path, f"holds more than {_MAX_NODES:,} values", "Check that it is the right file.")
