"""The one checker. It reads the input graph and the set, and shares no logic with any solver.

It checks that no edge joins two chosen vertices and that every other vertex has a chosen
neighbour or a negative weight, and it sums the weights. Sets and complements are not expanded.
"""

from dataclasses import dataclass

import numpy as np

from mwis.arrays import NONE, BoolArray, Int32Array, Int64Array
from mwis.graph.implied import Implied
from mwis.graph.partitioned import Graph
from mwis.jit import entry


@dataclass(frozen=True)
class Verdict:
    """The same on every rank. Vertices are global ids."""

    weight: int
    size: int
    conflict: tuple[int, int] | None  # an edge inside the set
    free_vertex: int | None  # one that could join the set

    @property
    def independent(self) -> bool:
        return self.conflict is None

    @property
    def maximal(self) -> bool:
        return self.independent and self.free_vertex is None


@entry
def find_faults(
    offsets: Int64Array, neighbours: Int32Array, weights: Int64Array, chosen: BoolArray
) -> tuple[int, int, int]:
    """The ends of the first edge inside the set, and the first free vertex, or NONE for each."""
    head = tail = free = NONE
    for v in range(len(offsets) - 1):
        blocker = NONE
        for u in neighbours[offsets[v] : offsets[v + 1]]:
            if chosen[u]:
                blocker = u
                break
        if chosen[v] and blocker != NONE and head == NONE:
            head, tail = v, blocker
        if not chosen[v] and blocker == NONE and weights[v] >= 0 and free == NONE:
            free = v
    return head, tail, free


def implied_faults(
    graph: Implied, weights: Int64Array, chosen: BoolArray
) -> tuple[tuple[int, int] | None, int]:
    """The first conflict of all, and this rank's first free vertex or NONE. Collective."""

    def lowest(flags: BoolArray) -> int:
        return graph.comm.min(graph.first + int(flags.argmax()) if flags.any() else graph.n)

    blocked, conflict = graph.blocked_by(chosen), None
    if (head := lowest(chosen & blocked)) < graph.n:
        alone = np.arange(graph.owned) == head - graph.first
        conflict = head, lowest(chosen & graph.blocked_by(alone))
    free = ~chosen & ~blocked & (weights >= 0)
    return conflict, int(free.argmax()) if free.any() else NONE


def check(graph: Graph, chosen: BoolArray, excluded: BoolArray | None = None) -> Verdict:
    """Judge the set that each rank gives as a flag for each owned vertex. Collective.

    An `excluded` vertex does not count as free.
    """
    if chosen.dtype != np.bool_ or chosen.shape != (graph.owned,):
        raise ValueError(f"a set needs one flag for each of the rank's {graph.owned} vertices")
    weights = (
        graph.owned_weights if excluded is None else np.where(excluded, -1, graph.owned_weights)
    )
    if isinstance(graph, Implied):
        conflict, free = implied_faults(graph, weights, chosen)
    else:
        flags = graph.with_ghosts(np.array(chosen))
        head, tail, free = find_faults(graph.offsets, graph.neighbours, weights, flags)
        conflict = None if head == NONE else (graph.first + head, int(graph.global_ids()[tail]))
    verdicts = graph.comm.allgather(
        Verdict(
            weight=int(graph.owned_weights[chosen].sum()),
            size=int(np.count_nonzero(chosen)),
            conflict=conflict,
            free_vertex=None if free == NONE else graph.first + free,
        )
    )
    if len(verdicts) == 1:
        return verdicts[0]
    return Verdict(
        weight=sum(part.weight for part in verdicts),
        size=sum(part.size for part in verdicts),
        conflict=next((part.conflict for part in verdicts if part.conflict), None),
        free_vertex=next((p.free_vertex for p in verdicts if p.free_vertex is not None), None),
    )
