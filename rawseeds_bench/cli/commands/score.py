"""The `score` command."""

from pathlib import Path
from typing import Annotated

import typer

import rawseeds_bench as rb
from rawseeds_bench.cli import flags
from rawseeds_bench.cli.output import JsonFlag, print_json, warn
from rawseeds_bench.core import ArgumentsError, reporter


def score(
    path: Annotated[
        Path, typer.Argument(help="A submission folder, or a trajectory in any supported format.")
    ],
    dataset: Annotated[str | None, typer.Option(metavar="ID", help="Score the file on this dataset.")] = None,
    reference: Annotated[Path | None, typer.Option(metavar="FILE", help="Your own ground truth.")] = None,
    relations: Annotated[Path | None, typer.Option(metavar="FILE", help="Your own relations.")] = None,
    corners: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your own true corners, or a DXF drawing.")
    ] = None,
    drawing_unit: flags.DrawingUnit = None,
    layers: flags.Layers = None,
    features: Annotated[Path | None, typer.Option(metavar="FILE", help="The map's corners, for ME.")] = None,
    associations: Annotated[Path | None, typer.Option(metavar="FILE", help="True to map corners.")] = None,
    fit_scale: flags.FitScale = False,
    time_offset: flags.TimeOffset = 0.0,
    time_unit: flags.TimeUnit = None,
    heading_unit: flags.HeadingUnit = None,
    times: flags.Times = None,
    topic: flags.Topic = None,
    reference_topic: Annotated[
        str | None, typer.Option(metavar="NAME", help="If the reference is a bag.")
    ] = None,
    reference_time_unit: Annotated[
        flags.TimeUnits | None, typer.Option(help="Default: s, or Unix time in any unit.")
    ] = None,
    reference_heading_unit: Annotated[flags.HeadingUnits | None, typer.Option(help="Default: rad.")] = None,
    errors: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save each sample's error as CSV.")
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save a PNG, SVG or PDF of the errors.")
    ] = None,
    errors_on: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The reference for --errors and --plot, or 'relations'."),
    ] = None,
    write: Annotated[bool, typer.Option("--write", help="Save the folder's scores.json.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Score a submission folder, or a trajectory on a dataset or against your own ground truth.

    \b
    Example:
      rawseeds-bench score trajectory.csv --dataset Bicocca_2009-02-25b
      rawseeds-bench score estimate.tum --reference truth.tum --plot errors.png
      rawseeds-bench score submissions/intel/my-slam --write
    """
    from rawseeds_bench.api import is_submission
    from rawseeds_bench.cli.tables.scores import print_scores
    from rawseeds_bench.scoring.scores import scores_of

    if write and path.exists() and not is_submission(path):
        raise typer.BadParameter("--write is for a submission folder; `init` makes one from a file.")
    inputs = (path, reference, relations, corners, features, associations, times)
    if {out.resolve() for out in (errors, plot) if out} & {file.resolve() for file in inputs if file}:
        raise typer.BadParameter("--errors or --plot would overwrite one of the input files.")
    options = rb.ReadOptions(
        time_offset_s=time_offset, time_unit=time_unit, heading_unit=heading_unit, times=times, topic=topic
    )
    reference_options = rb.ReadOptions(
        time_unit=reference_time_unit, heading_unit=reference_heading_unit, times=times, topic=reference_topic
    )
    try:
        evaluation = rb.score(
            path,
            dataset=dataset,
            reference=reference,
            relations=relations,
            corners=corners,
            features=features,
            associations=associations,
            fit_scale=fit_scale,
            options=options,
            reference_options=reference_options,
            drawing_unit=drawing_unit,
            layers=flags.split_names(layers),
        )
    except ArgumentsError as error:
        raise typer.BadParameter(str(error)) from error
    scores = evaluation.scores
    if plot:
        rb.save_plot(evaluation, plot, errors_on)
    if errors:
        rb.save_errors(evaluation, errors, errors_on)
    if write:
        reporter().note(f"Saved {rb.write_scores(path, scores)}")
    warn(evaluation.warnings)
    if as_json:
        print_json(scores)
    else:
        print_scores(scores_of(evaluation))
