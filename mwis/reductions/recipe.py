"""All ranks' trails of all stages as one sequence, which lifts a set without MPI.

Every vertex, ghost and ticket of every stage gets a flag of its own; flags 0 to n - 1 are the
input's vertices. An answer to a ticket, or a move between stages, is then an ordinary step.
"""

from dataclasses import dataclass

import numpy as np

from mwis.arrays import AnyArray, BoolArray, Int32Array, Int64Array
from mwis.comm.communicator import Communicator
from mwis.comm.routing import deliver
from mwis.errors import RunError
from mwis.graph.build import block_boundaries
from mwis.reductions.extraction import remaining_vertices
from mwis.reductions.lifting import Lifter
from mwis.reductions.reducer import Reducer
from mwis.reductions.reduction import Reduction
from mwis.reductions.trail import STEP, Step

MOST_FLAGS = 2**31 - 1


@dataclass(frozen=True)
class Recipe:
    """Step i: if flag sources[i] is set, flag targets[i] becomes values[i]. First to last."""

    flags: BoolArray  # before the first step
    kernel_flags: Int32Array  # the flag of each kernel vertex
    sources: Int32Array
    targets: Int32Array
    values: BoolArray

    def lift(self, kernel_set: BoolArray) -> BoolArray:
        """The flags after the last step."""
        flags, steps = self.flags.copy(), np.zeros(len(self.sources), STEP)
        flags[self.kernel_flags] = kernel_set
        backwards = steps[::-1]
        backwards["source"], backwards["target"] = self.sources, self.targets
        backwards["kind"] = np.where(self.values, Step.IMPLIES, Step.BLOCKS)
        Lifter(0, steps, 0, flags).advance()
        return flags


def turns_of(reducer: Reducer) -> Int64Array:
    """For each step, last first, the round of a synchronous lifting in which it can be undone."""
    comm, trail = reducer.comm, reducer.graph.trail
    lifter = Lifter(
        comm.rank, trail.steps[: trail.length], trail.tickets, reducer.provisional_set()
    )
    left = [trail.length]
    while comm.any(left[-1] > 0):
        lifter.advance()
        left.append(lifter.steps_left)
        lifter.receive(deliver(comm, *lifter.take_outbox()))
    return np.repeat(np.arange(len(left) - 1), -np.diff(left))


def in_turn_order(comm: Communicator, turns: AnyArray, rows: AnyArray) -> AnyArray:
    ordered: AnyArray = comm.gather(rows)[np.argsort(comm.gather(turns), kind="stable")]
    return ordered


def stage_steps(reducer: Reducer, bases: Int64Array) -> AnyArray:
    """On rank 0, rows of (source, target, value). A rank's tickets come first among its flags."""
    comm, trail = reducer.comm, reducer.graph.trail
    steps = trail.steps[: trail.length][::-1]
    kinds, tickets = steps["kind"], bases[comm.rank]
    vertices = tickets + trail.tickets
    by_ticket = (kinds == Step.TICKET_IMPLIES) | (kinds == Step.TICKET_BLOCKS)
    sources = steps["source"] + np.where(by_ticket, tickets, vertices)
    targets = steps["target"] + np.where(kinds == Step.TELL, bases[steps["rank"]], vertices)
    values = (kinds != Step.BLOCKS) & (kinds != Step.TICKET_BLOCKS)
    rows = np.column_stack([sources, targets, values]).astype(np.int32)
    return in_turn_order(comm, turns_of(reducer), rows)


def recipe_of(reduction: Reduction, n: int, input_ids: Int64Array) -> Recipe:
    """The recipe on rank 0, and an empty one elsewhere. Collective.

    `input_ids` are the reduced graph's owned vertices in an input of n vertices.
    """
    comm = reduction.comm
    flags, blocks = [np.zeros(n if comm.rank == 0 else 0, np.bool_)], []
    end, outer_flags = n, input_ids
    for stage in reduction.stages:
        graph = stage.reducer.graph
        bases = end + block_boundaries(comm, graph.trail.tickets + graph.size)
        end, first = int(bases[-1]), bases[comm.rank] + graph.trail.tickets
        if end > MOST_FLAGS:
            raise RunError(f"a trace holds at most {MOST_FLAGS:,} vertices, ghosts included")
        no_answers = np.zeros(graph.trail.tickets, np.bool_)
        flags.append(comm.gather(np.concatenate([no_answers, stage.reducer.provisional_set()])))
        if stage.route is not None:
            outer_flags = stage.route.forth(outer_flags)
        own_flags = first + np.arange(len(outer_flags))
        handing_up = np.column_stack([own_flags, outer_flags, np.ones_like(own_flags)])
        blocks += [comm.gather(handing_up.astype(np.int32)), stage_steps(stage.reducer, bases)]
        outer_flags = first + remaining_vertices(graph).astype(np.int64)
    sources, targets, values = np.concatenate(blocks[::-1]).T
    kernel_flags = comm.gather(outer_flags.astype(np.int32))
    return Recipe(np.concatenate(flags), kernel_flags, sources, targets, values.astype(np.bool_))
