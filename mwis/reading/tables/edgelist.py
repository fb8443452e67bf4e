"""Edge lists and tables whose vertices are numbers. Other tables go on to `named_edges`."""

import numpy as np

from mwis.arrays import AnyArray
from mwis.reading.contents import Contents, Request
from mwis.reading.tables.ids import contents_of_ids
from mwis.reading.tables.layout import EdgeTable, examine, title_warnings
from mwis.reading.tables.named_edges import read_table
from mwis.reading.tables.rows import separator_byte
from mwis.reading.text.records import Dialect, read_records
from mwis.reading.text.source import on_root


def read(request: Request) -> Contents:
    comm, source, named = request.comm, request.source, request.named_vertices
    table = on_root(comm, source.name, lambda: examine(source, request.options.header))
    ends: list[AnyArray] | None = None
    if table.numeric and table.columns == (0, 1) and not comm.any(isinstance(named, list)):
        ends = [np.empty(0, np.int32), np.empty(0, np.int32)]
        if table.first is not None:
            dialect = Dialect(separator=separator_byte(table.separator))
            records = read_records(comm, source, table.first.start, dialect)
            ends = records.ends if records else None
    if ends is None:
        return read_table(request, table)
    warnings = title_warnings(source, table) + warn_of_counts(request, table, ends)
    contents = contents_of_ids(request, ends, np.array(named, np.int64))
    contents.warnings += warnings
    return contents


def warn_of_counts(request: Request, table: EdgeTable, ends: list[AnyArray]) -> list[str]:
    """Some lists start with the line 'n m', which looks like an edge."""
    comm, line = request.comm, table.first
    rows = comm.sum(len(ends[0]))
    words = line.words() if line else []
    if not line or len(words) != 2 or not words[0].isdigit() or words[1] != b"%d" % (rows - 1):
        return []
    above = sum(int(np.count_nonzero(column > int(words[0]))) for column in ends)
    if rows < 4 or comm.sum(above) > (rows - 1 > int(words[0])):
        return []
    advice = "if it gives the numbers of vertices and edges, use --format vr or --header"
    return [request.source.note(f"took '{line}' for an edge; {advice}", line.number)]
