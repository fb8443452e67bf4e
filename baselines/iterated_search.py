"""ARW's iterated local search: force a vertex in, descend by (1,2)-swaps, accept or undo.

A step is a change to a local optimum and the descent after it. An iteration is a step that
starts by forcing. Other steps cannot shrink the set: the first descent, OnlineMIS's reductions,
and the (1,1)-swap after an undone iteration.
"""

from typing import Annotated

import numpy as np

from mwis.arrays import NONE, AnyArray, BoolArray, Int32Array
from mwis.baselines.adjacency import neighbours_of
from mwis.baselines.isolation import is_reducible, reduce_isolated
from mwis.baselines.swaps import (
    REMOVED,
    Swaps,
    add_candidate,
    force,
    insert_random_free,
    is_removed,
    random_below,
    try_swap,
    undo,
)
from mwis.jit import Status, Struct, entry, kernel

# The forced vertex is the one that has been outside longest among this many.
SAMPLE_SIZE = 4
MOST_FORCED = 32
OUTSIDER = np.dtype([("vertex", np.int64), ("since", np.int64)])


class Search(Struct):
    swaps: Swaps
    online: bool  # whether isolated vertices are reduced
    iteration_limit: int
    outsiders: Annotated[AnyArray, OUTSIDER]  # the graph's vertices outside the accepted set
    slots: Int32Array  # each vertex's index in `outsiders`, or NONE
    outsider_count: int
    forced: Int32Array  # these stay in the set until no other swap is left
    reducible: Int32Array
    best: BoolArray
    changed: Int32Array  # where the accepted set may differ from the best
    is_changed: BoolArray
    forced_count: int = 0
    changed_count: int = 0
    accepted_size: int = 0
    best_size: int = NONE
    iterations: int = 0
    last_loss: int = 0  # the iteration that last made the accepted set smaller


@kernel
def perturb(search: Search) -> None:
    """Force in an old outsider; rarely, also i vertices near it, with probability 1 / 2^i."""
    swaps, outsiders = search.swaps, search.outsiders
    oldest = random_below(swaps, search.outsider_count)
    for _ in range(SAMPLE_SIZE - 1):
        slot = random_below(swaps, search.outsider_count)
        if outsiders[slot].since < outsiders[oldest].since:
            oldest = slot
    count = 1
    if random_below(swaps, 2 * swaps.size) == 0:
        count = 2
        while count < MOST_FORCED and random_below(swaps, 2):
            count += 1
    v = outsiders[oldest].vertex
    for _ in range(count):
        if not swaps.vertex[v].chosen and not is_removed(swaps, v):
            force(swaps, v)
            search.forced[search.forced_count] = v
            search.forced_count += 1
        if count > 1:
            v = random_neighbour(swaps, random_neighbour(swaps, v))
    search.iterations += 1


@kernel
def random_neighbour(swaps: Swaps, v: int) -> int:
    neighbours = neighbours_of(swaps.graph, v)
    return int(neighbours[random_below(swaps, len(neighbours))])


@kernel
def examine_candidate(search: Search) -> None:
    swaps = search.swaps
    swaps.candidate_count -= 1
    x = swaps.candidates[swaps.candidate_count]
    swaps.vertex[x].candidate = False
    for i in range(search.forced_count):
        if search.forced[i] == x:
            return
    if swaps.vertex[x].chosen:
        try_swap(swaps, x)


@kernel
def is_acceptable(search: Search) -> bool:
    """A smaller set passes at most once in as many iterations as the set has members."""
    swaps = search.swaps
    loss = search.accepted_size - swaps.size
    if loss <= 0:
        return True
    if search.iterations - search.last_loss < search.accepted_size:
        return False
    odds = loss * (search.best_size - swaps.size)
    if random_below(swaps, min(1 + odds, REMOVED)) > 0:
        return False
    search.last_loss = search.iterations
    return True


@kernel
def update_outsiders(search: Search, v: int) -> None:
    outsiders, slot = search.outsiders, search.slots[v]
    if not search.swaps.vertex[v].chosen and not is_removed(search.swaps, v):
        if slot == NONE:
            slot = search.slots[v] = search.outsider_count
            search.outsider_count += 1
        outsiders[slot].vertex = v
        outsiders[slot].since = search.iterations
    elif slot != NONE:
        search.outsider_count -= 1
        outsiders[slot] = outsiders[search.outsider_count]
        search.slots[outsiders[slot].vertex] = slot
        search.slots[v] = NONE


@kernel
def accept(search: Search) -> None:
    """Empty the log, and bring the best set up to date if this one is larger."""
    swaps = search.swaps
    for i in range(swaps.log_count):
        v = swaps.log[i].vertex
        swaps.vertex[v].logged = False
        update_outsiders(search, v)
        if swaps.vertex[v].chosen != swaps.log[i].was_chosen and not search.is_changed[v]:
            search.is_changed[v] = True
            search.changed[search.changed_count] = v
            search.changed_count += 1
    swaps.log_count = 0
    search.accepted_size = swaps.size
    if swaps.size > search.best_size:
        for i in range(search.changed_count):
            v = search.changed[i]
            search.best[v] = swaps.vertex[v].chosen
            search.is_changed[v] = False
        search.changed_count = 0
        search.best_size = swaps.size


@kernel
def end_step(search: Search) -> None:
    """Accept or undo; then start a step that cannot shrink the set, if there is cause for one."""
    swaps = search.swaps
    undone = not is_acceptable(search)
    if undone:
        undo(swaps)
    # A reduction cannot be undone, so those met on the way wait until now.
    count = 0
    for i in range(swaps.log_count if search.online else 0):
        search.reducible[count] = swaps.log[i].vertex
        count += is_reducible(swaps, swaps.log[i].vertex)
    accept(search)
    if undone:
        v = search.outsiders[random_below(swaps, search.outsider_count)].vertex
        if swaps.vertex[v].tightness == 1:
            force(swaps, v)
    for i in range(count):
        if not is_removed(swaps, search.reducible[i]):
            reduce_isolated(swaps, search.reducible[i])


@entry
def search_on(search: Search, budget: int) -> Status:
    """DONE once the iterations are used up or no vertex is left to force."""
    swaps = search.swaps
    limit = swaps.work + budget
    while swaps.work < limit:
        if swaps.free_count > 0:
            insert_random_free(swaps)
        elif swaps.candidate_count > 0:
            examine_candidate(search)
        elif search.forced_count > 0:
            search.forced_count -= 1
            add_candidate(swaps, search.forced[search.forced_count])
        elif swaps.log_count > 0 or search.best_size == NONE:
            end_step(search)
        elif search.outsider_count > 0 and search.iterations < search.iteration_limit:
            perturb(search)
        else:
            return Status.DONE
    return Status.BUDGET_SPENT


def new_search(swaps: Swaps, online: bool, iterations: int | None) -> Search:
    """A search from the maximal set of `swaps`, whose log must reach back to the empty set."""
    n = len(swaps.vertex)
    vertices = np.flatnonzero(~swaps.vertex["chosen"] & (swaps.vertex["tightness"] < REMOVED))
    outsiders = np.zeros(n, OUTSIDER)
    outsiders["vertex"][: len(vertices)] = vertices
    slots = np.full(n, NONE, np.int32)
    slots[vertices] = np.arange(len(vertices))
    return Search(
        swaps=swaps,
        online=online,
        iteration_limit=np.iinfo(np.int64).max if iterations is None else iterations,
        outsiders=outsiders,
        slots=slots,
        outsider_count=len(vertices),
        forced=np.empty(MOST_FORCED, np.int32),
        reducible=np.empty(n, np.int32),
        best=np.zeros(n, np.bool_),
        changed=np.empty(n, np.int32),
        is_changed=np.zeros(n, np.bool_),
    )
