"""Undoing a trail: from a set of the reduced graph to one of the graph before."""

import numpy as np

from mwis.arrays import AnyArray, BoolArray, Int8Array, Int32Array, Rows
from mwis.jit import Struct, entry, kernel, span
from mwis.reductions.state import VERTEX, DynamicGraph, Vertices
from mwis.reductions.trail import Step, Steps
from mwis.system.buffers import buffer

UNANSWERED = -1


class Unwinding(Struct):
    rank: int
    steps: Steps
    position: int  # steps from here on are undone
    chosen: BoolArray
    answers: Int8Array  # by ticket
    outbox: Rows  # (ticket, answer)
    destination: Int32Array
    posted: int = 0
    # The lists of peeled vertices:
    vertex: Vertices
    edges: Int32Array


@kernel
def is_free(unwinding: Unwinding, v: int) -> bool:
    vertex = unwinding.vertex[v]
    for u in span(unwinding.edges, vertex.start, vertex.length):
        if unwinding.chosen[u]:
            return False
    return True


@entry
def unwind(unwinding: Unwinding) -> None:
    """Undo steps until none is left or one waits for another rank."""
    chosen, answers = unwinding.chosen, unwinding.answers
    while unwinding.position > 0:
        step = unwinding.steps[unwinding.position - 1]
        if step.kind == Step.BLOCKS:
            chosen[step.target] &= not chosen[step.source]
        elif step.kind == Step.IMPLIES:
            chosen[step.target] |= chosen[step.source]
        elif step.kind == Step.REJOIN:
            chosen[step.source] = is_free(unwinding, step.source)
        elif step.kind == Step.TELL and step.rank == unwinding.rank:
            answers[step.target] = chosen[step.source]
        elif step.kind == Step.TELL:
            unwinding.outbox[unwinding.posted, 0] = step.target
            unwinding.outbox[unwinding.posted, 1] = chosen[step.source]
            unwinding.destination[unwinding.posted] = step.rank
            unwinding.posted += 1
        elif answers[step.source] == UNANSWERED:
            return
        elif answers[step.source]:
            chosen[step.target] = step.kind == Step.TICKET_IMPLIES
        unwinding.position -= 1


class Lifter:
    """One rank's part of lifting, as a process. It changes `chosen` in place."""

    width = 2

    def __init__(
        self,
        rank: int,
        steps: Steps,
        tickets: int,
        chosen: BoolArray,
        graph: DynamicGraph | None = None,
    ) -> None:
        self._state = Unwinding(
            rank=rank,
            steps=steps,
            position=len(steps),
            chosen=chosen,
            answers=np.full(tickets, UNANSWERED, np.int8),
            outbox=buffer(len(steps) * self.width, np.int64).reshape(-1, self.width),
            destination=buffer(len(steps), np.int32),
            vertex=np.empty(0, VERTEX) if graph is None else graph.vertex,
            edges=np.empty(0, np.int32) if graph is None else graph.edges,
        )

    @property
    def steps_left(self) -> int:
        return self._state.position

    def advance(self) -> bool:
        unwind(self._state)
        return False

    def take_outbox(self) -> tuple[AnyArray, Rows]:
        posted, self._state.posted = self._state.posted, 0
        return self._state.destination[:posted], self._state.outbox[:posted]

    def receive(self, rows: Rows) -> None:
        self._state.answers[rows[:, 0]] = rows[:, 1]
