"""Rules that exclude neighbours of v: domination, basic and extended single-edge.

They never pair v with a ghost, nor exclude one.
"""

from mwis.jit import kernel, prefetch
from mwis.reductions.adjacency import entries, neighbours, set_marks, settle_account
from mwis.reductions.operations import HUB, remove
from mwis.reductions.rule_sets import Rule
from mwis.reductions.state import DynamicGraph, State

# So few candidates are quicker to test one by one.
FEW = 2
MOST_WITNESSES = 8
# After so many candidates have failed, a hub is left alone.
MOST_FAILURES = 8


@kernel
def exclude_replaceable(graph: DynamicGraph, u: int, outside_weight: int) -> bool:
    """Exclude u, which a neighbour can replace. With nothing outside N[u], that is domination."""
    remove(graph, u, State.OUT)
    rule = Rule.DOMINATION if outside_weight == 0 else Rule.BASIC_SINGLE_EDGE
    return settle_account(graph, rule, True)


@kernel
def exclude_if_replaceable(graph: DynamicGraph, v: int, u: int) -> bool:
    vertex = graph.vertex[v]
    if graph.vertex[u].length > HUB + 8 * vertex.degree:
        return False
    listed, uncovered = entries(graph, u), 0
    set_marks(graph, listed, 1)
    for z in entries(graph, v):
        if not graph.mark[z] and graph.vertex[z].state <= State.GHOST:
            uncovered += graph.vertex[z].weight
            if uncovered > vertex.weight:
                break
    set_marks(graph, listed, 0)
    if uncovered > vertex.weight:
        return False
    return exclude_replaceable(graph, u, uncovered - graph.vertex[u].weight)


@kernel
def drop_candidates(graph: DynamicGraph, witness: int, count: int) -> int:
    """Charge the witness's weight to the candidates not next to it; keep those that can pay."""
    if graph.vertex[witness].length > HUB + 8 * count:
        return count
    listed = entries(graph, witness)
    set_marks(graph, listed, 1)
    kept = 0
    for i in range(count):
        u, slack = graph.candidates[i], graph.slack[i]
        if u != witness and not graph.mark[u]:
            slack -= graph.vertex[witness].weight
        graph.candidates[kept], graph.slack[kept] = u, slack
        kept += slack >= 0
    set_marks(graph, listed, 0)
    return kept


@kernel
def reduce_basic_single_edge(graph: DynamicGraph, v: int) -> bool:
    """Exclude each neighbour u with w(N(v) \\ N(u)) <= w(v), a set that holds u itself.

    Most candidates are ruled out together, by a few neighbours of v that they are not next to.
    """
    vertex, members = graph.vertex[v], neighbours(graph, v)
    count, failures, heaviest = 0, 0, members[0]
    for u in members:
        neighbour = graph.vertex[u]
        prefetch(graph.edges, neighbour.start)
        if neighbour.weight > graph.vertex[heaviest].weight:
            heaviest = u
        possible = neighbour.weight <= vertex.weight and neighbour.around >= vertex.around
        if possible and neighbour.state == State.OWNED and count < len(graph.candidates):
            graph.candidates[count], graph.slack[count] = u, vertex.weight - neighbour.weight
            count += 1
    if count > FEW:
        count = drop_candidates(graph, heaviest, count)
    # Lists are often in spatial order, and witnesses from all sides rule out more.
    for i in range(min(MOST_WITNESSES, len(members))):
        witness = members[i * (len(members) - 1) // (min(MOST_WITNESSES, len(members)) - 1)]
        if count > FEW and witness != heaviest:
            count = drop_candidates(graph, witness, count)
    live = graph.live
    for u in graph.candidates[:count]:
        if not exclude_if_replaceable(graph, v, u) and len(members) > HUB:
            failures += 1
            if failures == MOST_FAILURES:
                break
    return graph.live < live or settle_account(graph, Rule.BASIC_SINGLE_EDGE, False)


@kernel
def reduce_extended_single_edge(graph: DynamicGraph, v: int) -> bool:
    """If w(N(v)) - w(u) <= w(v), some optimum holds u or v: exclude their common neighbours."""
    vertex, members = graph.vertex[v], neighbours(graph, v)
    live = graph.live
    for u in members:
        neighbour = graph.vertex[u]
        decisive = vertex.around - neighbour.weight <= vertex.weight
        if decisive and neighbour.state == State.OWNED and neighbour.length <= HUB:
            set_marks(graph, entries(graph, u), 1)
            for z in members:
                if graph.mark[z] and graph.vertex[z].state == State.OWNED:
                    remove(graph, z, State.OUT)
            set_marks(graph, entries(graph, u), 0)
            if graph.live < live:
                break
    return settle_account(graph, Rule.EXTENDED_SINGLE_EDGE, graph.live < live)
