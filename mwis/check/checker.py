"""The one checker. It reads the input graph and the set, and shares no logic with any solver.

It checks that no edge joins two chosen vertices and that every other vertex has a chosen
neighbour or a negative weight, and it sums the weights.
"""

from dataclasses import dataclass

import numpy as np

from mwis.arrays import NONE, BoolArray, Int32Array, Int64Array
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


def check(graph: Graph, chosen: BoolArray) -> Verdict:
    """Judge the set that each rank gives as a flag for each owned vertex. Collective."""
    if chosen.dtype != np.bool_ or chosen.shape != (graph.owned,):
        raise ValueError(f"a set needs one flag for each of the rank's {graph.owned} vertices")
    flags = graph.with_ghosts(np.array(chosen))
    head, tail, free = find_faults(graph.offsets, graph.neighbours, graph.weights, flags)
    verdicts = graph.comm.allgather(
        Verdict(
            weight=int(graph.owned_weights[chosen].sum()),
            size=int(np.count_nonzero(chosen)),
            conflict=None if head == NONE else (graph.first + head, int(graph.global_ids()[tail])),
            free_vertex=None if free == NONE else graph.first + free,
        )
    )
    return Verdict(
        weight=sum(part.weight for part in verdicts),
        size=sum(part.size for part in verdicts),
        conflict=next((part.conflict for part in verdicts if part.conflict), None),
        free_vertex=next((p.free_vertex for p in verdicts if p.free_vertex is not None), None),
    )
