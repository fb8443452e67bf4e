"""An independent set under incremental (1,2)-swaps: one vertex out, two in.

Andrade, Resende and Werneck, "Fast Local Search for the Maximum Independent Set Problem". A
vertex's tightness is its number of neighbours in the set. A member is a candidate for a swap when
it joins and when a neighbour is left with it alone, so none is examined twice without cause.
Changes are logged, to be undone in time proportional to them.
"""

from typing import Annotated

import numpy as np

from mwis.arrays import NONE, AnyArray, BoolArray, Int32Array
from mwis.baselines.adjacency import Adjacency, adjacency_of, neighbours_of
from mwis.baselines.priorities import priority, salt_of
from mwis.graph.partitioned import Graph
from mwis.jit import Struct, entry, kernel, span

# Added to the tightness of a vertex that leaves the graph, which then fits no move.
REMOVED = 1 << 30
MOST_PAIRS = 100
# Up to this many free vertices stay in the cache, in whatever order they are drawn.
FEW_FREE = 1024

VERTEX = np.dtype(
    [
        ("tightness", np.int32),
        ("mate", np.int32),  # the XOR of the neighbours in the set: the only one, if 1-tight
        ("seen_from", np.int32),  # some neighbour, or NONE
        ("chosen", np.bool_),
        ("listed_free", np.bool_),
        ("candidate", np.bool_),
        ("logged", np.bool_),
    ],
    align=True,
)
CHANGE = np.dtype([("vertex", np.int32), ("was_chosen", np.bool_)], align=True)


class Swaps(Struct):
    graph: Adjacency
    vertex: Annotated[AnyArray, VERTEX]
    free: Int32Array  # every vertex that could join, and some that no longer can
    candidates: Int32Array
    log: Annotated[AnyArray, CHANGE]
    one_tight: Int32Array
    salt: int
    free_count: int = 0
    candidate_count: int = 0
    log_count: int = 0
    size: int = 0
    draws: int = 0
    work: int = 0
    swaps_made: int = 0


@kernel
def random_below(swaps: Swaps, limit: int) -> int:
    """For limits up to 2^32."""
    swaps.draws += 1
    return (priority(swaps.salt, swaps.draws) >> 31) * limit >> 31


@kernel
def is_removed(swaps: Swaps, v: int) -> bool:
    return bool(swaps.vertex[v].tightness >= REMOVED)


@kernel
def is_free(swaps: Swaps, v: int) -> bool:
    return bool(swaps.vertex[v].tightness == 0 and not swaps.vertex[v].chosen)


@kernel
def log_change(swaps: Swaps, v: int) -> None:
    """Call it before changing v."""
    if not swaps.vertex[v].logged:
        swaps.vertex[v].logged = True
        swaps.log[swaps.log_count].vertex = v
        swaps.log[swaps.log_count].was_chosen = swaps.vertex[v].chosen
        swaps.log_count += 1


@kernel
def add_candidate(swaps: Swaps, v: int) -> None:
    if not swaps.vertex[v].candidate:
        swaps.vertex[v].candidate = True
        swaps.candidates[swaps.candidate_count] = v
        swaps.candidate_count += 1


@kernel
def flip(swaps: Swaps, v: int) -> None:
    """Move v into or out of the set, leaving the log and the lists alone."""
    vertex = swaps.vertex
    step = -1 if vertex[v].chosen else 1
    vertex[v].chosen = step > 0
    swaps.size += step
    neighbours = neighbours_of(swaps.graph, v)
    swaps.work += 1 + len(neighbours)
    for u in neighbours:
        vertex[u].tightness += step
        vertex[u].mate ^= v


@kernel
def insert(swaps: Swaps, v: int) -> None:
    log_change(swaps, v)
    flip(swaps, v)
    add_candidate(swaps, v)


@kernel
def evict(swaps: Swaps, v: int) -> None:
    """Take v out for a neighbour that has joined or is about to."""
    log_change(swaps, v)
    flip(swaps, v)
    vertex = swaps.vertex
    for u in neighbours_of(swaps.graph, v):
        if vertex[u].tightness == 1:
            add_candidate(swaps, vertex[u].mate)
        elif vertex[u].tightness == 0 and not vertex[u].listed_free:
            vertex[u].listed_free = True
            swaps.free[swaps.free_count] = u
            swaps.free_count += 1


@kernel
def force(swaps: Swaps, v: int) -> None:
    """Put v in the set, and its neighbours out."""
    for u in neighbours_of(swaps.graph, v):
        if swaps.vertex[u].chosen:
            evict(swaps, u)
    insert(swaps, v)


@kernel
def insert_random_free(swaps: Swaps) -> None:
    i = random_below(swaps, swaps.free_count)
    v = swaps.free[i]
    swaps.free_count -= 1
    swaps.free[i] = swaps.free[swaps.free_count]
    swaps.vertex[v].listed_free = False
    if is_free(swaps, v):
        insert(swaps, v)


@kernel
def has_free_neighbour(swaps: Swaps, v: int) -> bool:
    for u in neighbours_of(swaps.graph, v):
        swaps.work += 1
        if is_free(swaps, u):
            return True
    return False


@kernel
def insert_uncontested(swaps: Swaps) -> None:
    """Insert the free vertices that have no free neighbour, and so join in any order of draws.

    Drawing a hub's leaves one by one would miss the cache several times for each.
    """
    listed = span(swaps.free, 0, swaps.free_count)
    swaps.free_count = 0
    for v in listed:
        if is_free(swaps, v) and not has_free_neighbour(swaps, v):
            swaps.vertex[v].listed_free = False
            insert(swaps, v)
        else:
            swaps.free[swaps.free_count] = v
            swaps.free_count += 1


@kernel
def random_pair(swaps: Swaps, count: int) -> tuple[int, int]:
    """One of the first MOST_PAIRS non-adjacent pairs in `one_tight[:count]`, or NONE twice."""
    first = second = NONE
    pairs = 0
    for i in range(count - 1):
        v = swaps.one_tight[i]
        neighbours = neighbours_of(swaps.graph, v)
        swaps.work += len(neighbours)
        for u in neighbours:
            swaps.vertex[u].seen_from = v
        for j in range(i + 1, count):
            if swaps.vertex[swaps.one_tight[j]].seen_from != v:
                pairs += 1
                if pairs == 1 or random_below(swaps, pairs) == 0:
                    first, second = v, swaps.one_tight[j]
                if pairs == MOST_PAIRS:
                    return first, second
    return first, second


@kernel
def try_swap(swaps: Swaps, x: int) -> None:
    """Replace the member x by two of its 1-tight neighbours, if two are not adjacent."""
    count = 0
    neighbours = neighbours_of(swaps.graph, x)
    swaps.work += len(neighbours)
    for u in neighbours:
        swaps.one_tight[count] = u
        count += swaps.vertex[u].tightness == 1
    if count < 2:
        return
    first, second = random_pair(swaps, count)
    if first != NONE:
        evict(swaps, x)
        insert(swaps, first)
        insert(swaps, second)
        swaps.swaps_made += 1
        if swaps.free_count > FEW_FREE:
            insert_uncontested(swaps)


@kernel
def undo(swaps: Swaps) -> None:
    """Go back to the set from which the log starts."""
    for i in range(swaps.log_count):
        if swaps.vertex[swaps.log[i].vertex].chosen != swaps.log[i].was_chosen:
            flip(swaps, swaps.log[i].vertex)


@entry
def force_flagged(swaps: Swaps, flags: BoolArray) -> None:
    for v in range(len(flags)):
        if flags[v]:
            force(swaps, v)


def removed_count(swaps: Swaps) -> int:
    return int(np.count_nonzero(swaps.vertex["tightness"] >= REMOVED))


def new_swaps(graph: Graph, seed: int, cut: BoolArray, initial: BoolArray | None) -> Swaps:
    """The initial set, or none, in a one-rank graph. A member of it is not cut.

    Of two adjacent members the later stays.
    """
    vertex = np.zeros(graph.n, VERTEX)
    vertex["seen_from"] = NONE
    vertex["tightness"][cut if initial is None else cut & ~initial] = REMOVED
    swaps = Swaps(
        graph=adjacency_of(graph),
        vertex=vertex,
        free=np.empty(graph.n, np.int32),
        candidates=np.empty(graph.n, np.int32),
        log=np.empty(graph.n, CHANGE),
        one_tight=np.empty(graph.n, np.int32),
        salt=salt_of(seed, 0),
    )
    if initial is not None:
        force_flagged(swaps, np.array(initial))
    return swaps
