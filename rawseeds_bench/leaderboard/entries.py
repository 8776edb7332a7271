"""An entry as the board knows it, and where entries lie."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from rawseeds_bench.core import InputError
from rawseeds_bench.scoring.scores import Scores
from rawseeds_bench.submissions.folder import Submission


@dataclass(frozen=True, eq=False)
class Entry:
    key: str
    """`<dataset>/<name>`, safe in an address."""
    submission: Submission
    scores: Scores
    rescored: bool
    """False where the dataset could not be had, and the scores are the committed ones."""

    @property
    def title(self) -> str:
        return self.submission.manifest.title

    @property
    def address(self) -> str:
        return f"entries/{self.key}.html"

    @property
    def badges(self) -> list[str]:
        manifest = self.submission.manifest
        applies = {
            "archived": manifest.kind == "archived",
            "baseline": manifest.kind == "baseline",
            "offline": manifest.mode == "offline",
            "scale fitted": not manifest.scale_known,
            "not rescored": not self.rescored,
        }
        return [badge for badge, is_so in applies.items() if is_so]


def entry_folders(folder: Path, depth: int = 0) -> Iterator[Path]:
    """Entries lie at `<dataset>/<name>`, but one that lies higher is found too."""
    if not folder.is_dir():
        raise InputError(folder, "is not a folder", "Give the folder that holds <dataset>/<name>/ entries.")
    children = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    is_entry = any(path.name.lower().startswith(("submission.y", "trajectory.csv")) for path in children)
    if is_entry or (depth == 2 and children) or (depth and folder.is_symlink()):
        yield folder
    else:
        for child in filter(Path.is_dir, children):
            yield from entry_folders(child, depth + 1)
