"""OnlineMIS's reduction: a vertex whose at most two neighbours form a clique joins for good.

The neighbours are only marked as removed, so the graph is never rebuilt.
"""

from mwis.arrays import NONE
from mwis.baselines.adjacency import neighbours_of
from mwis.baselines.swaps import REMOVED, Swaps, force, is_removed, log_change
from mwis.jit import entry, kernel

# Two hubs are not tested for adjacency: each common neighbour would read one of their lists.
LONGEST_LIST_READ = 1024


@kernel
def known_adjacent(swaps: Swaps, u: int, v: int) -> bool:
    if len(neighbours_of(swaps.graph, u)) > len(neighbours_of(swaps.graph, v)):
        u, v = v, u
    shorter = neighbours_of(swaps.graph, u)
    if len(shorter) <= LONGEST_LIST_READ:
        for w in shorter:
            swaps.work += 1
            if w == v:
                return True
    return False


@kernel
def is_reducible(swaps: Swaps, v: int) -> bool:
    """Whether v is isolated in the paper's sense, and has not been reduced yet."""
    if is_removed(swaps, v):
        return False
    first = second = NONE
    for u in neighbours_of(swaps.graph, v):
        if not is_removed(swaps, u):
            if second != NONE:
                return False
            first, second = u, first
    if first == NONE:
        return not swaps.vertex[v].chosen
    return second == NONE or known_adjacent(swaps, first, second)


@kernel
def reduce_isolated(swaps: Swaps, v: int) -> None:
    """At most one neighbour has to leave the set for v, so the set does not shrink."""
    if not swaps.vertex[v].chosen:
        force(swaps, v)
    for u in neighbours_of(swaps.graph, v):
        if not is_removed(swaps, u):
            log_change(swaps, u)
            swaps.vertex[u].tightness += REMOVED


@entry
def reduce_range(swaps: Swaps, start: int, end: int) -> None:
    for v in range(start, end):
        if is_reducible(swaps, v):
            reduce_isolated(swaps, v)
