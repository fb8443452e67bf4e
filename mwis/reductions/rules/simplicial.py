"""Simplicial vertex and simplicial weight transfer (Lamm et al., 2019)."""

from mwis.jit import kernel
from mwis.reductions.adjacency import entries, neighbours, set_marks, settle_account
from mwis.reductions.operations import HUB, include
from mwis.reductions.rule_sets import Rule
from mwis.reductions.rules.low_degree import transfer_weight
from mwis.reductions.state import DynamicGraph, State


@kernel
def is_simplicial(graph: DynamicGraph, v: int) -> bool:
    members = neighbours(graph, v)
    degree, hubs = len(members), 0
    for u in members:
        if graph.vertex[u].degree < degree:
            return False
        hubs += graph.vertex[u].length > HUB + 4 * degree
    if hubs > 1:
        return False
    set_marks(graph, members, 1)
    complete = True
    for u in members:
        # One hub's edges show in the other members' lists.
        if complete and graph.vertex[u].length <= HUB + 4 * degree:
            shared = 0
            for z in entries(graph, u):
                shared += graph.mark[z]
            complete = shared == degree - 1
    set_marks(graph, members, 0)
    return complete


@kernel
def reduce_simplicial(graph: DynamicGraph, v: int) -> bool:
    """If N(v) is a clique: include v if it is the heaviest, else transfer its weight."""
    if not is_simplicial(graph, v):
        return settle_account(graph, Rule.SIMPLICIAL_VERTEX, False)
    heaviest, at_border, best = 0, False, v
    for u in neighbours(graph, v):
        neighbour = graph.vertex[u]
        heaviest = max(heaviest, neighbour.weight)
        at_border |= neighbour.state == State.GHOST
        # Members of v's degree are simplicial too. The heaviest removes all the others at once.
        same_degree = neighbour.degree == graph.vertex[v].degree and neighbour.state == State.OWNED
        if same_degree and neighbour.weight > graph.vertex[best].weight:
            best = u
    if graph.vertex[best].weight >= heaviest:
        include(graph, best)
        return settle_account(graph, Rule.SIMPLICIAL_VERTEX, True)
    if not at_border:
        transfer_weight(graph, best)
    return settle_account(graph, Rule.WEIGHT_TRANSFER, not at_border)
