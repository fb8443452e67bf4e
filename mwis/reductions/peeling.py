"""Peeling: excluding the vertices with the highest rating w(N(v)) - w(v).

Each round lowers a threshold, and sweeps the vertices in order for those that reach it. A sweep has
far better locality than a priority queue, and ranks that share the threshold keep in step.
"""

from dataclasses import dataclass

import numpy as np

from mwis.comm.communicator import Communicator
from mwis.jit import kernel, prefetch, span
from mwis.reductions.adjacency import neighbours, settle_account
from mwis.reductions.operations import announce, detach
from mwis.reductions.rule_sets import Rule
from mwis.reductions.state import BLOCK_BITS, UNKNOWN_RATING, DynamicGraph, Kind, State
from mwis.reductions.trail import Step, record

# A round aims to peel this share of the remaining vertices, and of the whole graph at least.
SHARE_OF_REST = 1 / 128
SHARE_OF_WHOLE = 1 / 2048
# The steps by which the threshold falls, as shares of it.
FIRST_STEP = 1 / 256
LARGEST_STEP = 1 / 16
LARGEST_FINAL_STEP = 1 / 2  # once so little is left that a round aims at much of it
BATCH = 24  # blocks whose cache misses overlap


@kernel
def peel(graph: DynamicGraph, v: int) -> None:
    neighbours(graph, v)  # leaves the list as lifting will want it
    if detach(graph, v, State.OUT):
        announce(graph, v, Kind.EXCLUDED, 0)
    else:
        record(graph.trail, Step.REJOIN, v, v)
    graph.quota -= 1
    settle_account(graph, Rule.PEEL, True)


@kernel
def top_of(graph: DynamicGraph, block: int) -> int:
    """The block's vertex of highest rating, which becomes its ceiling."""
    top = highest = 0
    for v in range(block << BLOCK_BITS, min((block + 1) << BLOCK_BITS, graph.size)):
        vertex = graph.vertex[v]
        rating = max(vertex.around - vertex.weight, 1) * (vertex.state == State.OWNED)
        top, highest = (v, rating) if rating > highest else (top, highest)
    graph.work += 1 << BLOCK_BITS
    graph.ceiling[block] = highest
    return top


@kernel
def find_due_blocks(graph: DynamicGraph) -> None:
    """List the next blocks that reach the threshold, and load at once what their peels need."""
    block, last, due, count = graph.cursor, graph.size >> BLOCK_BITS, graph.due, 0
    while block <= last and count < BATCH:
        due[count] = block
        count += graph.ceiling[block] >= graph.threshold
        block += 1
    graph.cursor, graph.due_next, graph.due_count = block, 0, 0
    for block in due[:count]:
        for v in range(0, 1 << BLOCK_BITS, 2):
            prefetch(graph.vertex, (block << BLOCK_BITS) + v)
    for block in due[:count]:
        top = top_of(graph, block)
        prefetch(graph.edges, graph.vertex[top].start)
        due[graph.due_count], graph.due_top[graph.due_count] = block, top
        graph.due_count += graph.ceiling[block] >= graph.threshold
    for top in graph.due_top[: graph.due_count]:
        for u in span(graph.edges, graph.vertex[top].start, min(graph.vertex[top].length, BATCH)):
            prefetch(graph.vertex, u)


@kernel
def sweep(graph: DynamicGraph) -> None:
    """Go on to the next block that may reach the threshold; peel its top vertex if it does."""
    if graph.due_next == graph.due_count:
        find_due_blocks(graph)
        return
    block = graph.due[graph.due_next]
    top = top_of(graph, block)
    if graph.ceiling[block] >= graph.threshold:
        peel(graph, top)
    else:
        graph.due_next += 1


@kernel
def is_sweeping(graph: DynamicGraph) -> bool:
    unfinished = graph.cursor <= graph.size >> BLOCK_BITS or graph.due_next < graph.due_count
    return graph.quota > 0 and unfinished


@dataclass
class Thresholds:
    """Lowers the threshold by steps that adapt to how many vertices each one peels."""

    comm: Communicator
    graph: DynamicGraph
    whole_size: int
    sweeps: int = 1  # of a round, between which the ranks do not wait for each other
    top: int = 0  # no rating was higher when the threshold was set
    step: float = 0
    peeled: int = 0
    sweeps_done: int = 0

    def next_round(self) -> int:
        """Set this rank's threshold and quota. Returns the vertices left on all ranks."""
        graph, blocks = self.graph, (self.graph.size >> BLOCK_BITS) + 1
        unfinished = graph.cursor < blocks or graph.due_next < graph.due_count
        mine = np.array([graph.live, graph.tally["applied"][Rule.PEEL], unfinished])
        live, peeled, unfinished = self.comm.allreduce(mine).tolist()
        aim = self.sweeps * max(1, live * SHARE_OF_REST, self.whole_size * SHARE_OF_WHOLE)
        # Many equal ratings would let neighbours on two ranks be peeled unseen by each other.
        graph.quota = max(1, int(4 * aim * graph.live / max(live, 1)))
        if graph.threshold == 0:
            # The first sweep peels nothing, and only finds the ratings.
            graph.threshold = UNKNOWN_RATING
        elif live and not unfinished:
            # Ratings that have risen above the last threshold are peeled along the way.
            self.top = min(self.comm.max(graph.ceiling[:blocks].max()), graph.threshold - 1)
            factor = min(2, max(0.25, aim / max(peeled - self.peeled, 1)))
            hurry = min(self.whole_size * SHARE_OF_WHOLE / live, LARGEST_FINAL_STEP)
            step = self.step * factor or self.sweeps * self.top * max(FIRST_STEP, hurry)
            self._start_round(min(step, self.sweeps * self.top * max(LARGEST_STEP, hurry)), peeled)
        elif peeled - self.peeled > 3 * aim and self.step >= 2:
            self._start_round(self.step / 4, peeled)
        return int(live)

    def _start_round(self, step: float, peeled: int) -> None:
        self.step, self.peeled, self.sweeps_done = max(1, step), peeled, 0
        self.next_sweep()

    def next_sweep(self) -> bool:
        """Lower the threshold by the next part of the round's step, if there is one."""
        graph = self.graph
        if self.sweeps_done == self.sweeps or not self.step or graph.quota <= 0:
            return False
        self.sweeps_done += 1
        fall = max(1, int(self.step) * self.sweeps_done // self.sweeps)
        graph.threshold = max(1, self.top + 1 - fall)
        graph.cursor = graph.due_next = graph.due_count = 0
        return True
