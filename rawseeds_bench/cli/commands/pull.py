"""The `pull` command."""

import rawseeds_bench as rb
from rawseeds_bench.cli import flags
from rawseeds_bench.cli.output import JsonFlag, print_json, warn
from rawseeds_bench.cli.tables import datasets as tables


def pull(ids: flags.IdsArgument, streams: flags.StreamsOption = None, as_json: JsonFlag = False) -> None:
    """Download, verify, validate and store datasets: by default what scoring needs, plus small logs.

    \b
    Example:
      rawseeds-bench pull intel Bicocca_2009-02-25b
      rawseeds-bench pull Bicocca_2009-02-25b --streams sick_front,odometry
    """
    from rawseeds_bench.datasets.summary import describe

    ids, names = flags.ids_and_streams(ids, streams)
    results = []
    for dataset in [rb.open_dataset(name) for name in ids]:
        pulled = dataset.pull(names)
        results.append(describe(dataset.spec) | {"pulled": pulled})
        if pulled:
            warn(dataset.report().warnings_about(pulled))
        if not as_json:
            tables.print_stored(results[-1], pulled)
    if as_json:
        print_json({"datasets": results})
