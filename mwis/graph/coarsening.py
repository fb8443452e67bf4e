"""Shrinking a partitioned graph by size-constrained label propagation.

Vertices join the neighbouring cluster to which they have most edges, if it has room, and clusters
are contracted (Meyerhenke, Sanders and Schulz). Clusters span ranks, so the numbering of the input
does not matter. A cluster's load is kept by rank `label % ranks`. All functions are collective.
"""

from dataclasses import dataclass

import numpy as np

from mwis.arrays import AnyArray, Int32Array, Int64Array
from mwis.comm.routing import Route, deliver
from mwis.graph.build import block_boundaries, from_adjacency, prefix_sums, sums_by
from mwis.graph.partitioned import Graph
from mwis.jit import entry

SWEEPS = 2
# Neighbours that move at the same moment may just swap labels, so a sweep moves a part at a time.
STEPS_PER_SWEEP = 3
NO_LABEL = -1


@dataclass(frozen=True)
class Level:
    """A graph whose vertex weights are loads, and how many input edges each arc stands for."""

    graph: Graph
    arc_weights: Int64Array


@entry
def choose_labels(
    offsets: Int64Array,
    neighbours: Int32Array,
    arc_weights: Int64Array,
    loads: Int64Array,
    labels: Int64Array,
    room: Int64Array,
    vertices: Int64Array,
    pull: Int64Array,
    choices: Int64Array,
) -> None:
    """For each of the vertices, the label with room that pulls hardest; on a tie, its own."""
    for i, v in enumerate(vertices):
        for arc in range(offsets[v], offsets[v + 1]):
            pull[labels[neighbours[arc]]] += arc_weights[arc]
        best = labels[v]
        strongest = pull[best]
        for arc in range(offsets[v], offsets[v + 1]):
            label = labels[neighbours[arc]]
            if pull[label] > strongest and room[label] >= loads[v]:
                best, strongest = label, pull[label]
            pull[label] = 0
        choices[i] = best


def strongest_labels(
    level: Level, labels: Int64Array, room: Int64Array, vertices: Int64Array
) -> Int64Array:
    graph = level.graph
    choices, pull = np.empty_like(vertices), np.zeros_like(room)
    lists = graph.offsets, graph.neighbours, level.arc_weights
    choose_labels(*lists, graph.weights, labels, room, vertices, pull, choices)
    return choices


def propagate(level: Level, labels: Int64Array, limit: int, rng: np.random.Generator) -> None:
    """Improve the owned vertices' labels in place. No cluster grows beyond the limit."""
    for _ in range(SWEEPS):
        turns = rng.integers(STEPS_PER_SWEEP, size=level.graph.owned)
        for turn in range(STEPS_PER_SWEEP):
            move(level, labels, limit, np.flatnonzero(turns == turn))


def move(level: Level, labels: Int64Array, limit: int, vertices: Int64Array) -> None:
    graph, comm = level.graph, level.graph.comm
    names, places = np.unique(graph.with_ghosts(labels), return_inverse=True)
    route = Route(comm, names % comm.size)
    kept = route.forth(names) // comm.size
    loads = route.forth(sums_by(places[: graph.owned], graph.owned_weights, len(names)))
    room = limit - sums_by(kept, loads, kept.max(initial=0) + 1)

    wishes = names[strongest_labels(level, places, route.back(room[kept]), vertices)]
    moving = wishes != labels[vertices]
    vertices, wishes = vertices[moving], wishes[moving]
    route = Route(comm, wishes % comm.size)
    wanted = route.forth(wishes) // comm.size
    demand = running_totals(wanted, route.forth(graph.weights[vertices]))
    granted = route.back(demand <= room[wanted])
    labels[vertices[granted]] = wishes[granted]


def running_totals(keys: AnyArray, values: AnyArray) -> Int64Array:
    """For each item, the sum of the values up to it that have its key. Not collective."""
    order = np.argsort(keys, kind="stable")
    sums = prefix_sums(values[order])
    totals = np.empty(len(keys), np.int64)
    totals[order] = sums[1:] - sums[np.searchsorted(keys[order], keys[order])]
    return totals


def group_loners(level: Level, labels: Int64Array, limit: int) -> None:
    """Merge, on each rank, single vertices that wanted the same full cluster, or have no edge.

    Without this, stars and isolated vertices would never shrink.
    """
    graph, comm = level.graph, level.graph.comm
    ids = np.arange(graph.first, graph.first + graph.owned)
    joined = np.unique(labels[labels != ids])
    alone = labels == ids
    alone[deliver(comm, graph.owners(joined), joined) - graph.first] = False
    loners = np.flatnonzero(alone & (2 * graph.owned_weights <= limit))

    names, places = np.unique(graph.with_ghosts(labels), return_inverse=True)
    favourites = strongest_labels(level, places, np.full(len(names), limit), loners)
    favourites[favourites == places[loners]] = NO_LABEL
    # A group's last vertex may overshoot its half of the limit, but by no more than the other.
    groups = (running_totals(favourites, graph.weights[loners]) - 1) // max(limit // 2, 1)
    keys = (favourites + 1) * (groups.max(initial=0) + 1) + groups
    _, leaders, group = np.unique(keys, return_index=True, return_inverse=True)
    labels[loners] = ids[loners[leaders]][group]


def contract(level: Level, labels: Int64Array) -> tuple[Level, Int64Array]:
    """The graph of the clusters, and each owned vertex's global id in it."""
    graph, comm = level.graph, level.graph.comm
    names, places = np.unique(labels, return_inverse=True)
    route = Route(comm, graph.owners(names))
    kept, kept_places = np.unique(route.forth(names), return_inverse=True)
    boundaries = block_boundaries(comm, len(kept))
    first = boundaries[comm.rank]
    coarse_ids = route.back(first + kept_places)[places]
    loads = route.forth(sums_by(places, graph.owned_weights, len(names)))

    heads = np.repeat(coarse_ids, graph.degrees())
    arcs = merged_arcs(heads, graph.with_ghosts(coarse_ids)[graph.neighbours], level.arc_weights)
    arcs, _ = comm.exchange(arcs, np.diff(np.searchsorted(arcs[:, 0], boundaries)))
    heads, tails, arc_weights = merged_arcs(*arcs.T).T
    offsets = prefix_sums(np.bincount(heads - first, minlength=len(kept)))
    coarse = from_adjacency(comm, offsets, tails.copy(), sums_by(kept_places, loads, len(kept)))
    return Level(coarse, arc_weights.copy()), coarse_ids


def merged_arcs(heads: Int64Array, tails: Int64Array, weights: Int64Array) -> Int64Array:
    """Sorted rows of head, tail and summed weight, without loops. Not collective."""
    proper = np.flatnonzero(heads != tails)
    width = int(tails.max(initial=0)) + 1
    if int(heads.max(initial=0)) * width < 2**62:
        order = proper[np.argsort(heads[proper] * width + tails[proper])]
    else:
        order = proper[np.lexsort((tails[proper], heads[proper]))]
    heads, tails = heads[order], tails[order]
    firsts = np.flatnonzero(np.diff(heads, prepend=-1) | np.diff(tails, prepend=-1))
    return np.column_stack([heads[firsts], tails[firsts], np.add.reduceat(weights[order], firsts)])


def coarsen(level: Level, limit: int, rng: np.random.Generator) -> tuple[Level, Int64Array]:
    """One level coarser, and each owned vertex's id there. No merged load exceeds the limit."""
    graph = level.graph
    labels = np.arange(graph.first, graph.first + graph.owned)
    propagate(level, labels, limit, rng)
    group_loners(level, labels, limit)
    return contract(level, labels)
