"""The memory of the branch-and-reduce search: its stacks of frames, parts and saved sets."""

from enum import IntEnum
from typing import Annotated, Self

import numpy as np

from mwis.arrays import NONE, AnyArray, Int32Array
from mwis.exact.bitset import LARGEST_BITSET, BitsetSearch
from mwis.exact.rules import Rules
from mwis.exact.separation import Stage
from mwis.exact.undoable import UndoableGraph, with_room
from mwis.jit import Struct, kernel
from mwis.relaxation.prices import Relaxation, has_room

# Parts of up to this many vertices go to the bitset search.
SMALL = 64


class Phase(IntEnum):
    BRANCH = 0
    REDUCE = 1
    RELAX = 2
    SPLIT = 3
    PARTS = 4
    BITSET = 5
    FINISHED = 6


FRAME = np.dtype(
    [
        (name, np.int64)
        for name in (
            "low",  # its range of the graph's order
            "high",
            "pivot",
            "phase",
            "branches_left",
            "best",
            "found",  # whether `best` is the weight of the set that it has saved
            "total",  # the branch's offset, plus each part's optimum or else its bound
            "first_clique",  # from here on, where each stack ended when the frame began
            "first_member",
            "first_part",
            "first_saved",
            "first_step",
            "trail_end",
            "pool_end",
        )
    ]
)
PART = np.dtype([(name, np.int64) for name in ("low", "high", "bound")])


class Search(Struct):
    graph: UndoableGraph
    rules: Rules
    stage: Stage
    lp: Relaxation  # the stage's
    bitset: BitsetSearch
    places: Int32Array  # each vertex's number in the bitset search
    frames: Annotated[AnyArray, FRAME]
    depth: int = NONE
    parts: Annotated[AnyArray, PART]  # a stack: each frame's unsolved parts, the current on top
    part_end: int = 0
    saved: Int32Array  # a stack: each frame's best set
    saved_end: int = 0
    reordered: Int32Array
    size: int = 0  # the component's vertices plus arcs
    small: int = SMALL
    nodes: int = 0
    # Of the top frame's relaxation:
    mean_weight: float = 0.0  # in units
    previous_total: int = 0
    relaxed_count: int = 0  # live vertices when it last began; 0 if it has no certificate
    last_stage: bool = False

    @classmethod
    def of(cls, graph: UndoableGraph, largest: int) -> Self:
        """For components of up to `largest` vertices."""
        stage = Stage.of(graph, largest)
        return cls(
            graph=graph,
            rules=Rules.of(graph, largest),
            stage=stage,
            lp=stage.lp,
            bitset=BitsetSearch.of(min(largest, LARGEST_BITSET)),
            places=np.empty(len(graph.vertex), np.int32),
            frames=np.zeros(largest + 2, FRAME),
            parts=np.empty(2 * largest + 1, PART),
            saved=np.empty(0, np.int32),
            reordered=np.empty(largest, np.int32),
        )

    def make_room(self) -> None:
        graph = self.graph
        wanted = 4 * self.size + graph.pool_end - int(self.frames[0]["pool_end"])
        graph.pool = with_room(graph.pool, graph.pool_end, wanted)
        graph.trail = with_room(graph.trail, graph.trail_end, wanted)
        self.saved = with_room(self.saved, self.saved_end, self.size)
        self.stage.make_room()


@kernel
def can_step(search: Search) -> bool:
    """Whether the stacks have room for a change to every live vertex and arc."""
    graph, lp = search.graph, search.lp
    wanted = 4 * search.size + graph.pool_end - search.frames[0].pool_end
    return bool(
        graph.pool_end + wanted <= len(graph.pool)
        and graph.trail_end + wanted <= len(graph.trail)
        and search.saved_end + search.size <= len(search.saved)
        and has_room(lp, lp.end, lp.member_end)
    )
