"""Neighbourhood removal and degree one on the input's own lists, before any are copied.

A sweep reads a list only until it outweighs its vertex, so a hub is removed by a neighbour without
being read at all. Only what is left gets records, lists and ghosts. Ranks sweep by themselves,
within the border model, and then tell each other what they have removed.
"""

import numpy as np

from mwis.arrays import NONE, Int32Array, Int64Array
from mwis.graph.partitioned import Graph
from mwis.jit import entry, prefetch, span
from mwis.reductions.buffers import grown
from mwis.reductions.rule_sets import Rule
from mwis.reductions.state import DynamicGraph, State
from mwis.reductions.trail import Step, record

# A sweep that settles a smaller share of its vertices leaves the rest to the queues.
WORTH_REPEATING = 1 / 8
LOOKAHEAD = 12


@entry
def sift_once(
    graph: DynamicGraph,
    offsets: Int64Array,
    neighbours: Int32Array,
    weights: Int64Array,
    pending: Int32Array,
) -> int:
    """A removed vertex's weight becomes 0. Moves the others to the front, and counts them."""
    owned, kept, work = graph.border.originals, 0, 0
    pendants = supports = outweighing = 0
    for place, v in enumerate(pending):
        upcoming = offsets[pending[min(place + LOOKAHEAD, len(pending) - 1)]]
        prefetch(neighbours, upcoming)
        weight = weights[v]
        if weight == 0:
            continue
        listed = span(neighbours, offsets[v], offsets[v + 1] - offsets[v])
        around, degree, last = 0, 0, NONE
        for u in listed:
            work += 1
            around += weights[u]
            degree += weights[u] > 0
            last = u if weights[u] > 0 else last
            if (around > weight) & (degree > 1):
                break
        # A ghost of equal weight might be included by its own rank.
        if around < weight or (around == weight and (degree > 1 or last < owned)):
            for u in listed:
                weights[u] = 0
            pendants += degree == 1
            supports += degree == 1 and last < owned
            outweighing += degree != 1
        elif degree == 1 and last < owned:
            weights[last] -= weight
            record(graph.trail, Step.BLOCKS, last, v)
            pendants += 1
        else:
            pending[kept] = v
            kept += 1
            continue
        weights[v] = 0
        graph.vertex[v].state = State.IN
        graph.offset += weight
    # The other removals are counted, and booked to the other rule, when the records are written.
    graph.tally[Rule.DEGREE_ONE.value].applied += pendants
    graph.tally[Rule.DEGREE_ONE.value].removed += pendants + supports
    graph.tallied_live -= pendants + supports
    graph.tally[Rule.NEIGHBOURHOOD_REMOVAL.value].applied += outweighing
    graph.work += work
    return kept


def sift(source: Graph, graph: DynamicGraph) -> Int64Array:
    """The weights that are left to the owned vertices and ghosts. Collective."""
    weights = grown(source.weights, graph.size, graph.size, dense=True)
    pending = np.arange(source.owned, dtype=np.int32)
    while True:
        before = len(pending)
        kept = sift_once(graph, source.offsets, source.neighbours, weights, pending)
        pending = pending[:kept]
        if source.comm.size > 1:
            agree_on(weights, source)
        kept, before = source.comm.allreduce(np.array([kept, before])).tolist()
        if kept >= (1 - WORTH_REPEATING) * before:
            return weights


def agree_on(weights: Int64Array, source: Graph) -> None:
    replicas, counts = source.replicas
    ghosts = weights[source.owned :]
    by_owner = np.diff(source.ghost_ids.searchsorted(source.boundaries))
    removed, _ = source.comm.exchange(ghosts == 0, by_owner)
    weights[replicas[removed]] = 0
    ghosts[:], _ = source.comm.exchange(weights.take(replicas), counts)
