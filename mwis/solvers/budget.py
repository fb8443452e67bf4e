"""Which steps fit into the time that a run has left.

Some steps cannot be cut short, so their time is foreseen. The unit is a *pass*: the time that the
first set takes, which reads every edge a few times. All is collective.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager

from mwis.algorithm import KernelSize, Options
from mwis.graph.partitioned import Graph
from mwis.search.record import Record, Share

# A pass's seconds for each of a rank's vertices and edges, until one has been timed. More than the
# slowest is a stall, and says nothing of later steps.
FASTEST_PASS, USUAL_PASS, SLOWEST_PASS = 4e-9, 2e-8, 5e-7
LIFTING = 0.4  # passes that are kept for the end


class Budget:
    """A run with a number of iterations must repeat, so for it all fits until the clock stops."""

    def __init__(self, graph: Graph, options: Options, record: Record) -> None:
        self._graph, self._clock, self._record = graph, options.clock, record
        # A share of another clock has a slightly different limit on each rank.
        limit = self._clock.limit if options.iterations is None else math.inf
        self._limit = min(graph.comm.allgather(limit))
        self._rate = USUAL_PASS / graph.comm.size

    @property
    def deadline(self) -> float:
        return self._limit - LIFTING * self.pass_over(self._graph)

    @contextmanager
    def timing_a_pass(self) -> Iterator[None]:
        graph, began = self._graph, self._record.now()
        yield
        if (ended := self._record.now()) < math.inf:
            rate = (ended - began) / max(graph.n + graph.m, 1)
            self._rate = min(max(rate, FASTEST_PASS / graph.comm.size), SLOWEST_PASS)

    def pass_over(self, size: Graph | KernelSize) -> float:
        return self._rate * max(size.n + size.m, 1)

    def left(self) -> float:
        """In seconds."""
        now = self._record.now()
        return self.deadline - now if now < math.inf else 0.0

    def passes_left(self, graph: Graph) -> float:
        return self.left() / self.pass_over(graph)

    def fits(self, passes: float, size: Graph | KernelSize) -> bool:
        return passes * self.pass_over(size) < self.left()

    def share(self, share: float = 1.0) -> Share:
        """A clock for a share of the time that is left. Not collective."""
        now = self._clock.elapsed()
        return Share(self._clock, 1, now + share * (self.deadline - now))
