"""One rank's local search: draw good sets quickly, and fuse them into a better one.

A sample is a short anneal, right in some places and wrong in others; fusion keeps the right ones.
Where most weights are equal, fusion finds little to choose between, so it must compete with ever
longer anneals and with edge weighting.
"""

import math
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from mwis.algorithm import Clock
from mwis.arrays import BoolArray, Int64Array
from mwis.graph.components import breadth_first
from mwis.graph.partitioned import Graph
from mwis.graph.transform import numbering, renamed_lists
from mwis.jit import SLICE
from mwis.search.annealing import start_annealer, sweep
from mwis.search.edge_weighting import (
    Repairer,
    begin_from,
    repair,
    start_repairer,
    without_conflicts,
)
from mwis.search.fusion import Fuser
from mwis.search.ladder import BATCH, Champion, Ladder
from mwis.search.penalties import Climber, climb, start_climber
from mwis.search.schedules import POLISH, SHORT, SLOW_KICKS, SLOW_PLAIN, Schedule
from mwis.search.tabu import MOST_VERTICES, Tabu, begin_run, start_tabu, take_steps
from mwis.search.walk import members, move_to, start_walk

# Tabu search reads every vertex at each step, so a move must touch a fair share of them too.
TABU_DENSITY = 1 / 128
# From this density on, sets are so small that a search from scratch is quick.
RESTART_DENSITY = 0.2
# Weights count as flat if two vertices have the same with at least this probability.
FLAT_CHANCE = 0.25
# Edge weighting mends a few places at a time, so sweeps overtake it on more vertices than this.
LARGEST_REPAIRED = 1 << 15
REPAIR_WORK = 40  # for each vertex and arc: about as much as the other methods have together
FEWEST_TABU_STEPS = 1000
HEAT_RANGE = (0.5, 1.5)
LONGEST_SHORT = 64
# A dense graph freezes as a whole, so many attempts serve it better than a very slow one.
LONGEST_SLOW, LONGEST_DENSE = 3**7, 3**4
# The leader of a contest gets the rest of the time once that is less than this times the past.
FINAL_FACTOR = 4


class Method(Enum):
    """The ways to search flat weights."""

    SLOW_PLAIN = auto()
    SLOW_KICKS = auto()
    FUSION = auto()  # of short anneals
    REPAIR = auto()


@dataclass
class Pace:
    """What a search has learnt, and hands to its successor in the next region."""

    began: float
    rounds: int = 0
    length: int = 1  # by which anneals are stretched
    leader: Method = Method.SLOW_PLAIN


def is_flat(weights: Int64Array) -> bool:
    some = weights[:: len(weights) // 1024 + 1]
    counts = np.unique(some, return_counts=True)[1]
    return bool(counts @ counts >= FLAT_CHANCE * len(some) ** 2)


def in_breadth_first_order(graph: Graph) -> tuple[Graph, Int64Array]:
    """The block renumbered so that neighbours are close in memory, and each vertex's old id."""
    order, _ = breadth_first(graph.offsets, graph.neighbours)
    new_ids = numbering(graph.owned, order)
    offsets, neighbours = renamed_lists(graph.offsets, graph.neighbours, order, new_ids)
    return replace(
        graph, offsets=offsets, neighbours=neighbours, weights=graph.weights[order]
    ), order


class LocalSearch:
    """Improves a set of a block without ghosts. Anneals are fitted to end by the deadline."""

    def __init__(
        self,
        graph: Graph,
        start: BoolArray,
        rng: np.random.Generator,
        clock: Clock,
        deadline: float = math.inf,
        pace: Pace | None = None,
    ) -> None:
        graph, self._order = in_breadth_first_order(graph)
        self.weights = graph.owned_weights
        self._best = self._weighed(start[self._order])
        self.samples = 0
        self.pace = pace or Pace(clock.elapsed())
        self._deadline = deadline
        self._clock, self._rng = clock, rng
        self._last_gain = 0  # in samples
        self._fuser = Fuser(graph, clock)
        self._annealer = start_annealer(start_walk(graph, rng))
        self._flat = is_flat(self.weights)
        n = graph.owned
        density = len(graph.neighbours) / n**2 if 0 < n <= MOST_VERTICES else 0
        self._tabu = start_tabu(start_walk(graph, rng)) if density >= TABU_DENSITY else None
        restarts = self._flat and density >= RESTART_DENSITY
        self._climber = start_climber(start_walk(graph, rng)) if restarts else None
        repairs = self._flat and not restarts and 0 < n <= LARGEST_REPAIRED
        self._repairer = start_repairer(start_walk(graph, rng)) if repairs else None
        self._repaired = self._weighed(np.zeros(n, np.bool_))
        self._ladder = Ladder(self._fuser)
        self._unseen = False  # whether the lowest rung has changed since the best set met it
        self._slices = self._search()

    def run(self, until: float, samples: float = math.inf) -> int:
        """Search until the clock shows `until`, or for that many samples; count those drawn."""
        if not len(self.weights):
            return 0
        before, clock = self.samples, self._clock
        while self.samples - before < samples and clock.elapsed() < until and not clock.expired():
            next(self._slices)
        if self._unseen and (newest := self._ladder.rungs[0]):
            self._absorb(newest.chosen)
        self._unseen = False
        return self.samples - before

    @property
    def weight(self) -> int:
        return self._best.weight

    def chosen(self) -> BoolArray:
        flags = np.empty_like(self._best.chosen)
        flags[self._order] = self._best.chosen
        return flags

    def offer(self, chosen: BoolArray) -> None:
        self._absorb(chosen[self._order])

    def _absorb(self, chosen: BoolArray) -> None:
        if gain := self._fuser.fuse(self._best.chosen, chosen):
            self._best.weight += gain
            self._last_gain = self.samples

    def _weighed(self, chosen: BoolArray) -> Champion:
        return Champion(chosen, int(self.weights @ chosen))

    def _search(self) -> Iterator[None]:
        play_round = self._contest if self._flat else self._short_anneals
        while True:
            move_to(self._annealer.walk, self._best.chosen)
            yield from self._anneal(POLISH, 1)
            self._absorb(members(self._annealer.walk))
            yield from play_round()
            self.pace.rounds += 1

    def _short_anneals(self) -> Iterator[None]:
        """A round for varied weights. Anneals grow longer while rounds gain nothing."""
        pace, before = self.pace, self.weight
        for _ in range(min(2 + 2 * pace.rounds, BATCH)):
            yield from self._sample(SHORT, pace.length)
        if self.weight == before:
            pace.length = pace.length * 2 if pace.length < LONGEST_SHORT else 1

    def _contest(self) -> Iterator[None]:
        """A round for flat weights: several ways to spend the same time, more in each round."""
        pace, scores = self.pace, {}
        longest = LONGEST_DENSE if self._tabu else LONGEST_SLOW
        for method in Method:
            if method is Method.REPAIR and not self._repairer:
                continue
            now = self._clock.elapsed()
            if self._deadline - now < FINAL_FACTOR * (now - pace.began):
                yield from self._spend(pace.leader, longest)
            scores[method] = yield from self._spend(method, pace.length)
        pace.leader = max(scores, key=lambda method: (scores[method], method is Method.REPAIR))
        pace.length = pace.length * 3 if pace.length < longest else 1

    def _spend(self, method: Method, length: int) -> Generator[None, None, int]:
        """Returns the weight that the method reaches by itself."""
        if method is Method.REPAIR and self._repairer:
            return (yield from self._repair(self._repairer, length))
        if method is not Method.FUSION:
            schedule = SLOW_KICKS if method is Method.SLOW_KICKS else SLOW_PLAIN
            sample = yield from self._sample(schedule, length)
            return sample.weight
        for _ in range(length):
            sample = yield from self._sample(SHORT, 1)
        return max((rung or sample).weight for rung in self._ladder.rungs)

    def _repair(self, repairer: Repairer, length: int) -> Generator[None, None, int]:
        """It keeps to a path of its own: its prices take long to learn, and suit no other set."""
        walk = repairer.walk
        if walk.work == 0:
            begin_from(repairer, members(self._annealer.walk))
        work = REPAIR_WORK * (len(walk.weights) + len(walk.neighbours))
        for _ in range(length):
            end = walk.work + work
            while walk.work < end:
                if repair(repairer, min(SLICE, work)):
                    self._repaired = self._weighed(without_conflicts(repairer))
                    repairer.weight_to_beat = repairer.weight
                    if self._repaired.weight > self.weight:
                        self._absorb(self._repaired.chosen)
                yield
            self._absorb(without_conflicts(repairer))
            yield from self._dense_searches(work)
        self.samples += 1
        yield
        return self._repaired.weight

    def _sample(self, schedule: Schedule, length: int) -> Generator[None, None, Champion]:
        walk = self._annealer.walk
        work = walk.work
        yield from self._anneal(schedule, length)
        sample = self._weighed(members(walk))
        if schedule is SHORT:
            self._unseen = True
            for chosen in self._ladder.ascend(sample):
                self._absorb(chosen)
        else:
            self._absorb(sample.chosen)
        yield from self._dense_searches(walk.work - work)
        self.samples += 1
        yield
        return sample

    def _anneal(self, schedule: Schedule, length: int) -> Iterator[None]:
        annealer, clock = self._annealer, self._clock
        # A search that has stalled tries other temperatures.
        stalled = self.samples > 2 * self._last_gain + BATCH
        heat = self._rng.uniform(*HEAT_RANGE) if stalled else 1.0
        for done, stage in enumerate(schedule):
            now = clock.elapsed()
            due = now + (self._deadline - now) / (len(schedule) - done + 1)
            annealer.temperature = heat * stage.temperature
            annealer.kicks = stage.kick_temperature is not None
            annealer.kick_temperature = heat * (stage.kick_temperature or 0.0)
            annealer.sweeps_left = stage.sweeps * length
            while sweep(annealer, SLICE):
                yield
                if clock.elapsed() > due:
                    annealer.sweeps_left = 1

    def _dense_searches(self, work: int) -> Iterator[None]:
        """Give each search that suits the graph about this much work."""
        if tabu := self._tabu:
            begin_run(tabu, max(FEWEST_TABU_STEPS, work // len(self.weights)))
            yield from self._watch(tabu, lambda: take_steps(tabu, SLICE))
        if climber := self._climber:
            end = climber.walk.work + work
            yield from self._watch(climber, lambda: climb(climber, end, SLICE))

    def _watch(self, search: Tabu | Climber, advance: Callable[[], bool]) -> Iterator[None]:
        while advance():
            if search.best_weight > self.weight:
                self._absorb(search.best)
            yield
        self._absorb(search.best)
