"""The `demo` command."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from rawseeds_bench.cli.commands.predict import error_text
from rawseeds_bench.cli.output import JsonFlag, print_json, say, warn


def demo(
    out: Annotated[
        Path, typer.Option(metavar="FOLDER", help="A new or empty folder, or an earlier demo's.")
    ] = Path("build/demo"),
    as_json: JsonFlag = False,
) -> None:
    """Show the whole flow on built-in data, offline: dataset, baselines, scores, prediction, site.

    \b
    Example:
      rawseeds-bench demo
    """
    from rawseeds_bench.cli.tables.rows import print_rows
    from rawseeds_bench.demo import BUILDING, DATASET, run_demo

    done = run_demo(out)
    site, index = done.site, done.site.index.resolve()
    warn(site.warnings)
    if as_json:
        print_json(
            {"index": str(index), "rows": [asdict(row) for row in site.rows], "warnings": site.warnings}
        )
        return
    component, estimate = next(iter(done.prediction.estimates.items()))
    value, low, high = (error_text(component, size) for size in (estimate.value, estimate.low, estimate.high))
    say(f"\nGMapping's mean error predicted from the plan of {BUILDING}: {value} (90%: {low} to {high})\n")
    shown = (row for row in site.rows if row.dataset == DATASET or not row.dataset.startswith("sim-"))
    print_rows(row for row in shown if row.kind != "reported")
    say(f"\nThe demo's entries are in {out / 'submissions'}. The site has all {site.entries}:")
    say(f"  {index.as_uri()}")
