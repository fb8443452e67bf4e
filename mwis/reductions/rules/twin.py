"""Twins: two vertices with the same neighbours are in the set together or not at all."""

from mwis.arrays import NONE
from mwis.jit import kernel
from mwis.reductions.adjacency import entries, is_inner, neighbours, set_marks
from mwis.reductions.operations import HUB, decrease_weight, detach, has_room, room_to_join
from mwis.reductions.rules.low_degree import can_copy
from mwis.reductions.rules.subproblems import reduce_subproblem
from mwis.reductions.state import DynamicGraph, State
from mwis.reductions.trail import Step, record


@kernel
def find_twin(graph: DynamicGraph, v: int) -> int:
    vertex, members = graph.vertex[v], neighbours(graph, v)
    narrowest = members[0]
    for u in members:
        if graph.vertex[u].length < graph.vertex[narrowest].length:
            narrowest = u
    if graph.vertex[narrowest].length > HUB:
        return NONE
    for u in entries(graph, narrowest):
        other = graph.vertex[u]
        alike = other.around == vertex.around and other.degree == vertex.degree
        if alike and u != v and other.state == State.OWNED:
            set_marks(graph, members, 1)
            shared = 0
            for z in entries(graph, u):
                shared += graph.mark[z]
            set_marks(graph, members, 0)
            if shared == vertex.degree:
                return int(u)
    return NONE


@kernel
def folds_at_once(graph: DynamicGraph, v: int) -> bool:
    """Whether merged twins of unit weight would vanish or fold to unit weight again."""
    needed = 0
    for u in neighbours(graph, v):
        if not can_copy(graph, u):
            return False
        needed += 3 * room_to_join(graph, u, u)
    return graph.vertex[v].degree == 3 and has_room(graph, needed)


@kernel
def reduce_twin(graph: DynamicGraph, v: int, unit_weights: bool) -> bool:
    """Merge a twin into v. With `unit_weights`, only where no heavier vertex remains."""
    twin = find_twin(graph, v)
    if twin == NONE or not is_inner(graph, v) or (unit_weights and not folds_at_once(graph, v)):
        return False
    record(graph.trail, Step.IMPLIES, v, twin)
    detach(graph, twin, State.OUT)
    decrease_weight(graph, v, -graph.vertex[twin].weight)
    if unit_weights:
        reduce_subproblem(graph, v)
    return True
