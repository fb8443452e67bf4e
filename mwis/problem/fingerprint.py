"""A hash of a graph and its weights. Results and the catalogue store it: it must never change.

It is a sum over vertices and edges, so neither the rank count nor the order of a list matters.
"""

import numpy as np

from mwis.arrays import Int32Array, Int64Array
from mwis.graph.hashing import draw
from mwis.graph.partitioned import Graph
from mwis.jit import entry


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


def fingerprint(graph: Graph) -> str:
    """Sixteen hexadecimal digits. Collective."""
    own = sum_of_hashes(graph.offsets, graph.neighbours, graph.weights, graph.global_ids())
    return f"{sum(graph.comm.allgather(own)) % 2**64:016x}"
