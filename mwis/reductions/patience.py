"""Stopping the rules once they no longer repay their time."""

import math

from mwis.algorithm import Clock
from mwis.reductions.extraction import count_arcs
from mwis.reductions.reducer import Reducer

# The yield is judged after this share of the time limit, spent on rules rather than waiting.
WINDOW, SHORTEST_WINDOW = 0.04, 0.01
SLOWEST_WORK = 3e-8  # seconds for a unit; a rank that does less has been waiting for others


class Patience:
    """Whether, at their recent rate, the rules would leave nothing of a rank's graph in time.

    If not, they also save a search less time than they take from it. They are given `hope` times
    the time that is left.
    """

    def __init__(self, clock: Clock, deadline: float, hope: float) -> None:
        self._clock, self._deadline, self._hope = clock, deadline, hope
        self._reducer: Reducer | None = None
        self._since, self._work, self._sizes = 0.0, 0, (0, 0)
        self._lost = False

    def __call__(self, reducer: Reducer) -> bool:
        if self._lost or self._deadline == math.inf:
            return not self._lost
        graph, now = reducer.graph, self._clock.elapsed()
        spent = min(now - self._since, SLOWEST_WORK * (graph.work - self._work))
        if reducer is self._reducer and spent < max(WINDOW * self._deadline, SHORTEST_WINDOW):
            return True
        sizes = graph.live, count_arcs(graph)
        if reducer is self._reducer:
            self._lost = all(
                self._hope * (before - left) * (self._deadline - now) < left * spent
                for before, left in zip(self._sizes, sizes, strict=True)
            )
        self._reducer, self._since, self._work, self._sizes = reducer, now, graph.work, sizes
        return not self._lost
