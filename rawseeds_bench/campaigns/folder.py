"""A campaign on disk: what its runs were made with, and the runs.

Each run is first a file of its own in `parts`, written whole or not at all. They are merged into
`runs.parquet` when the command ends, and both places are read, so a kill at any moment loses nothing.
"""

import json
import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout
from pydantic import BaseModel, ValidationError

from rawseeds_bench.campaigns.plans import PackedPlan
from rawseeds_bench.campaigns.records import RunKey, RunRecord, read_records, write_records
from rawseeds_bench.core import InputError, NewerFormatError, atomic_file, json_text, write_text
from rawseeds_bench.simulation.robot.settings import Setting

FORMAT_VERSION = 1
MANIFEST = "campaign.json"
_MERGED, _PARTS, _LOCK = "runs.parquet", "parts", ".lock"


class PlanEntry(BaseModel):
    sha256: str
    registered: bool


class CampaignManifest(BaseModel):
    """Runs may be pooled only if each name in them has always meant the same."""

    format_version: int = FORMAT_VERSION
    package_version: str
    seed: int
    settings: dict[str, dict[str, Any]]
    methods: dict[str, dict[str, Any]]
    plans: dict[str, PlanEntry]


def read_manifest(folder: Path) -> CampaignManifest:
    path = folder / MANIFEST
    if not path.is_file():
        raise InputError(
            folder, f"is not a campaign, as it has no {MANIFEST}", "Give a `simulate --out` folder."
        )
    try:
        content = json.loads(path.read_bytes())
        NewerFormatError.check(path, content["format_version"], FORMAT_VERSION)
        return CampaignManifest.model_validate(content)
    except (ValueError, KeyError, TypeError, ValidationError) as error:
        raise InputError(path, "is damaged", "Restore it, or simulate into a new folder.") from error


def read_runs(folder: Path) -> dict[RunKey, RunRecord]:
    """A part replaces the merged row with its key, which is how a failed run is tried again."""
    paths = [*folder.glob(_MERGED), *sorted((folder / _PARTS).glob("*.parquet"))]
    return {record.key: record for path in paths for record in read_records(path)}


def plan_copy(folder: Path, sha256: str) -> Path:
    return folder / "plans" / f"{sha256[:16]}.npz"


class CampaignFolder:
    """A campaign that this process alone is adding to."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.records = read_runs(folder)

    def save(self, records: Sequence[RunRecord]) -> None:
        write_records(self._folder / _PARTS / f"{os.urandom(8).hex()}.parquet", records)
        self.records.update((record.key, record) for record in records)

    def merge(self) -> None:
        if (self._folder / _PARTS).exists():
            write_records(self._folder / _MERGED, read_runs(self._folder).values())
            shutil.rmtree(self._folder / _PARTS)


@contextmanager
def open_campaign(
    folder: Path, manifest: CampaignManifest, plans: Sequence[PackedPlan]
) -> Iterator[CampaignFolder]:
    """Start a campaign, or add to one if nothing in `manifest` contradicts it."""
    resuming = (folder / MANIFEST).is_file()
    if not resuming and folder.exists() and (not folder.is_dir() or any(folder.glob("[!.]*"))):
        raise InputError(folder, "exists and is not a campaign", "Choose a new or empty folder.")
    with _locked(folder):
        if (folder / MANIFEST).is_file():
            manifest = _joined(folder, read_manifest(folder), manifest)
        write_text(folder / MANIFEST, json_text(manifest.model_dump()))
        for plan in plans:
            if not plan.registered:
                with atomic_file(plan_copy(folder, plan.sha256)) as path:
                    path.write_bytes(plan.content)
        campaign = CampaignFolder(folder)
        campaign.merge()
        try:
            yield campaign
        finally:
            campaign.merge()


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """The system frees the lock of a process that is killed."""
    lock = FileLock(folder / _LOCK)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire(timeout=0)
    except Timeout as error:
        raise InputError(
            folder, "is in use by another campaign", "Wait for it, or choose another."
        ) from error
    except OSError as error:
        raise InputError(folder, f"cannot be written ({error.strerror})", "Choose another folder.") from error
    try:
        yield
    finally:
        lock.release()


def _joined(folder: Path, old: CampaignManifest, new: CampaignManifest) -> CampaignManifest:
    before, now = _meanings(old), _meanings(new)
    for what, value in now.items():
        if before.get(what, value) != value:
            cause = f"holds runs made with another {what} ({before[what]}, now {value})"
            raise InputError(folder, cause, "Go back to that, or simulate into a new folder.")
    joined = {part: getattr(old, part) | getattr(new, part) for part in ("settings", "methods", "plans")}
    return old.model_copy(update=joined)


def _meanings(manifest: CampaignManifest) -> dict[str, object]:
    meanings: dict[str, object] = {
        "version of rawseeds-bench": manifest.package_version,
        "seed": manifest.seed,
    }
    # A field that an older campaign does not list had its default.
    defaults = Setting().model_dump(exclude={"name"})
    settings = {name: defaults | values for name, values in manifest.settings.items()}
    for name, values in [*settings.items(), *manifest.methods.items()]:
        meanings |= {f"value of {key} for {name}": value for key, value in values.items()}
    for name, plan in manifest.plans.items():
        meanings[f"drawing, resolution or start for {name}"] = f"hash {plan.sha256[:16]}"
    return meanings
