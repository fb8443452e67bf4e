"""What the methods of one rank's search share: the graph, the best set, and their protocol."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Protocol

import numpy as np

from mwis.algorithm import Clock
from mwis.arrays import BoolArray, Int64Array
from mwis.comm.communicator import SingleRank
from mwis.graph.components import breadth_first
from mwis.graph.partitioned import Graph
from mwis.graph.transform import numbering, renamed_lists
from mwis.search.annealing import Annealer, start_annealer
from mwis.search.fusion import Fuser
from mwis.search.record import Share
from mwis.search.walk import start_walk

# Weights count as flat if two vertices have the same with at least this probability.
FLAT_CHANCE = 0.25
# The work of an iteration for each vertex and arc: about that of a short anneal on a sparse graph.
ITERATION_WORK = 16
# From this density on, sets are too small for anneals and fusion. A matrix serves, up to that size.
DENSE, MOST_DENSE_VERTICES = 0.2, 1 << 13


class Method(Protocol):
    def attempt(self, allowance: int) -> Iterator[int]:
        """Look for good sets and offer them to the arena, in at most about this much work.

        Yields the work of each slice, which lasts about a millisecond. An attempt may end sooner,
        and may go on for as long as its shortest useful form takes. One that yields nothing has
        passed its turn.
        """


# Gives the method for an arena, or None if it does not suit the graph. It must be quick: costly
# preparation belongs in the first attempt.
Recruiter = Callable[["Arena"], Method | None]


@dataclass
class Account:
    """A method's work and what the best set has gained by it. Both fade."""

    work: float = 0.0
    gain: float = 0.0


@dataclass
class Pace:
    """What a search has learnt, and hands to its successor in the next region."""

    began: float
    accounts: dict[str, Account] = field(default_factory=dict)
    work: int = 0
    last_gain: int = 0  # the work at that time
    stretch: int = 1  # of short anneals


def in_breadth_first_order(graph: Graph) -> tuple[Graph, Int64Array]:
    """The block as a graph, with neighbours close in memory, and each vertex's old id."""
    order, _ = breadth_first(graph.offsets, graph.neighbours)
    new_ids = numbering(graph.owned, order)
    offsets, neighbours = renamed_lists(graph.offsets, graph.neighbours, order, new_ids)
    boundaries, no_ghosts = np.array([0, graph.owned]), np.empty(0, np.int64)
    lists = offsets, neighbours, graph.weights[order]
    return Graph(SingleRank(), boundaries, *lists, no_ghosts, len(neighbours) // 2), order


class Arena:
    """A block without ghosts. Its vertex v is vertex `order[v]` of the graph that was given."""

    def __init__(
        self,
        graph: Graph,
        start: BoolArray,
        rng: np.random.Generator,
        clock: Clock,
        deadline: float = math.inf,
        pace: Pace | None = None,
    ) -> None:
        self.graph, self.order = in_breadth_first_order(graph)
        self.rng, self.clock, self.deadline = rng, clock, deadline
        self.pace = pace or Pace(clock.elapsed())
        self.weights = self.graph.owned_weights
        self.best = start[self.order]
        self.weight = self.weigh(self.best)
        # Where the sets that were offered of late differ from the best, and how many they are.
        self._disputed, self.disputants = np.zeros_like(self.best), 0
        self.fuser = Fuser(self.graph, clock)
        self.iteration_work = ITERATION_WORK * (graph.owned + len(graph.neighbours))
        self.density = len(graph.neighbours) / max(graph.owned, 1) ** 2
        self.dense = self.density >= DENSE and graph.owned <= MOST_DENSE_VERTICES

    @cached_property
    def annealer(self) -> Annealer:
        """One for all methods: an attempt must not rely on where the last one left it."""
        return start_annealer(start_walk(self.graph, self.rng))

    @cached_property
    def flat(self) -> bool:
        """Whether the weights are mostly equal."""
        some = self.weights[:: len(self.weights) // 1024 + 1]
        counts = np.unique(some, return_counts=True)[1]
        return bool(counts @ counts >= FLAT_CHANCE * len(some) ** 2)

    @property
    def stalled(self) -> bool:
        """Whether the later half of the search has gained nothing."""
        return self.pace.work > 2 * self.pace.last_gain + 8 * self.iteration_work

    def weigh(self, chosen: BoolArray) -> int:
        return int(self.weights @ chosen)

    def until_deadline(self) -> Clock:
        return Share(self.clock, 1, self.deadline)

    def take_disputed(self) -> BoolArray:
        """The disputed vertices. None is next to a member of the best set that is not."""
        disputed, self._disputed, self.disputants = self._disputed, np.zeros_like(self.best), 0
        return disputed

    def dispute(self, chosen: BoolArray) -> None:
        self._disputed |= self.best ^ chosen

    def offer(self, chosen: BoolArray) -> None:
        """Fuse an independent set into the best one."""
        self.dispute(chosen)
        self.disputants += 1
        if gain := self.fuser.fuse(self.best, chosen):
            self.weight += gain
            self.pace.last_gain = self.pace.work
