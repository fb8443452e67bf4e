"""A neighbourhood as a small graph of bit rows, and searches for heavy sets in it."""

from mwis.jit import kernel, lowest_bit
from mwis.reductions.adjacency import entries, neighbours, prefetch_lists, set_marks
from mwis.reductions.operations import HUB
from mwis.reductions.state import DynamicGraph, Flag, State, Subgraph

# A search that takes more branches gives up.
MOST_BRANCHES = 4096
TOO_MANY = 1 << 30


@kernel
def read_neighbourhood(graph: DynamicGraph, v: int) -> None:
    """Fill graph.subgraph with N(v), which has at most LARGEST_SUBGRAPH vertices."""
    subgraph, marks, members = graph.subgraph, graph.mark, neighbours(graph, v)
    prefetch_lists(graph, members)
    subgraph.size = len(members)
    for i in range(len(members)):
        u = members[i]
        subgraph.member[i], subgraph.weight[i], marks[u] = u, graph.vertex[u].weight, i + 1
    hubs = ghosts = joined = 0
    for i in range(len(members)):
        row = 0
        ghosts += graph.vertex[members[i]].state == State.GHOST
        if graph.vertex[members[i]].length > HUB:
            hubs |= 1 << i
        else:
            for u in entries(graph, members[i]):
                row |= 1 << marks[u]
        # Bit 0 has collected the unmarked vertices.
        subgraph.row[i] = (row >> 1) & (2**63 - 1)
        joined |= subgraph.row[i]
    set_marks(graph, members, 0)
    if not joined:
        graph.vertex[v].flags |= Flag.IN_NO_TRIANGLE
    subgraph.exact = ghosts == 0 and hubs & (hubs - 1) == 0
    while hubs:
        hub = lowest_bit(hubs)
        hubs &= hubs - 1
        for i in range(len(members)):
            subgraph.row[hub] |= (subgraph.row[i] >> hub & 1) << i


@kernel
def everyone(subgraph: Subgraph) -> int:
    return (1 << subgraph.size) - 1


@kernel
def weight_of(subgraph: Subgraph, members: int) -> int:
    total = 0
    while members:
        total += subgraph.weight[lowest_bit(members)]
        members &= members - 1
    return total


@kernel
def heavier_sets(graph: DynamicGraph, among: int, bar: int, most: int) -> int:
    """Count the non-empty independent sets within `among` that weigh more than `bar`.

    They are left in subgraph.found. Returns TOO_MANY for more than `most`, or on giving up.
    """
    subgraph = graph.subgraph
    open_sets, taken, taken_weight = subgraph.open_sets, subgraph.taken, subgraph.taken_weight
    open_sets[0], taken[0], taken_weight[0] = among, 0, 0
    depth = count = branches = 0
    while depth >= 0:
        if open_sets[depth] == 0:
            depth -= 1
            continue
        i = lowest_bit(open_sets[depth])
        open_sets[depth] &= open_sets[depth] - 1
        chosen, weight = taken[depth] | 1 << i, taken_weight[depth] + subgraph.weight[i]
        branches += 1
        if weight > bar or branches > MOST_BRANCHES:
            subgraph.found[count] = chosen
            count += 1
            if count > most or branches > MOST_BRANCHES:
                count = TOO_MANY
                break
        rest = open_sets[depth] & ~subgraph.row[i]
        if rest:
            depth += 1
            open_sets[depth], taken[depth], taken_weight[depth] = rest, chosen, weight
    graph.work += 2 * branches
    return count


@kernel
def clique_cover_bound(subgraph: Subgraph) -> int:
    """An upper bound on α: the heaviest members of greedily grown cliques."""
    uncovered, bound = everyone(subgraph), 0
    while uncovered:
        joinable, heaviest_of_clique = uncovered, 0
        while joinable:
            best, rest = lowest_bit(joinable), joinable
            while rest:
                if subgraph.weight[lowest_bit(rest)] > subgraph.weight[best]:
                    best = lowest_bit(rest)
                rest &= rest - 1
            heaviest_of_clique = max(heaviest_of_clique, subgraph.weight[best])
            uncovered &= ~(1 << best)
            joinable &= subgraph.row[best]
        bound += heaviest_of_clique
    return bound
