"""The memory of the branch-and-reduce search: its stacks of frames, parts and saved sets."""

from enum import IntEnum
from typing import Annotated, Self

import numpy as np

from mwis.arrays import NONE, AnyArray, BoolArray, Int8Array, Int32Array, Int64Array
from mwis.exact.bitsets.state import LARGEST_BITSET, BitsetSearch
from mwis.exact.rules import LARGEST_CONFINING_SET, Rules
from mwis.exact.separation import Stage
from mwis.exact.undoable import UndoableGraph, with_room
from mwis.jit import Struct, entry, kernel
from mwis.relaxation.prices import Relaxation, has_room

# Parts of up to this many vertices go to the bitset search.
SMALL = 64
FOREVER = 1 << 60  # as work


class Phase(IntEnum):
    BRANCH = 0
    REDUCE = 1
    RELAX = 2
    SPLIT = 3
    PARTS = 4
    BITSET = 5
    FINISHED = 6


class Role(IntEnum):
    """What a task says of a vertex."""

    OUT = 0
    TAKEN = 1
    FREE = 2
    WANTED = 3  # if there are such vertices, only sets with one of them count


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
            "last",  # whether it and all above it search the last part of their branches
            "base",  # if so, the weight that those above it add to its sets
            "started",  # the work count when it began
            "foreseen",  # its work on bitsets; 0 if that is unknown
            "deadline",  # the work count at which it leaves bitsets for branching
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
    places: Int32Array  # each vertex's number in the bitset search, else NONE
    frames: Annotated[AnyArray, FRAME]
    depth: int = NONE
    parts: Annotated[AnyArray, PART]  # a stack: each frame's unsolved parts, the current on top
    part_end: int = 0
    saved: Int32Array  # a stack: each frame's best set
    saved_end: int = 0
    reordered: Int32Array
    weights: Int64Array  # before any fold
    chosen: BoolArray  # the sets of solved parts
    # The component:
    low: int = 0  # its range of the graph's order
    high: int = 0
    size: int = 0  # its vertices plus arcs
    grain: int = 1  # its weights' common divisor
    roles: Int8Array
    answer: BoolArray  # the best set that was found in it, or offered
    answer_weight: int = 0
    # Which parts go to bitsets: the small, and those that are foreseen to need little work.
    patience: float = 0.0
    reach: int = 0  # the vertices of the largest part that came close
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
            places=np.full(len(graph.vertex), NONE, np.int32),
            weights=graph.vertex["weight"].copy(),
            chosen=np.empty(len(graph.vertex), np.bool_),
            roles=np.full(len(graph.vertex), Role.FREE, np.int8),
            answer=np.zeros(len(graph.vertex), np.bool_),
            frames=np.zeros(largest + 2, FRAME),
            parts=np.empty(2 * largest + 1, PART),
            saved=np.empty(0, np.int32),
            reordered=np.empty(largest, np.int32),
        )

    def make_room(self) -> None:
        graph, (entries, records) = self.graph, room_for_step(self)
        graph.pool = with_room(graph.pool, graph.pool_end, entries)
        graph.trail = with_room(graph.trail, graph.trail_end, records)
        self.saved = with_room(self.saved, self.saved_end, self.high - self.low)
        self.stage.make_room()


@entry
def room_for_step(search: Search) -> tuple[int, int]:
    """Of the pool and the trail: a fold may move all lists, and an inclusion touch all vertices."""
    n, grown = search.high - search.low, search.graph.pool_end - search.frames[0].pool_end
    return search.size + 3 * n + grown, 2 * LARGEST_CONFINING_SET * (n + 1)


@kernel
def can_step(search: Search) -> bool:
    graph, lp, (entries, records) = search.graph, search.lp, room_for_step(search)
    return bool(
        graph.pool_end + entries <= len(graph.pool)
        and graph.trail_end + records <= len(graph.trail)
        and search.saved_end + search.high - search.low <= len(search.saved)
        and has_room(lp, lp.end, lp.member_end)
    )
