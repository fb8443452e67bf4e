"""Peeling: excluding the vertices with the highest rating w(N(v)) - w(v).

Each round lowers a threshold, and sweeps the vertices in order for those that reach it. A sweep has
far better locality than a priority queue, and ranks that share the threshold keep in step.
"""

from dataclasses import dataclass

import numpy as np

from mwis.comm.communicator import Communicator
from mwis.jit import kernel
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
def sweep(graph: DynamicGraph) -> None:
    """Go on to the next block that may reach the threshold; peel its top vertex if it does."""
    block, last, ceiling = graph.cursor, graph.size >> BLOCK_BITS, graph.ceiling
    threshold = graph.threshold
    while block < last and ceiling[block] < threshold:
        block += 1
    top = highest = 0
    for v in range(block << BLOCK_BITS, min((block + 1) << BLOCK_BITS, graph.size)):
        vertex = graph.vertex[v]
        rating = max(vertex.around - vertex.weight, 1) if vertex.state == State.OWNED else 0
        if rating > highest:
            top, highest = v, rating
    graph.work += 1 << BLOCK_BITS
    ceiling[block] = highest
    graph.cursor = block + (highest < threshold)
    if highest >= threshold:
        peel(graph, top)


@kernel
def is_sweeping(graph: DynamicGraph) -> bool:
    return graph.quota > 0 and graph.cursor <= graph.size >> BLOCK_BITS


@dataclass
class Thresholds:
    """Lowers the threshold by steps that adapt to how many vertices each one peels."""

    comm: Communicator
    graph: DynamicGraph
    whole_size: int
    top: int = 0  # no rating was higher when the threshold was set
    step: float = 0
    peeled: int = 0

    def next_round(self) -> int:
        """Set this rank's threshold and quota. Returns the vertices left on all ranks."""
        graph, blocks = self.graph, (self.graph.size >> BLOCK_BITS) + 1
        mine = np.array([graph.live, graph.tally["applied"][Rule.PEEL], graph.cursor < blocks])
        live, peeled, unfinished = self.comm.allreduce(mine).tolist()
        aim = max(1, live * SHARE_OF_REST, self.whole_size * SHARE_OF_WHOLE)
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
            step = self.step * factor or self.top * max(FIRST_STEP, hurry)
            self._start_sweep(min(step, self.top * max(LARGEST_STEP, hurry)), peeled)
        elif peeled - self.peeled > 3 * aim and self.step >= 2:
            self._start_sweep(self.step / 4, peeled)
        return int(live)

    def _start_sweep(self, step: float, peeled: int) -> None:
        self.step, self.peeled = max(1, step), peeled
        self.graph.threshold = max(1, self.top + 1 - int(self.step))
        self.graph.cursor = 0
