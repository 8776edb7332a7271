"""The site with 1,000 entries: rebuilding it after one change, and sorting and filtering its table."""

import json
import shutil
import statistics
import sys
import tempfile
from itertools import cycle
from pathlib import Path

import yaml
from harness import ROOT, bench, measure, report

from rawseeds_bench.formats.entry.timing import read_timing, write_timing

sys.path.append(str(ROOT))
from tests.website.browsing import chromium

ENTRIES = 1000
REPEATS = 7

# From the event to the end of the frame that shows its result.
TIMER = """async ([selector, value]) => {
  const control = document.querySelector(selector), start = performance.now();
  if (value === null) control.click();
  else Object.assign(control, { value }).dispatchEvent(new Event("input", { bubbles: true }));
  const isShown = () => document.querySelector("tr[data-row] td").checkVisibility({ contentVisibilityAuto: true });
  do await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  while (!isShown());
  return performance.now() - start;
}"""
ACTIONS = {
    "Sort by ATE": ("button[data-sort=ate]", [None]),
    "Search": ("input[name=q]", ["copy 1", "copy"]),
    "Filter by problem": ("select[name=problem]", ["laser", ""]),
    "Regroup": ("select[name=group]", ["algorithm", "dataset"]),
}


def copy_entries(target: Path) -> None:
    """The committed entries over and over, each under a name of its own."""
    originals = sorted(path.parent for path in (ROOT / "submissions").glob("*/*/submission.yaml"))
    for number, original in zip(range(ENTRIES), cycle(originals)):
        manifest = (
            shutil.copytree(original, target / original.parent.name / f"copy-{number}") / "submission.yaml"
        )
        settings = yaml.safe_load(manifest.read_text(encoding="utf-8"))
        settings["title"] += f", copy {number}"
        manifest.write_text(yaml.safe_dump(settings), encoding="utf-8")


def change_one(entries: Path) -> None:
    path = min(entries.glob("*/*/timing.csv"))
    time_s, running_s, _ = read_timing(path)
    write_timing(path, time_s, 2 * running_s)


def build(scratch: Path, title: str, submissions: Path, *options: str, target: str = "") -> list[str]:
    command = bench(
        "site", "build", "--out", scratch / "site", "--submissions", submissions, "--strict", "--json"
    )
    usage = measure([*command, *options], {"RAWSEEDS_BENCH_HOME": str(scratch / "home")})
    result = json.loads(usage.stdout)
    figures = f"{usage.wall_s:.1f}", f"{usage.cpu_s:.1f}", f"{usage.peak_mb:.0f}"
    return [title, result["entries"], result["redrawn"], *figures, target]


def time_table(site: Path) -> list[list[str]]:
    rows = [["Action", "Median (ms)", "Slowest (ms)", "Page's CPU, mean (ms)", "Target"]]
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 1366, "height": 900})
        page.goto((site / "leaderboard.html").as_uri())
        session = page.context.new_cdp_session(page)
        session.send("Performance.enable", {"timeDomain": "threadTicks"})

        def cpu_ms() -> float:
            metrics = session.send("Performance.getMetrics")["metrics"]
            return 1000 * next(metric["value"] for metric in metrics if metric["name"] == "TaskDuration")

        for name, (selector, values) in ACTIONS.items():
            before_ms = cpu_ms()
            times = [page.evaluate(TIMER, [selector, value]) for value in values * REPEATS]
            figures = statistics.median(times), max(times), (cpu_ms() - before_ms) / len(times)
            rows.append([name, *(f"{ms:.0f}" for ms in figures), "under 100 ms"])
    return rows


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        scratch, committed = Path(folder), ROOT / "submissions"
        rows = [["Build", "Entries", "Scored and drawn", "Wall (s)", "CPU (s)", "Peak (MB)", "Target"]]
        rows.append(build(scratch, "Empty store, --no-download", committed, "--no-download"))
        shutil.rmtree(scratch / "home")
        rows.append(build(scratch, "Empty store, everything from the mirror", committed))
        shutil.rmtree(scratch / "home" / "site-cache")
        rows.append(build(scratch, "Data stored, nothing cached", committed, target="under 30 s"))
        rows.append(build(scratch, "Nothing changed", committed))
        copy_entries(scratch / "entries")
        build(scratch, "", scratch / "entries")
        change_one(scratch / "entries")
        rows.append(build(scratch, "One entry changed", scratch / "entries", target="under 60 s"))
        report("Building the site", rows)
        report(f"The score table with {ENTRIES:,} entries", time_table(scratch / "site"))


if __name__ == "__main__":
    main()
