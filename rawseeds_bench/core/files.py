"""Writing that leaves either the old content or the new, never a part; and where files live."""

import json
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rawseeds_bench.core.errors import BenchError, InputError


def bundled(name: str) -> Path:
    """`datasets`, `site` or `mkdocs.yml`: in the installed package or beside it in a checkout. Read only."""
    package = Path(__file__).resolve().parent.parent
    installed = package / "_bundled" / name
    return installed if installed.exists() else package.parent / name


def as_path(value: object, other: str = "") -> Path:
    """For a library argument. `other` is what it could have been in place of a path."""
    if not isinstance(value, str | os.PathLike):
        raise BenchError(f"A path{other and ' or '}{other} is needed here, not a {type(value).__name__}.")
    return Path(value)


def sha256_of(path: Path) -> str:
    import hashlib  # Loading OpenSSL would slow every command's start.

    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def unwritable(target: Path, error: OSError) -> InputError:
    cause = f"cannot be written ({error.strerror or error})"
    return InputError(target, cause, "Check the path, its permissions and the free space.")


@contextmanager
def _staging(target: Path) -> Iterator[Path]:
    """A hidden folder beside `target`, so that a rename out of it is atomic."""
    staging = target.absolute().parent / f".{target.name}.{os.urandom(4).hex()}.partial"
    try:
        staging.mkdir(parents=True)
        yield staging
    except OSError as error:
        raise unwritable(target, error) from error
    finally:
        shutil.rmtree(staging, ignore_errors=True)


@contextmanager
def atomic_file(target: Path) -> Iterator[Path]:
    """Yield a path with the same name to write to. It replaces `target` only if the block succeeds."""
    with _staging(target) as staging:
        yield staging / target.name
        (staging / target.name).replace(target)


@contextmanager
def atomic_folder(target: Path, *, replace: bool = False) -> Iterator[Path]:
    """Yield an empty folder that becomes `target` only if the block succeeds.

    A `target` that holds anything is refused, unless the caller has made sure that it may `replace` it.
    """
    if target.exists() and (not target.is_dir() or (not replace and any(target.iterdir()))):
        raise InputError(target, "already exists and is not an empty folder", "Choose another, or remove it.")
    target = target.resolve()
    with _staging(target) as staging:
        new, old = staging / "new" / target.name, staging / "old"
        new.mkdir(parents=True)
        yield new
        if target == Path.cwd() and not any(target.iterdir()):
            # Renaming over the current folder would leave the user's shell in a deleted one.
            for item in new.iterdir():
                item.rename(target / item.name)
            return
        if target.exists():
            target.rename(old)
        try:
            new.rename(target)
        except BaseException:
            if old.exists():
                old.rename(target)
            raise


def write_text(target: Path, text: str) -> None:
    """Atomically, as UTF-8 with the line ends given."""
    with atomic_file(target) as path:
        path.write_bytes(text.encode())


def json_text(value: object, *, ascii_only: bool = False) -> str:
    """Indented JSON. NaN and infinity, which JSON lacks, become null."""
    plain = json.loads(json.dumps(value), parse_constant=lambda _: None)
    return json.dumps(plain, indent=2, ensure_ascii=ascii_only) + "\n"


def slug(name: str) -> str:
    """A name for a folder or an address: itself if it is plain, or else with a hash to keep look-alikes apart."""
    plain = re.sub(r"[^A-Za-z0-9_.-]+", "-", name).strip("-.")[:120]
    import hashlib

    digest = hashlib.sha256(name.encode(errors="backslashreplace")).hexdigest()[:8]
    return name if plain and plain == name else f"{plain}-{digest}".lstrip("-")
