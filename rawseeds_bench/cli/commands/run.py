"""The `run` command."""

from pathlib import Path
from typing import Annotated

import typer

import rawseeds_bench as rb
from rawseeds_bench.cli import flags
from rawseeds_bench.cli.output import JsonFlag, print_json, say, warn
from rawseeds_bench.slam.methods import METHODS

PROGRAM = "program"


def run(
    method: Annotated[str, typer.Argument(help=f"{', '.join(METHODS)}, or program for your own.")],
    dataset: Annotated[str, typer.Argument(metavar="ID", help="The dataset. What it lacks is pulled.")],
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="The new submission folder.")],
    particles: flags.Particles = 40,
    seed: Annotated[int, typer.Option(metavar="N", help="Fixes rbpf and the localizer.")] = 0,
    threads: Annotated[int, typer.Option(metavar="N", help="For rbpf and pose-graph. Same result.")] = 1,
    laser: Annotated[str | None, typer.Option(metavar="NAME", help="By default, the first.")] = None,
    kidnapped: Annotated[
        int, typer.Option(metavar="N", help="Starts of the localizer on each other recording; 0 for no SLE.")
    ] = 10,
    program: flags.Program = None,
    name: Annotated[str | None, typer.Option(help="What the board calls the entry.")] = None,
    time_limit: flags.TimeLimit = 3600.0,
    as_json: JsonFlag = False,
) -> None:
    """Run a baseline, or your own program, and write a scored submission.

    \b
    Example:
      rawseeds-bench run rbpf intel --out intel-rbpf
    """
    if (method.lower() == PROGRAM) != (program is not None):
        raise typer.BadParameter(f"The method `{PROGRAM}` and --program COMMAND go together.")
    from rawseeds_bench.cli.tables.scores import print_scores
    from rawseeds_bench.submissions.scores_file import parse_scores

    chosen = method.lower() if program is None else rb.OutsideProgram(program, time_limit)
    settings = rb.SlamSettings(particles=particles, seed=seed, threads=threads)
    done = rb.run_baseline(chosen, dataset, out, settings, laser=laser, kidnapped=kidnapped, name=name)
    warn(done.warnings)
    if as_json:
        print_json({**(done.scores or {}), "folder": str(done.folder), "warnings": done.warnings})
        return
    if done.scores is not None:
        print_scores(parse_scores(done.scores, done.folder))
        say()
    say(f"Wrote {done.folder}.")
