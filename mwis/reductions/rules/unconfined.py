"""Unconfined vertices, with weights (Xiao, Huang, Zhou and Ding, 2021).

Suppose that every optimum holds the set S = {v}. A neighbour u of S that outweighs its neighbours
in S could be swapped in, so the optimum must hold enough of u's other neighbours to prevent that.
If they cannot, v is excluded; if one of them is indispensable, it joins S.
"""

from mwis.arrays import NONE
from mwis.jit import kernel
from mwis.reductions.adjacency import entries, neighbours, set_marks
from mwis.reductions.operations import HUB, remove
from mwis.reductions.state import DynamicGraph, State

NEXT_TO_SET = 1
IN_SET = 2
LARGEST_SET = 16
CONTRADICTION = -2


@kernel
def suppose_chosen(graph: DynamicGraph, v: int, count: int) -> int:
    """Add v to S. graph.candidates lists N[S]; returns its new length."""
    graph.mark[v], graph.candidates[count] = IN_SET, v
    count += 1
    for u in neighbours(graph, v):
        if not graph.mark[u]:
            graph.mark[u], graph.candidates[count] = NEXT_TO_SET, u
            count += 1
    return count


@kernel
def consequence(graph: DynamicGraph, u: int) -> int:
    """What the neighbour u of S forces into S: a vertex, NONE, or a CONTRADICTION."""
    slack, heaviest, heaviest_weight = graph.vertex[u].weight, NONE, 0
    for z in entries(graph, u):
        other = graph.vertex[z]
        if other.state == State.GHOST:
            # Another rank might have removed u.
            return NONE
        if other.state == State.OWNED and graph.mark[z] != NEXT_TO_SET:
            slack -= other.weight
            if not graph.mark[z] and other.weight > heaviest_weight:
                heaviest, heaviest_weight = z, other.weight
            if slack + heaviest_weight < 0:
                return NONE
    return CONTRADICTION if slack >= 0 else heaviest


@kernel
def reduce_unconfined(graph: DynamicGraph, v: int) -> bool:
    if graph.vertex[v].degree > HUB:
        return False
    count, chosen, lightest = suppose_chosen(graph, v, 0), 1, graph.vertex[v].weight
    forced, position, untested = NONE, 0, count
    # Go round N[S] until a whole round adds nothing.
    while untested > 0 and forced != CONTRADICTION:
        position = position + 1 if position + 1 < count else 0
        untested -= 1
        u = graph.candidates[position]
        child = graph.vertex[u]
        possible = child.weight >= lightest and child.length <= HUB and child.state == State.OWNED
        if not possible or graph.mark[u] == IN_SET:
            continue
        forced = consequence(graph, u)
        if forced >= 0 and chosen < LARGEST_SET:
            degree = graph.vertex[forced].degree
            if degree <= HUB and count + degree < len(graph.candidates):
                count = untested = suppose_chosen(graph, forced, count)
                chosen, lightest = chosen + 1, min(lightest, graph.vertex[forced].weight)
    set_marks(graph, graph.candidates[:count], 0)
    if forced == CONTRADICTION:
        remove(graph, v, State.OUT)
    return forced == CONTRADICTION
