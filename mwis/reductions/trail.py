"""The record from which a solution of the reduced graph is lifted.

A removed vertex is provisionally in or out of the set. Every rule's inverse is then a few steps
of the form "if this vertex is in, that one joins (or leaves)", undone last to first. Where the
two vertices lie on different ranks, a numbered ticket carries the answer.
"""

from enum import IntEnum
from typing import Annotated

import numpy as np

from mwis.arrays import AnyArray
from mwis.jit import Struct, kernel


class Step(IntEnum):
    IMPLIES = 0  # if vertex `source` is in, vertex `target` joins
    BLOCKS = 1  # if vertex `source` is in, vertex `target` leaves
    TICKET_IMPLIES = 2  # the same two, once the answer to ticket `source` has arrived
    TICKET_BLOCKS = 3
    TELL = 4  # whether vertex `source` is in answers ticket `target` of rank `rank`
    REJOIN = 5  # the peeled vertex `source` joins if none of its last neighbours is in


STEP = np.dtype([("kind", "<u2"), ("rank", "<u2"), ("source", "<i4"), ("target", "<i4")])
Steps = Annotated[AnyArray, STEP]


class Trail(Struct):
    steps: Steps
    length: int = 0
    tickets: int = 0


@kernel
def record(trail: Trail, kind: Step, source: int, target: int) -> None:
    step = trail.steps[trail.length]
    step.kind, step.rank, step.source, step.target = kind, 0, source, target
    trail.length += 1


@kernel
def record_ticket(trail: Trail, kind: Step, target: int) -> int:
    """Let a vertex depend on another rank's answer; that rank must be sent the ticket."""
    record(trail, kind, trail.tickets, target)
    trail.tickets += 1
    return trail.tickets - 1


@kernel
def record_answer(trail: Trail, v: int, rank: int, ticket: int) -> None:
    record(trail, Step.TELL, v, ticket)
    trail.steps[trail.length - 1].rank = rank
