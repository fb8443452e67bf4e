"""The size that no set can exceed, at which a search may as well end. It never guides one."""

from dataclasses import dataclass, replace

import numpy as np

from mwis.algorithm import Clock
from mwis.arrays import NONE, BoolArray, Int32Array
from mwis.baselines.adjacency import Adjacency, adjacency_of, neighbours_of
from mwis.baselines.swaps import REMOVED, Swaps
from mwis.exact.batch import solve_whole
from mwis.graph.partitioned import Graph
from mwis.graph.transform import induced
from mwis.jit import SLICE, entry

# A search has stalled after this many sweeps' work without a gain, and as much as it did before.
STALLED_SWEEPS = 8
# The exact search gets this many sweeps of the graph, and some milliseconds on a small one.
EXACT_SWEEPS, LEAST_EXACT_WORK = 16, 16 * SLICE


@entry
def count_cliques(graph: Adjacency, homes: Int32Array, sizes: Int32Array, met: Int32Array) -> int:
    """Each vertex in turn joins a clique all of whose members it meets, or founds one."""
    count = 0
    for v in range(len(homes)):
        homes[v] = v
        for u in neighbours_of(graph, v):
            if u < v:
                met[homes[u]] += 1
                if met[homes[u]] == sizes[homes[u]]:
                    homes[v] = homes[u]
        for u in neighbours_of(graph, v):
            met[homes[u]] = 0
        sizes[homes[v]] += 1
        count += homes[v] == v
    return count


def size_ceiling(graph: Graph, inside: BoolArray, reached: int) -> int:
    """For the subgraph of the flagged vertices, in which a set has reached this size."""
    part = induced(replace(graph, weights=np.ones(graph.n, np.int64)), inside)
    cliques = count_cliques(adjacency_of(part), *np.zeros((3, part.n), np.int32))
    if cliques == reached:
        return cliques
    largest = solve_whole(part, LEAST_EXACT_WORK + EXACT_SWEEPS * (part.n + 2 * part.m))
    return cliques if largest is None else int(np.count_nonzero(largest))


@dataclass
class Ceiling:
    """It is worked out once: when the search stalls, if most of the time is still to be saved."""

    graph: Graph
    swaps: Swaps
    sweep: int
    clock: Clock
    size: int | None = None
    best_size: int = NONE
    stalled_at: int = 0

    def is_reached_by(self, best_size: int) -> bool:
        work, clock = self.swaps.work, self.clock
        if best_size > self.best_size or best_size == NONE:
            self.best_size = best_size
            self.stalled_at = work + max(STALLED_SWEEPS * self.sweep, work)
        elif self.size is None and work > self.stalled_at and clock.remaining() > clock.elapsed():
            inside = self.swaps.vertex["tightness"] < REMOVED
            self.size = size_ceiling(self.graph, inside, best_size)
        return best_size == self.size
