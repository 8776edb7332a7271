"""The `info` command."""

from rawseeds_bench.cli import flags
from rawseeds_bench.cli.output import JsonFlag, print_json
from rawseeds_bench.cli.tables import datasets as tables


def info(dataset_id: flags.IdArgument, as_json: JsonFlag = False) -> None:
    """Show a dataset's sensors, references and licence, and what validation found in its stored streams.

    \b
    Example:
      rawseeds-bench info Bicocca_2009-02-25b
    """
    from rawseeds_bench.datasets.clocks.checking import clock_warnings
    from rawseeds_bench.datasets.registry import find_spec
    from rawseeds_bench.datasets.summary import describe

    description = describe(spec := find_spec(dataset_id))
    description["warnings"] += clock_warnings(spec)
    if as_json:
        print_json(description)
    else:
        tables.print_info(description)
