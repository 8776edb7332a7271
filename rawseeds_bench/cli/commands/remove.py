"""The `remove` command."""

import rawseeds_bench as rb
from rawseeds_bench.cli import flags
from rawseeds_bench.cli.output import JsonFlag, print_json, say


def remove(ids: flags.IdsArgument, streams: flags.StreamsOption = None, as_json: JsonFlag = False) -> None:
    """Delete datasets, or some of their streams, from the store and the downloads. Your own files stay.

    \b
    Example:
      rawseeds-bench remove Bicocca_2009-02-25b --streams sick_rear
    """
    ids, names = flags.ids_and_streams(ids, streams)
    freed = {}
    for name in ids:
        freed[name] = size = rb.remove_dataset(name, names)
        if not as_json:
            say(f"{name}: removed {size / 1e6:.1f} MB" if size else f"{name}: nothing was stored")
    if as_json:
        print_json({"freed_bytes": freed})
