"""The heaviest clique of a sparse graph, one small neighbourhood at a time.

In a degeneracy order a vertex has few later neighbours, and every clique is its first vertex, the
root, with some of those (Eppstein, Löffler and Strash). So each root poses a small, dense problem
for the bitset search, and most are dismissed by their weight alone.
"""

from typing import Self

import numpy as np

from mwis.arrays import NONE, Int32Array, Int64Array
from mwis.exact.bitsets.search import advance_bitset, cover_bound, start_bitset
from mwis.exact.bitsets.state import BitsetSearch, forbid, invert, pose
from mwis.graph.build import prefix_sums
from mwis.graph.partitioned import Graph
from mwis.jit import Status, Struct, entry, kernel, span


class Neighbourhoods(Struct):
    """Vertices are numbered by their place in the order."""

    order: Int32Array  # the graph's vertex at each place
    offsets: Int64Array
    later: Int32Array
    weights: Int64Array
    bounds: Int64Array  # on the cliques of each root that may still beat `best`
    roots: Int64Array  # those to search in this pass
    next_root: int = 0
    allowance: int = 0  # the work for each
    root: int = NONE
    root_deadline: int = 0
    search: BitsetSearch
    members: Int32Array  # the root's neighbours in the search
    places: Int32Array  # of each vertex among those, or NONE
    best: int = 0
    clique: Int32Array  # the best that was found here, in the graph's numbers
    clique_size: int = 0
    clique_weight: int = 0

    @classmethod
    def of(cls, graph: Graph) -> Self:
        """Of a one-rank graph with positive weights."""
        n, degrees = graph.n, graph.degrees().astype(np.int32)
        order, places = degrees.argsort().astype(np.int32), np.empty(n, np.int32)
        places[order] = np.arange(n, dtype=np.int32)
        peel(
            graph.offsets,
            graph.neighbours,
            degrees,
            prefix_sums(np.bincount(degrees)),
            order,
            places,
        )
        widest = int(degrees.max(initial=0))
        hoods = cls(
            order=order,
            offsets=np.zeros(n + 1, np.int64),
            later=np.empty(graph.m + 1, np.int32),
            weights=graph.weights[order],
            bounds=np.empty(n, np.int64),
            roots=np.empty(0, np.int64),
            search=BitsetSearch.of(widest),
            members=np.empty(widest + 1, np.int32),
            places=np.full(n, NONE, np.int32),
            clique=np.empty(widest + 1, np.int32),
        )
        orient(hoods, graph.offsets, graph.neighbours, places)
        return hoods


@entry
def peel(
    offsets: Int64Array,
    neighbours: Int32Array,
    degrees: Int32Array,
    starts: Int64Array,
    order: Int32Array,
    places: Int32Array,
) -> None:
    """Turn an order by degree, in which each degree starts at `starts`, into a degeneracy order.

    The degrees become core numbers (Batagelj and Zaveršnik).
    """
    for place in range(len(order)):
        v = order[place]
        for u in span(neighbours, offsets[v], offsets[v + 1] - offsets[v]):
            if degrees[u] > degrees[v]:
                front = starts[degrees[u]]
                other = order[front]
                order[front], order[places[u]] = u, other
                places[other] = places[u]
                places[u] = front
                starts[degrees[u]] += 1
                degrees[u] -= 1


@entry
def orient(
    hoods: Neighbourhoods, offsets: Int64Array, neighbours: Int32Array, places: Int32Array
) -> None:
    end = 0
    for place, v in enumerate(hoods.order):
        for u in span(neighbours, offsets[v], offsets[v + 1] - offsets[v]):
            hoods.later[end] = places[u]
            end += places[u] > place
        hoods.offsets[place + 1] = end
        hoods.bounds[place] = hoods.weights[place]
        for u in later_than(hoods, place):
            hoods.bounds[place] += hoods.weights[u]


@kernel
def later_than(hoods: Neighbourhoods, v: int) -> Int32Array:
    count = hoods.offsets[v + 1] - hoods.offsets[v]
    hoods.search.work += count + 1
    later: Int32Array = span(hoods.later, hoods.offsets[v], count)
    return later


@kernel
def pose_root(hoods: Neighbourhoods, root: int) -> None:
    search, members = hoods.search, later_than(hoods, root)
    pose(search, len(members))
    for i, v in enumerate(members):
        hoods.members[i] = v
        hoods.places[v] = i
        search.weights[i] = hoods.weights[v]
    for i, v in enumerate(members):
        for u in later_than(hoods, v):
            if hoods.places[u] != NONE:
                forbid(search, i, hoods.places[u])
                forbid(search, hoods.places[u], i)
    for v in members:
        hoods.places[v] = NONE
    invert(search)


@kernel
def keep_clique(hoods: Neighbourhoods) -> None:
    """Take over the search's set, if it is the best."""
    search = hoods.search
    weight = hoods.weights[hoods.root]
    for i in span(search.solution, 0, search.solution_size):
        weight += search.weights[i]
    if weight > hoods.best:
        hoods.best = hoods.clique_weight = weight
        hoods.clique_size = search.solution_size + 1
        hoods.clique[search.solution_size] = hoods.order[hoods.root]
        for i in range(search.solution_size):
            hoods.clique[i] = hoods.order[hoods.members[search.solution[i]]]


@entry
def search_roots(hoods: Neighbourhoods, budget: int) -> Status:
    search = hoods.search
    deadline = search.work + budget
    while search.work < deadline:
        if hoods.root == NONE:
            if hoods.next_root == len(hoods.roots):
                return Status.DONE
            root = hoods.roots[hoods.next_root]
            hoods.next_root += 1
            if hoods.bounds[root] <= hoods.best:
                continue
            hoods.root = root
            pose_root(hoods, root)
            hoods.bounds[root] = hoods.weights[root] + cover_bound(search)
            start_bitset(search, hoods.best - hoods.weights[root])
            hoods.root_deadline = search.work + hoods.allowance
        root, weight = hoods.root, hoods.weights[hoods.root]
        search.best = max(search.best, hoods.best - weight)
        done = advance_bitset(search, min(deadline, hoods.root_deadline))
        keep_clique(hoods)
        if done:
            hoods.bounds[root] = min(hoods.bounds[root], weight + search.best)
        if done or search.work >= hoods.root_deadline:
            hoods.root = NONE
    return Status.BUDGET_SPENT
