"""An upper bound on a partitioned graph that keeps falling for as long as it is given work.

Each rank runs the clique relaxation on its shares of the weights, and after every stage the shares
move towards the ranks that can cover them more cheaply. Once the relaxation is cold, clusters are
solved exactly. Then all is repeated, cooling more slowly and with larger clusters.
"""

from collections.abc import Iterator
from itertools import count

import numpy as np

from mwis.arrays import BoolArray, Int64Array
from mwis.exact.clusters import solve_clusters
from mwis.exact.separation import Stage, advance_stage
from mwis.exact.undoable import UndoableGraph
from mwis.exact.weight_split import Shares, compact_owners, lists_with_ghosts
from mwis.graph.partitioned import Graph
from mwis.graph.transform import redistribute
from mwis.jit import SLICE, Status
from mwis.relaxation.prices import COOLING, HOT, PRECISION, as_units, as_weight

STEP = 8 * SLICE
# Temperatures, as fractions of the mean weight: where later passes start, and the first ends.
REHEATED = 0.03
COLD = 0.006
FIRST_SWEEPS = 6
FIRST_CLUSTER_SIZE = 32
# Passes from this one on are all alike.
LAST_GROWING_PASS = 6


class CliqueBound:
    """For positive weights. All is collective, and repeats exactly."""

    def __init__(self, graph: Graph) -> None:
        graph, self._route = redistribute(graph, compact_owners(graph))
        self._graph = graph
        self.value = graph.comm.sum(int(graph.owned_weights.sum()))
        self.shift = shift = PRECISION - self.value.bit_length()  # a unit is 2^-shift
        self._units = as_units(graph.owned_weights, shift)
        self._shares = Shares(graph, self._units)
        self._counted = np.ones(len(graph.weights), np.bool_)
        # The best certificate's term for each local id, and those of the one being worked on.
        self._portions = np.concatenate([self._units, np.zeros_like(graph.ghost_ids)])
        self._draft = self._portions
        self._steps = self._passes()

    def step(self) -> None:
        """Do about STEP work on each rank."""
        next(self._steps)

    def exclude(self, flags: BoolArray) -> None:
        """From now on, bound the graph without these whole components."""
        self._counted &= ~self._graph.with_ghosts(self._route.forth(flags))
        self.update()

    def update(self) -> None:
        """Bring `value` up to date."""
        sums = [portions.sum(where=self._counted) for portions in (self._portions, self._draft)]
        best, draft = self._graph.comm.allreduce(np.array(sums)).tolist()
        if draft < best:
            self._portions, best = self._draft.copy(), draft
        self.value = min(self.value, self.in_weight(best))

    def portions(self) -> Int64Array:
        """Units for each owned vertex, whose sum bounds any components that are not excluded."""
        return self._route.back(self._shares.totals(self._portions))

    def in_weight(self, units: int) -> int:
        return as_weight(units, self.shift)

    def _passes(self) -> Iterator[None]:
        graph, shares = self._graph, self._shares
        lists = lists_with_ghosts(graph)
        yield
        local = UndoableGraph.of(*lists, shares.for_equal_excess(np.zeros_like(self._portions)))
        stage = Stage.of(local, int(local.vertex["degree"].max(initial=0)) + 1)
        stage.high, stage.seed_end = len(graph.weights), graph.owned
        units = self._units.astype(np.float64)
        total, squares = graph.comm.allreduce(np.array([units.sum(), units @ units])).tolist()
        mean, temperature = max(total, 1) / max(graph.n, 1), HOT * max(squares, 1) / max(total, 1)
        for number in count():
            growth = 1 << min(number, LAST_GROWING_PASS)
            stage.sweeps = FIRST_SWEEPS * growth
            while True:
                stage.lp.temperature = temperature
                yield from self._stage(stage)
                temperature *= COOLING
                if temperature <= COLD * mean / growth**0.5:
                    break
            size = FIRST_CLUSTER_SIZE * growth
            yield from self._together(solve_clusters(stage, self._draft, size, STEP))
            self.update()
            temperature = REHEATED * mean

    def _stage(self, stage: Stage) -> Iterator[None]:
        weights = stage.graph.vertex["weight"]
        if self._graph.comm.size > 1:
            weights[:] = self._shares.for_equal_excess(stage.lp.covers)
        weights *= self._counted
        yield from self._together(run_stage(stage))
        # Only now have all ranks certified the same shares.
        self._draft = stage.lp.portions.copy()
        self.update()

    def _together(self, local_steps: Iterator[bool]) -> Iterator[None]:
        while self._graph.comm.any(next(local_steps, False)):
            yield
        yield


def run_stage(stage: Stage) -> Iterator[bool]:
    deadline = stage.graph.work + STEP
    while (status := advance_stage(stage, deadline)) != Status.DONE:
        if status == Status.NEEDS_ROOM:
            stage.make_room()
        else:
            yield True
            deadline = stage.graph.work + STEP
