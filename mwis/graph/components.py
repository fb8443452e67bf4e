"""Connected components of a partitioned graph.

Each rank searches its own block. The pieces are then joined across the cut by hooking and
pointer jumping (Shiloach and Vishkin), which takes few rounds however long a component is.
"""

import numpy as np

from mwis.arrays import NONE, BoolArray, Int32Array, Int64Array
from mwis.comm.routing import Route, deliver
from mwis.graph.build import block_boundaries, sums_by
from mwis.graph.partitioned import Graph
from mwis.jit import entry, span

# Vertices plus arcs of a component that takes a solver no time worth balancing.
SMALL_SIZE = 256
# A vertex with its arcs counts for at most this much, as dense components can still be searched.
LARGEST_COUNT = 100


@entry
def visit_all(
    offsets: Int64Array,
    neighbours: Int32Array,
    seen: BoolArray,
    order: Int64Array,
    starts: Int64Array,
) -> int:
    """Fill `order` and `starts`, and return the number of components."""
    n = len(order)
    count = head = end = 0
    for root in range(n):
        if seen[root]:
            continue
        seen[root] = True
        order[end] = root
        end += 1
        while head < end:
            v = order[head]
            head += 1
            for u in span(neighbours, offsets[v], offsets[v + 1] - offsets[v]):
                if u < n and not seen[u]:
                    seen[u] = True
                    order[end] = u
                    end += 1
        count += 1
        starts[count] = end
    return count


def breadth_first(offsets: Int64Array, neighbours: Int32Array) -> tuple[Int64Array, Int64Array]:
    """The vertices that have lists, component after component, and where each component starts.

    Each is in breadth-first order from its smallest vertex. Ghosts join nothing.
    """
    n = len(offsets) - 1
    order, starts = np.empty(n, np.int64), np.zeros(n + 1, np.int64)
    count = visit_all(offsets, neighbours, np.zeros(n, np.bool_), order, starts)
    return order, starts[: count + 1]


def component_labels(graph: Graph) -> Int64Array:
    """For each owned vertex, the smallest global id in its component. Collective."""
    order, starts = breadth_first(graph.offsets, graph.neighbours)
    pieces = np.empty(graph.owned, np.int64)
    pieces[order] = np.repeat(order[starts[:-1]], np.diff(starts))
    if graph.comm.size == 1:
        return pieces
    return join_pieces(graph, pieces)[pieces]


def join_pieces(graph: Graph, pieces: Int64Array) -> Int64Array:
    """For the first vertex of each piece, the smallest global id in its component."""
    comm = graph.comm
    links = links_between(graph, pieces)
    parents = np.arange(graph.first, graph.first + graph.owned)
    roots = np.flatnonzero(pieces == np.arange(graph.owned))
    while comm.any(len(links) > 0):
        links.sort(axis=1)
        hooks = deliver(comm, graph.owners(links[:, 1]), links)
        np.minimum.at(parents, hooks[:, 1] - graph.first, hooks[:, 0])
        while True:
            grandparents = look_up(graph, parents, parents[roots])
            if not comm.any(bool((grandparents != parents[roots]).any())):
                break
            parents[roots] = grandparents
        links = look_up(graph, parents, links.ravel()).reshape(-1, 2)
        links = links[links[:, 0] != links[:, 1]]
    return parents


def links_between(graph: Graph, pieces: Int64Array) -> Int64Array:
    """The pairs of pieces that an edge to a lower rank joins, as global ids."""
    far_pieces = graph.with_ghosts(pieces + graph.first)[graph.owned :]
    names, far_pieces = np.unique(far_pieces, return_inverse=True)
    tails = graph.neighbours
    arcs = np.flatnonzero((tails >= graph.owned) & (tails < graph.lower_ghosts_end))
    near = np.repeat(pieces, np.diff(np.searchsorted(arcs, graph.offsets)))
    keys = np.sort(near * len(names) + far_pieces[tails[arcs] - graph.owned])
    near, far = np.divmod(keys[np.diff(keys, prepend=-1) != 0], max(len(names), 1))
    return np.column_stack([near + graph.first, names[far]])


def look_up(graph: Graph, values: Int64Array, ids: Int64Array) -> Int64Array:
    """The owners' values for any global ids. Collective."""
    distinct, places = np.unique(ids, return_inverse=True)
    route = Route(graph.comm, graph.owners(distinct))
    return route.back(values[route.forth(distinct) - graph.first])[places]


def totals_at_roots(graph: Graph, labels: Int64Array, values: Int64Array) -> Int64Array:
    """Each component's sum of the values, at its smallest vertex; zero elsewhere. Collective."""
    near = labels >= graph.first
    totals = sums_by(labels[near] - graph.first, values[near], graph.owned)
    distinct, places = np.unique(labels[~near], return_inverse=True)
    sums = sums_by(places, values[~near], len(distinct))
    rows = deliver(graph.comm, graph.owners(distinct), np.column_stack([distinct, sums]))
    np.add.at(totals, rows[:, 0] - graph.first, rows[:, 1])
    return totals


def from_roots(graph: Graph, labels: Int64Array, values: Int64Array) -> Int64Array:
    """For each owned vertex, the value of its component's smallest vertex. Collective."""
    far = labels < graph.first
    found = values[np.maximum(labels - graph.first, 0)]
    found[far] = look_up(graph, values, labels[far])
    return found


def spread_components(graph: Graph, labels: Int64Array, largest: int) -> Int64Array:
    """A rank for each owned vertex that keeps components whole, or NONE in those too large.

    A size counts vertices and arcs. Small components fill the ranks evenly in their order, so most
    stay where they are; those that could be hard are dealt round by size. Collective.
    """
    comm = graph.comm
    sizes = totals_at_roots(graph, labels, np.minimum(graph.degrees() + 1, LARGEST_COUNT))
    ranks = np.full(graph.owned, NONE, np.int64)
    fitting = np.flatnonzero((sizes > 0) & (sizes <= largest))
    small, large = fitting[sizes[fitting] <= SMALL_SIZE], fitting[sizes[fitting] > SMALL_SIZE]

    loads = block_boundaries(comm, int(sizes[small].sum()))
    before = loads[comm.rank] + np.cumsum(sizes[small]) - sizes[small]
    ranks[small] = before // (loads[-1] // comm.size + 1)

    dealt = block_boundaries(comm, len(large))[comm.rank]
    ranks[large[np.argsort(-sizes[large])]] = (dealt + np.arange(len(large))) % comm.size
    return from_roots(graph, labels, ranks)
