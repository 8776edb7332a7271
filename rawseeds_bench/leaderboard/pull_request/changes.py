"""What a pull request changes, from git; and which of those changes need a maintainer's consent."""

import os
import subprocess
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from rawseeds_bench.core import InputError
from rawseeds_bench.submissions.findings import Findings
from rawseeds_bench.submissions.folder import ENTRIES
from rawseeds_bench.submissions.manifest.checks import check_manifest
from rawseeds_bench.submissions.manifest.model import MANIFEST_NAME, Manifest

_OWN_FOLDERS = (".ci/", ".github/", "datasets/", "rawseeds_bench/", "scripts/", "site/", "tests/")
_CODE_SUFFIXES = (".py", ".pyi", ".pth", ".sh", ".toml", ".yml", ".yaml", ".js")


@dataclass(frozen=True)
class Changes:
    root: Path
    fork: str
    """The commit at which the work branched from the base."""
    entries: list[str]
    """Folders from the root, whether added, changed or removed."""
    other_files: list[str]

    def existed(self, path: str) -> bool:
        return bool(_git(self.root, "ls-tree", "--name-only", self.fork, "--", path))

    def old_manifest(self, path: str) -> Manifest | None:
        """As the base has it, so that nobody can make themselves an owner."""
        for name in _git(self.root, "ls-tree", "--name-only", "-z", self.fork, "--", f"{path}/").split("\0"):
            if PurePosixPath(name.lower()).name in (MANIFEST_NAME, "submission.yml"):
                with tempfile.TemporaryDirectory() as scratch, suppress(InputError):
                    file = Path(scratch, MANIFEST_NAME)
                    file.write_bytes(os.fsencode(_git(self.root, "cat-file", "blob", f"{self.fork}:{name}")))
                    return check_manifest(file, Findings(file.parent)).manifest
        return None


def find_changes(repository: Path, base: str) -> Changes:
    """Compare the work tree, committed or not, with the commit at which it branched from `base`."""
    root = Path(_git(repository, "rev-parse", "--show-toplevel").rstrip("\n"))
    fork = _git(root, "merge-base", "--end-of-options", base, "HEAD").strip()
    changed = _git(root, "diff", "--name-only", "--no-renames", "--no-ext-diff", "-z", fork, "--").split("\0")
    # A stray data file in a clone is no part of a pull request until it is added.
    changed += [
        name
        for name in _git(root, "ls-files", "--others", "--exclude-standard", "-z").split("\0")
        if name.startswith((f"{ENTRIES}/", *_OWN_FOLDERS))
        or ("/" not in name and name.endswith(_CODE_SUFFIXES))
    ]
    names = sorted(set(changed) - {""})
    inside = [name for name in names if name.split("/")[0] == ENTRIES and name != f"{ENTRIES}/README.md"]
    entries = list(dict.fromkeys("/".join(name.split("/")[:3]) for name in inside))
    return Changes(root, fork, entries, sorted(set(names) - set(inside)))


def needs_consent(changes: Changes, path: str, new: Manifest | None, account: str | None) -> str | None:
    """Why `account` may not make this change to an entry unaided, if so. `new` is None for a removed one."""
    if changes.existed(path):
        old = changes.old_manifest(path)
        if not (
            old
            and old.kind == "submitted"
            and (account or "").lower().lstrip("@") in {name.lstrip("@") for name in old.github}
        ):
            return (
                f"it {'changes' if os.path.lexists(changes.root / path) else 'removes'} an entry that is already on "
                "the board, and that does not list the pull request's author under 'github'. Add a new entry instead"
            )
    if new and new.kind != "submitted":
        return (
            f"it is marked '{new.kind}', which is for the project's own entries. Set 'kind: submitted', and give "
            "authors, contact and permanent_contact"
        )
    return None


def _git(repository: Path, *arguments: str) -> str:
    command = ["git", "--literal-pathspecs", "-C", str(repository), *arguments]
    done = subprocess.run(command, capture_output=True, check=False)
    if done.returncode:
        cause = f"git {arguments[0]} failed ({done.stderr.decode(errors='replace').strip() or 'no common commit'})"
        raise InputError(
            repository, cause, "Run this in a full clone, and give a commit that it has, such as main."
        )
    return os.fsdecode(done.stdout)
