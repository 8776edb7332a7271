"""Delimited text as people and spreadsheets save it: bytes in, rows out."""

from rawseeds_bench.formats.table.cells import choose_delimiter, name_and_unit, parse_number, split_cells
from rawseeds_bench.formats.table.reading import (
    MAX_ROWS,
    Table,
    check_row_count,
    cut_line_warning,
    read_table,
    table_from_text,
)
from rawseeds_bench.formats.table.writing import spreadsheet_safe, write_maybe_gzipped, write_table
