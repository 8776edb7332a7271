"""This machine, as running times name it."""

import platform
import re
from contextlib import suppress
from pathlib import Path


def processor_name() -> str:
    name = platform.processor() or "Unknown processor"
    with suppress(OSError):
        found = re.search(
            r"^model name\s*:(.+)", Path("/proc/cpuinfo").read_text(encoding="utf-8"), re.MULTILINE
        )
        name = found[1] if found else name
    return f"{' '.join(name.split())} ({platform.machine()}, {platform.system()})"
