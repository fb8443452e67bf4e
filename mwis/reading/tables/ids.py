"""Edges whose ends are numbers, which may have gaps."""

import numpy as np

from mwis.arrays import AnyArray, Int64Array
from mwis.graph.build import even_boundaries
from mwis.graph.capacity import require_room
from mwis.graph.numbering import renumber
from mwis.problem.labels import Ascending
from mwis.reading.contents import Contents, Request, contents_of_edges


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
