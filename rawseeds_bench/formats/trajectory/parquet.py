"""Trajectories in Parquet files."""

from rawseeds_bench.core import InputError
from rawseeds_bench.formats.table import MAX_ROWS, name_and_unit, table_from_text
from rawseeds_bench.formats.text import read_start
from rawseeds_bench.formats.trajectory.columns import poses_from_table
from rawseeds_bench.formats.trajectory.names import is_known
from rawseeds_bench.formats.trajectory.raw import PoseFile, RawPoses


def poses_from_parquet(source: PoseFile) -> RawPoses | None:
    """The columns go through the text reader, so that their names, units and faults mean the same."""
    if read_start(path := source.path, 4) != b"PAR1":
        return None
    import pyarrow as pa
    import pyarrow.csv
    import pyarrow.parquet

    try:
        with pyarrow.parquet.ParquetFile(path) as file:
            if file.metadata.num_rows > MAX_ROWS:
                raise InputError(path, f"has more than the limit of {MAX_ROWS:,} rows", "Thin it out.")
            names = [name for name in file.schema_arrow.names if is_known(name_and_unit(name)[0])]
            if len(names) < 3:
                cause = f"has the columns {', '.join(file.schema_arrow.names[:20])}"
                raise InputError(path, cause, "Name them timestamp, x, y and theta.")
            table = file.read(names)
        for index, field in enumerate(table.schema):
            if pa.types.is_timestamp(field.type):
                stamps = table.column(index).cast(pa.int64())
                table = table.set_column(index, f"timestamp_{field.type.unit}", stamps)
            elif pa.types.is_floating(field.type):
                table = table.set_column(index, field.name, table.column(index).cast(pa.float64()))
        text = pa.BufferOutputStream()
        pyarrow.csv.write_csv(table, text)
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(path, f"is not a readable Parquet file ({error})", "Write it again.") from error
    rows = table_from_text(path, text.getvalue().to_pybytes().decode(errors="replace"))
    return poses_from_table(rows, source)._replace(format="Parquet")
