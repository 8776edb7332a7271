"""The `list` command."""

import rawseeds_bench as rb
from rawseeds_bench.cli.output import JsonFlag, print_json
from rawseeds_bench.cli.tables import datasets as tables


def list_datasets(as_json: JsonFlag = False) -> None:
    """List the public, built-in and imported datasets.

    \b
    Example:
      rawseeds-bench list
    """
    from rawseeds_bench.datasets.summary import brief

    datasets = [brief(spec) for spec in rb.all_specs()]
    if as_json:
        print_json({"datasets": datasets})
    else:
        tables.print_list(datasets)
