"""A hash of a graph and its weights. Results and the catalogue store it: it must never change.

It is a sum over vertices and edges, so neither the rank count nor the order of a list matters.
"""

import numpy as np

from mwis.arrays import Int32Array, Int64Array
from mwis.graph.complement import Complement
from mwis.graph.hashing import draw
from mwis.graph.partitioned import Graph
from mwis.graph.sharing import Sharing
from mwis.jit import entry

# Up to here a complement's hash is that of its edges, which takes time for every pair.
MOST_PAIRED = 1 << 16


@entry
def sum_of_hashes(
    offsets: Int64Array, neighbours: Int32Array, weights: Int64Array, ids: Int64Array
) -> int:
    total = np.uint64(0)
    for v in range(len(offsets) - 1):
        total += np.uint64(draw(~ids[v], weights[v]))
        for u in neighbours[offsets[v] : offsets[v + 1]]:
            total += np.uint64(draw(ids[v], ids[u]))
    return np.int64(total)  # type: ignore[return-value]


@entry
def sum_over_pairs(first: int, end: int, n: int) -> int:
    """Of the arcs of a complete graph that leave a block."""
    total = np.uint64(0)
    for v in range(first, end):
        total -= np.uint64(draw(v, v))
        for u in range(n):
            total += np.uint64(draw(v, u))
    return np.int64(total)  # type: ignore[return-value]


def fingerprint(graph: Graph) -> str:
    """Sixteen hexadecimal digits. Collective.

    Sets and complements have the hash of their expansion, unless that is very large.
    """
    return f"{sum(graph.comm.allgather(own_part(graph))) % 2**64:016x}"


def own_part(graph: Graph) -> int:
    if isinstance(graph, Complement):
        no_arcs = np.zeros(graph.owned + 1, np.int64)
        stated, end = graph.stated, graph.first + graph.owned
        vertices = sum_of_hashes(no_arcs, stated.neighbours, stated.weights, stated.global_ids())
        pairs = sum_over_pairs(graph.first, end, graph.n) if graph.n <= MOST_PAIRED else 0
        return pairs + 2 * vertices - own_part(stated)
    if not isinstance(graph, Sharing):
        return sum_of_hashes(graph.offsets, graph.neighbours, graph.weights, graph.global_ids())
    if graph.known_m is not None:
        return own_part(graph.stated if graph.known_m == graph.stated.m else graph.expand())
    if graph.comm.rank > 0:
        return own_part(graph.stated)
    sets = graph.sets
    ids = np.arange(sets.n + sets.resource_count)
    uses = sum_of_hashes(sets.offsets, sets.resources + np.int32(sets.n), ids, ids)
    return own_part(graph.stated) + uses
