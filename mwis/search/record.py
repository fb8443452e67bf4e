"""What an anytime run has reached so far."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from mwis.algorithm import Clock, Options, Progress
from mwis.arrays import BoolArray
from mwis.graph.partitioned import Graph
from mwis.graph.sets import Sets


class Share(Clock):
    """A clock that runs out after a share of another's limit, at the latest time, or with it."""

    def __init__(self, whole: Clock, share: float, latest: float = math.inf) -> None:
        super().__init__(min(whole.limit * share, latest) - whole.elapsed())
        self._whole = whole

    def remaining(self) -> float:
        return min(super().remaining(), self._whole.remaining())


class Record:
    """The best weight and bound so far, their trace, and the live report."""

    def __init__(self, given: Graph | Sets, options: Options) -> None:
        self._comm, self._options = given.comm, options
        self.weight = 0
        if isinstance(given, Graph):
            self.bound = given.comm.sum(int(given.owned_weights.sum()))
        else:
            self.bound = int(given.weights.sum())
        self.trace: list[tuple[float, int]] = []

    @property
    def gap(self) -> int:
        return self.bound - self.weight

    def now(self) -> float:
        """The latest of the ranks' clocks, or infinity once one has run out. Collective."""
        clock = self._options.clock
        return self._latest(math.inf if clock.expired() else clock.elapsed())

    @staticmethod
    def weigh(graph: Graph, chosen: BoolArray) -> int:
        """Collective."""
        return graph.comm.sum(int(graph.owned_weights @ chosen))

    def note_set(self, phase: str, graph: Graph, chosen: BoolArray, offset: int = 0) -> int:
        """Report a set of the graph or of a kernel, and return what it weighs. Collective."""
        weight = offset + self.weigh(graph, chosen)
        self.note(phase, weight)
        return weight

    def limit(self, bound: int) -> None:
        """It is shown with the next weight."""
        self.bound = min(self.bound, bound)

    def note(self, phase: str, weight: int, bound: int | None = None) -> None:
        """Collective."""
        if weight > self.weight:
            self.extend([(self._latest(self._options.clock.elapsed()), weight)])
        if bound is not None:
            self.limit(bound)
        self.show(phase, self.weight, self.bound)

    def extend(self, trace: Iterable[tuple[float, int]]) -> None:
        """Take over the improvements among these times and weights."""
        for at, weight in trace:
            if weight > self.weight:
                self.weight = weight
                self.trace.append((max(at, self.trace[-1][0]) if self.trace else at, weight))

    def show(self, phase: str, weight: int, bound: int) -> None:
        """Report what a step has reached, without recording it."""
        clock = self._options.clock
        fraction = min(1.0, clock.elapsed() / clock.limit) if 0 < clock.limit < math.inf else None
        weight, bound = max(weight, self.weight), min(bound, self.bound)
        self._options.progress(Progress(phase, fraction, weight, bound))

    def relay(self, progress: Progress) -> None:
        """Pass on another step's report, with the weight so far."""
        self._options.progress(replace(progress, weight=self.weight or None))

    def _latest(self, seconds: float) -> float:
        return float(self._comm.allreduce(np.array([seconds]), "max")[0])
