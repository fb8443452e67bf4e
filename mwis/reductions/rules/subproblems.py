"""Rules that solve a small neighbourhood: heavy vertex and the foldings (Lamm et al., 2019)."""

from mwis.arrays import NONE
from mwis.jit import kernel, lowest_bit, prefetch
from mwis.reductions.adjacency import entries, neighbours, set_marks, settle_account
from mwis.reductions.operations import (
    HUB,
    decrease_weight,
    detach,
    has_room,
    include,
    join,
    remove,
    room_to_join,
)
from mwis.reductions.rule_sets import Rule
from mwis.reductions.rules.low_degree import can_copy
from mwis.reductions.rules.single_edge import exclude_replaceable
from mwis.reductions.rules.subgraph import (
    clique_cover_bound,
    everyone,
    heavier_sets,
    read_neighbourhood,
    weight_of,
)
from mwis.reductions.state import DynamicGraph, Flag, State
from mwis.reductions.trail import Step, record


@kernel
def fold_heavier_set(graph: DynamicGraph, v: int, heavier: int) -> bool:
    """Fold N[v] into one vertex that stands for the only independent set heavier than v.

    That vertex is a member of the set. It only loses weight, so it may be an interface vertex.
    """
    subgraph = graph.subgraph
    keeper, pinned = NONE, 0
    for i in range(subgraph.size):
        u = subgraph.member[i]
        if heavier >> i & 1:
            if not can_copy(graph, u):
                keeper, pinned = u, pinned + 1
            elif pinned == 0 and (
                keeper == NONE or graph.vertex[u].degree > graph.vertex[keeper].degree
            ):
                keeper = u
    if pinned > 1:
        return False
    needed = 0
    for i in range(subgraph.size):
        if heavier >> i & 1 and subgraph.member[i] != keeper:
            needed += room_to_join(graph, keeper, subgraph.member[i])
    if not has_room(graph, needed):
        return False

    weight = graph.vertex[v].weight
    graph.offset += weight
    detach(graph, v, State.IN)
    record(graph.trail, Step.BLOCKS, keeper, v)
    for i in range(subgraph.size):
        if not heavier >> i & 1:
            remove(graph, subgraph.member[i], State.OUT)
    for i in range(subgraph.size):
        u = subgraph.member[i]
        if heavier >> i & 1 and u != keeper:
            record(graph.trail, Step.IMPLIES, keeper, u)
            join(graph, keeper, u)
            detach(graph, u, State.OUT)
    folded_weight = weight_of(subgraph, heavier) - weight
    decrease_weight(graph, keeper, graph.vertex[keeper].weight - folded_weight)
    return True


@kernel
def exclude_outweighed(graph: DynamicGraph, v: int, suspects: int) -> bool:
    """Exclude those suspects that are in no independent set of N(v) heavier than v."""
    subgraph, weight = graph.subgraph, graph.vertex[v].weight
    remaining = everyone(subgraph)
    while suspects:
        i = lowest_bit(suspects)
        suspects &= suspects - 1
        u, slack = subgraph.member[i], weight - subgraph.weight[i]
        if slack < 0 or graph.vertex[u].state != State.OWNED:
            continue
        outside = remaining & ~subgraph.row[i] & ~(1 << i)
        if heavier_sets(graph, outside, slack, 0):
            # The set just found clears its other members as well.
            suspects &= ~subgraph.found[0]
            continue
        remaining &= ~(1 << i)
        if weight_of(subgraph, outside) <= slack:
            exclude_replaceable(graph, u, weight_of(subgraph, outside))
        else:
            remove(graph, u, State.OUT)
            settle_account(graph, Rule.GENERALISED_FOLDING, True)
    return remaining != everyone(subgraph)


@kernel
def is_hopeless(graph: DynamicGraph, v: int) -> bool:
    """Whether every neighbour is in a set heavier than v, and two such sets differ.

    Then no rule applies that reads N(v). Most often one greedy set shows it, after a few lists:
    each neighbour is added to those of the set's members that it is not next to.
    """
    vertex, members, marks = graph.vertex[v], neighbours(graph, v), graph.mark
    weights, slack = graph.subgraph.weight, graph.slack
    doubtful = lightest = witness = 0
    for i in range(len(members)):
        weights[i] = graph.vertex[members[i]].weight
        prefetch(graph.edges, graph.vertex[members[i]].start)
        slack[i] = vertex.weight - weights[i]
        doubtful |= (slack[i] >= 0) << i
        lightest = i if weights[i] < weights[lightest] else lightest
        witness = i if weights[i] > weights[witness] else witness
        marks[members[i]] = i + 1
    free, apart, joined = (1 << len(members)) - 1, 0, 0
    while graph.vertex[members[witness]].length <= HUB:
        row = 0
        for u in entries(graph, members[witness]):
            row |= 1 << marks[u]
        joined |= row >> 1
        others = ~(row >> 1 | 1 << witness)
        free &= others
        apart |= free
        charge, heaviest = weights[witness], 0
        for i in range(len(members)):
            slack[i] -= charge * (others >> i & 1)
            doubtful &= ~((slack[i] < 0) << i)
            heaviest = max(heaviest, weights[i] * (free >> i & 1))
            witness = i if (heaviest == weights[i]) & (free >> i & 1 != 0) else witness
        if doubtful == 0 or free == 0:
            break
    set_marks(graph, members, 0)
    graph.triangle_votes += 1 if joined else -1
    if doubtful or not apart or vertex.around - weights[lightest] <= vertex.weight:
        return False
    vertex.flags |= 0 if joined else Flag.IN_NO_TRIANGLE.value
    return True


@kernel
def reduce_subproblem(graph: DynamicGraph, v: int) -> bool:
    """Compare v with the independent sets of N(v). This covers basic single-edge too."""
    read_neighbourhood(graph, v)
    subgraph = graph.subgraph
    count = heavier_sets(graph, everyone(subgraph), graph.vertex[v].weight, 1)
    if count == 0:
        include(graph, v)
        return settle_account(graph, Rule.HEAVY_VERTEX, True)
    settle_account(graph, Rule.HEAVY_VERTEX, False)
    heavier = subgraph.found[0]
    if count == 1 and subgraph.exact and fold_heavier_set(graph, v, heavier):
        whole = heavier == everyone(subgraph)
        rule = Rule.NEIGHBOURHOOD_FOLDING if whole else Rule.GENERALISED_FOLDING
        return settle_account(graph, rule, True)
    if exclude_outweighed(graph, v, everyone(subgraph) & ~heavier):
        return True
    return settle_account(graph, Rule.GENERALISED_FOLDING, False)


@kernel
def reduce_by_clique_cover(graph: DynamicGraph, v: int) -> bool:
    """Heavy vertex with a bound for α(N(v)) in place of a search."""
    for u in neighbours(graph, v):
        if graph.vertex[u].weight > graph.vertex[v].weight:
            return settle_account(graph, Rule.CLIQUE_COVER, False)
    read_neighbourhood(graph, v)
    heavy = clique_cover_bound(graph.subgraph) <= graph.vertex[v].weight
    if heavy:
        include(graph, v)
    return settle_account(graph, Rule.CLIQUE_COVER, heavy)
