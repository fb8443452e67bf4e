"""Funnel and desk: some optimum holds one of two adjacent sets (Xiao and Nagamochi, 2013).

Both expect N(v), with no unknown edge, in graph.subgraph.
"""

from mwis.arrays import NONE
from mwis.jit import kernel, lowest_bit
from mwis.reductions.adjacency import adjacent, is_inner, neighbours
from mwis.reductions.operations import (
    add_edge,
    decrease_weight,
    detach,
    has_room,
    join,
    remove,
    room_to_grow,
    room_to_join,
)
from mwis.reductions.rules.low_degree import can_copy
from mwis.reductions.rules.subgraph import everyone
from mwis.reductions.state import DynamicGraph, State, Subgraph
from mwis.reductions.trail import Step, record

MOST_FUNNEL_EDGES = 256


@kernel
def is_light_clique(subgraph: Subgraph, members: int, heaviest: int) -> bool:
    rest = members
    while rest:
        i = lowest_bit(rest)
        rest &= rest - 1
        if subgraph.weight[i] > heaviest or rest & ~subgraph.row[i]:
            return False
    return True


@kernel
def fold_funnel(graph: DynamicGraph, v: int, spout: int) -> bool:
    """The V-shape fold, with a clique in place of the lighter end."""
    subgraph = graph.subgraph
    u, weight = subgraph.member[spout], graph.vertex[v].weight
    needed = 0
    for i in range(subgraph.size):
        needed += room_to_join(graph, subgraph.member[i], u)
    if not has_room(graph, needed):
        return False
    loss = max(0, weight - graph.vertex[u].weight)
    graph.offset += weight
    detach(graph, v, State.IN)
    record(graph.trail, Step.BLOCKS, u, v)
    for i in range(subgraph.size):
        if i != spout and (subgraph.row[spout] >> i & 1 or subgraph.weight[i] <= loss):
            remove(graph, subgraph.member[i], State.OUT)
    for i in range(subgraph.size):
        x = subgraph.member[i]
        if i != spout and graph.vertex[x].state == State.OWNED:
            record(graph.trail, Step.IMPLIES, x, u)
            join(graph, x, u)
            decrease_weight(graph, x, loss)
    decrease_weight(graph, u, weight)
    return True


@kernel
def reduce_funnel(graph: DynamicGraph, v: int) -> bool:
    """If N(v) less some u is a clique of vertices no heavier than v, an optimum holds u or v."""
    subgraph = graph.subgraph
    for spout in range(subgraph.size):
        u, rest = subgraph.member[spout], everyone(subgraph) & ~(1 << spout)
        if (
            is_light_clique(subgraph, rest, graph.vertex[v].weight)
            and subgraph.size * graph.vertex[u].degree <= MOST_FUNNEL_EDGES
            and can_copy(graph, u)
        ):
            return fold_funnel(graph, v, spout)
    return False


@kernel
def fits_desk(graph: DynamicGraph, v: int, weight: int) -> bool:
    vertex = graph.vertex[v]
    return 3 <= vertex.degree <= 4 and vertex.weight == weight and is_inner(graph, v)


@kernel
def desk_legs(graph: DynamicGraph, a: int, c: int, b: int, d: int) -> tuple[int, int]:
    """N({a, c}) less b and d, with a single vertex given twice; NONE unless it fits a desk."""
    first = second = NONE
    for corner in (a, c):
        for u in neighbours(graph, corner):
            if u in (b, d, first, second):
                continue
            apart = u not in (a, c) and not adjacent(graph, u, b) and not adjacent(graph, u, d)
            if second != NONE or not apart or graph.vertex[u].weight != graph.vertex[a].weight:
                return NONE, NONE
            first, second = u, first
    return first, first if second == NONE else second


@kernel
def fold_desk(graph: DynamicGraph, a: int, c: int, b: int, d: int) -> bool:
    """Remove the cycle a, b, c, d and join its two pairs of legs."""
    near, far = desk_legs(graph, a, c, b, d), desk_legs(graph, b, d, a, c)
    if near[0] == NONE or far[0] == NONE:
        return False
    needed = 0
    for u in (*near, *far):
        needed += room_to_grow(graph, u, 2)
    if not has_room(graph, needed):
        return False
    graph.offset += 2 * graph.vertex[a].weight
    for stays, yields in ((a, b), (c, d)):
        detach(graph, stays, State.IN)
        detach(graph, yields, State.OUT)
        for u in near:
            record(graph.trail, Step.BLOCKS, u, stays)
            record(graph.trail, Step.IMPLIES, u, yields)
    for u in near:
        for z in far:
            if not adjacent(graph, u, z):
                add_edge(graph, u, z)
    return True


@kernel
def reduce_desk(graph: DynamicGraph, v: int) -> bool:
    """A chordless 4-cycle through v whose opposite corners have at most two more neighbours.

    The cycle and those neighbours must all weigh the same.
    """
    subgraph, weight = graph.subgraph, graph.vertex[v].weight
    if not fits_desk(graph, v, weight):
        return False
    for i in range(subgraph.size):
        for j in range(i):
            b, d = subgraph.member[i], subgraph.member[j]
            if subgraph.row[i] >> j & 1:
                continue
            if fits_desk(graph, b, weight) and fits_desk(graph, d, weight):
                for c in neighbours(graph, b):
                    closes = c != v and fits_desk(graph, c, weight) and adjacent(graph, c, d)
                    if closes and fold_desk(graph, v, c, b, d):
                        return True
    return False
