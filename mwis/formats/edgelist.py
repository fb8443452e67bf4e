"""Edge lists and tables whose vertices are numbers. Other tables go on to `named_edges`."""

import numpy as np

from mwis.arrays import AnyArray, Int64Array
from mwis.formats.contents import Contents, Request, contents_of_edges
from mwis.formats.edge_tables import EdgeTable, examine, title_warnings
from mwis.formats.records import Dialect, read_records
from mwis.formats.source import on_root
from mwis.formats.tables import kernel_separator
from mwis.graph.build import even_boundaries
from mwis.graph.capacity import require_room
from mwis.graph.labels import Ascending
from mwis.graph.numbering import renumber


def read(request: Request) -> Contents:
    comm, source, named = request.comm, request.source, request.named_vertices
    table = on_root(comm, source.name, lambda: examine(source, request.options.header))
    ends: list[AnyArray] | None = None
    if table.numeric and table.columns == (0, 1) and not comm.any(isinstance(named, list)):
        ends = [np.empty(0, np.int32), np.empty(0, np.int32)]
        if table.first is not None:
            dialect = Dialect(separator=kernel_separator(table.separator))
            records = read_records(comm, source, table.first.start, dialect)
            ends = records.ends if records else None
    if ends is None:
        from mwis.formats.named_edges import read_table

        return read_table(request, table)
    warnings = title_warnings(source, table) + warn_of_counts(request, table, ends)
    contents = contents_of_ids(request, ends, np.array(named, np.int64))
    contents.warnings += warnings
    return contents


def contents_of_ids(request: Request, ends: list[AnyArray], isolated: Int64Array) -> Contents:
    """The vertices are the ids that occur, in ascending order. Collective."""
    comm, source = request.comm, request.source
    ids = renumber(comm, [*ends, isolated, ids_by_position(request, ends)])
    n = comm.sum(len(ids))
    require_room(comm, n, comm.sum(len(ends[0])) // 2, source.note("the graph"))
    return contents_of_edges(comm, n, ends, Ascending(ids))


def ids_by_position(request: Request, ends: list[AnyArray]) -> Int64Array:
    """The ids that a bare list of weights stands for, if the edges show where they start."""
    comm, weights = request.comm, request.weight_file
    if weights is None or weights.keys is not None:
        return np.empty(0, np.int64)
    count = comm.sum(len(weights.values))
    lowest = comm.min(min(int(column.min(initial=count)) for column in ends))
    highest = comm.max(max(int(column.max(initial=0)) for column in ends))
    if (lowest == 0 and highest < count) or (lowest > 0 and highest == count):
        start, end = even_boundaries(count, comm.size)[comm.rank : comm.rank + 2]
        return np.arange(start, end) + (lowest > 0)
    return np.empty(0, np.int64)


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
