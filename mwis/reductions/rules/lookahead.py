"""Peeling the vertex that a V-shape would make, without making it.

Between peels, most folded vertices are rated so high that they go at once. That is the same as
peeling the lighter end, and needs only the two ends' ratings. They are summed on the way from the
centre's rank, by the heavier end's, to the lighter end's. The advice may be outdated when it
arrives, which can cost weight but not independence.
"""

from mwis.arrays import NONE
from mwis.jit import kernel
from mwis.reductions.messages import global_id_of, owner_of, post
from mwis.reductions.peeling import peel
from mwis.reductions.state import DynamicGraph, Kind, State


@kernel
def surcharge(graph: DynamicGraph, centre: int, heavy: int) -> int:
    """Half of what folding would add to the lighter end's rating: close calls are worth a fold."""
    weight, end = graph.vertex[centre].weight, graph.vertex[heavy]
    return int(end.around - weight - min(weight, end.weight)) >> 1


@kernel
def peel_if_due(graph: DynamicGraph, light: int, extra: int) -> bool:
    vertex = graph.vertex[light]
    due = vertex.state == State.OWNED and vertex.around - vertex.weight >= graph.threshold - extra
    if due:
        peel(graph, light)
    return bool(due)


@kernel
def look_ahead(graph: DynamicGraph, centre: int, light: int, heavy: int) -> None:
    """For a V-shape that has a ghost end."""
    border = graph.border
    centre_id, light_id = global_id_of(border, centre), global_id_of(border, light)
    rank = owner_of(border, light)
    if graph.vertex[heavy].state == State.OWNED:
        post(border, rank, Kind.RATED, light_id, surcharge(graph, centre, heavy), centre_id, NONE)
    else:
        heavy_id = global_id_of(border, heavy)
        post(border, owner_of(border, heavy), Kind.RATE, heavy_id, light_id, centre_id, rank)
