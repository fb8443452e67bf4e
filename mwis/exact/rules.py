"""The reductions that run at every node of the search, with their inverses.

They are the cheap rules that a branch tends to set off: neighbourhood removal, simplicial weight
transfer, V-shapes and unconfined vertices (Xiao, Huang, Zhou and Ding), among them the dominated.
Unlike the reducer's, they work on a graph that can be restored.
"""

from enum import IntEnum
from typing import Annotated, Self

import numpy as np

from mwis.arrays import NONE, AnyArray, BoolArray, Int32Array
from mwis.exact.undoable import (
    UndoableGraph,
    add_weight,
    around,
    inherit_neighbours,
    lighten_all,
    mark_neighbours,
    remove,
    remove_all,
)
from mwis.jit import Struct, kernel, span

# To lift a step: the follower joins the set if the leader has, then the vertex if it is free.
STEP = np.dtype([(name, np.int32) for name in ("vertex", "fold", "leader", "follower")])
LARGEST_CONFINING_SET = 8
UNCONFINED = -2


class Fold(IntEnum):
    NONE = 0  # the vertex is simply included
    TRANSFER = 1  # its neighbours pay for displacing it
    MERGE = 2  # and the follower lives on only in the leader


class Rules(Struct):
    graph: UndoableGraph
    offset: int = 0
    steps: Annotated[AnyArray, STEP]
    step_end: int = 0
    suspects: Int32Array  # a stack of the vertices flagged so: they may have become unconfined
    suspect_end: int = 0
    confining: Int32Array

    @classmethod
    def of(cls, graph: UndoableGraph, largest: int) -> Self:
        return cls(
            graph=graph,
            steps=np.empty(largest, STEP),
            suspects=np.empty(largest, np.int32),
            confining=np.empty(LARGEST_CONFINING_SET, np.int32),
        )


@kernel
def fold_away(rules: Rules, v: int, fold: int, leader: int, follower: int) -> None:
    """Secure v's weight and remove it. The caller makes its neighbours pay for displacing it."""
    step = rules.steps[rules.step_end]
    step.vertex = v
    step.fold = fold
    step.leader = leader
    step.follower = follower
    rules.step_end += 1
    rules.offset += rules.graph.vertex[v].weight
    remove(rules.graph, v)


@kernel
def lift(rules: Rules, first_step: int, chosen: BoolArray) -> None:
    for i in range(rules.step_end - 1, first_step - 1, -1):
        step = rules.steps[i]
        if step.leader != NONE and chosen[step.leader]:
            chosen[step.follower] = True
        free = True
        for u in around(rules.graph, step.vertex):
            free &= not chosen[u]
        chosen[step.vertex] = free


@kernel
def include(rules: Rules, v: int) -> None:
    fold_away(rules, v, Fold.NONE.value, NONE, NONE)
    remove_all(rules.graph, around(rules.graph, v))


@kernel
def is_simplicial(graph: UndoableGraph, v: int) -> bool:
    degree = graph.vertex[v].degree
    for u in around(graph, v):
        if graph.vertex[u].degree < degree:
            return False
    mark = mark_neighbours(graph, v)
    for u in around(graph, v):
        shared = 0
        for other in around(graph, u):
            shared += graph.vertex[other].mark == mark
        if shared < degree - 1:
            return False
    return True


@kernel
def fold_v_shape(rules: Rules, v: int) -> bool:
    """Fold v unless it is lighter than both of its two neighbours, which are not adjacent."""
    graph = rules.graph
    light, heavy = around(graph, v)[0], around(graph, v)[1]
    if graph.vertex[light].weight > graph.vertex[heavy].weight:
        light, heavy = heavy, light
    weight = graph.vertex[v].weight
    if weight < graph.vertex[light].weight:
        return False
    fold = Fold.MERGE if graph.vertex[heavy].weight <= weight else Fold.TRANSFER
    fold_away(rules, v, fold.value, light, heavy)
    inherit_neighbours(graph, light, heavy)
    add_weight(graph, light, min(graph.vertex[heavy].weight - weight, 0))
    add_weight(graph, heavy, -weight)
    return True


@kernel
def reduce_vertex(rules: Rules, v: int) -> bool:
    """Apply the first rule that removes v by looking at N(v) alone."""
    graph = rules.graph
    weight = graph.vertex[v].weight
    neighbourhood = 0
    for u in around(graph, v):
        neighbourhood += graph.vertex[u].weight
    if weight >= neighbourhood:
        include(rules, v)
    elif is_simplicial(graph, v):
        fold_away(rules, v, Fold.TRANSFER.value, NONE, NONE)
        lighten_all(graph, around(graph, v), weight)
    else:
        return graph.vertex[v].degree == 2 and fold_v_shape(rules, v)
    return True


@kernel
def obstacle(graph: UndoableGraph, u: int, inside: int, beside: int) -> int:
    """What stops u from replacing its neighbours marked `inside` at no loss.

    UNCONFINED if nothing does; a vertex, if that alone can; otherwise NONE.
    """
    spare = graph.vertex[u].weight
    outside = count = 0
    last = NONE
    # Most calls end early, so the work is counted here.
    for other in span(graph.pool, graph.vertex[u].start, graph.vertex[u].degree):
        graph.work += 1
        record = graph.vertex[other]
        if record.mark == inside:
            spare -= record.weight
        elif record.mark != beside:
            outside += record.weight
            count += 1
            last = other
        if spare < 0 or (count > 1 and outside > spare):
            return NONE
    return UNCONFINED if outside <= spare else last


@kernel
def confine(rules: Rules, v: int) -> int:
    """Find vertices that are in every optimum if v is, and return their number.

    Zero means that the assumption fails: some optimum does without v.
    """
    graph = rules.graph
    graph.last_mark += 2
    inside, beside = graph.last_mark - 1, graph.last_mark
    size = 0
    newcomer = v
    while newcomer != NONE and size < LARGEST_CONFINING_SET:
        rules.confining[size] = newcomer
        size += 1
        graph.vertex[newcomer].mark = inside
        for u in around(graph, newcomer):
            graph.vertex[u].mark = beside
        newcomer = NONE
        for member in span(rules.confining, 0, size):
            for u in around(graph, member):
                if graph.vertex[u].weight >= graph.vertex[member].weight:
                    found = obstacle(graph, u, inside, beside)
                    if found == UNCONFINED:
                        return 0
                    newcomer = max(newcomer, found)
    return size


@kernel
def suspect(rules: Rules, v: int) -> None:
    if not rules.graph.vertex[v].suspect:
        rules.graph.vertex[v].suspect = True
        rules.suspects[rules.suspect_end] = v
        rules.suspect_end += 1


@kernel
def reduce_next(rules: Rules) -> bool:
    """Try the rules on one vertex near a change; return whether there was any."""
    graph = rules.graph
    if graph.changed_end > 0:
        graph.changed_end -= 1
        v = graph.changed[graph.changed_end]
        graph.vertex[v].changed = False
        if graph.vertex[v].weight > 0 and not reduce_vertex(rules, v):
            suspect(rules, v)
            for u in around(graph, v):
                suspect(rules, u)
    elif rules.suspect_end > 0:
        rules.suspect_end -= 1
        v = rules.suspects[rules.suspect_end]
        graph.vertex[v].suspect = False
        if graph.vertex[v].weight > 0 and confine(rules, v) == 0:
            remove(graph, v)
    else:
        return False
    return True
