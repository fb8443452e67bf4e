"""Search on sets: rounds of belief propagation from the prices, fused into the best set.

Rounds come in threes, at a temperature, above it and below it. The temperature follows the heaviest
set, and the rounds grow longer once it stays.
"""

import math
from collections.abc import Callable, Generator, Iterator

import numpy as np

from mwis.algorithm import Clock
from mwis.arrays import BoolArray
from mwis.graph.sets import Sets, by_promise, packed
from mwis.packing.beliefs import Beliefs, likeliest_first, propagate, start_beliefs
from mwis.relaxation.pricing import Pricing, usual_weight

# From the best packing and another, one that is no lighter than either.
Fusion = Callable[[BoolArray, BoolArray], BoolArray]

# Temperatures, as fractions of the best set's usual weight; and the factor within a three.
FIRST_TEMPERATURE, COLDEST, HOTTEST = 0.065, 0.01, 0.5
WIDE_SPREAD, NARROW_SPREAD = 1.5, 1.2
# The steps of a round grow up to the root of the items. Beyond that, more rounds gain more.
FEWEST_STEPS, STEP_GROWTH = 12, 3
SETTLING_ROUNDS = 9  # after which they grow even if the temperature still moves
# Reinforcement rises evenly to a height that falls with the root of the steps, then steeply.
HEIGHT, LAST_STRETCH, LAST_RISE = 1.8, 0.1, 0.4
# In temperatures: the range of the noise on weights, and the most that the best set's items get.
LEAST_NOISE, MOST_NOISE, STRONGEST_PULL = 0.03, 0.4, 0.25
# After a round, prices get this share of its work: in their first pass, and in the later ones.
EARLY_PRICING, LATE_PRICING, PRICING_PASSES = 1.0, 0.2, 4
FADING = 0.7  # of the merits, in each round


class Rounds:
    """For sets on one rank, whose items all use a resource. Repeats exactly, but for a deadline."""

    def __init__(
        self,
        sets: Sets,
        start: BoolArray,
        fuse: Fusion,
        rng: np.random.Generator,
        clock: Clock,
        deadline: float,
    ) -> None:
        self.sets, self._fuse, self._rng = sets, fuse, rng
        self._clock, self._deadline = clock, deadline
        self.pricing = Pricing(sets)
        self._order = by_promise(sets)
        self.adopt(start)
        self.merits = np.zeros(sets.n)  # how likely recent rounds found each item
        self.count = 0  # of the rounds that are over
        self._slices = self._search()

    def step(self) -> int:
        """Do a slice of work, and return that work."""
        return next(self._slices)

    def offer(self, chosen: BoolArray) -> None:
        """Fuse a packing into the best one."""
        self.adopt(self._fuse(self.best, chosen))

    def adopt(self, chosen: BoolArray) -> None:
        """Make a packing maximal, and the best one."""
        self.best = packed(self.sets, np.flatnonzero(chosen), self._order)
        self.weight = int(self.sets.weights @ self.best)

    def _search(self) -> Iterator[int]:
        pricing = self.pricing
        while not pricing.warm:
            yield pricing.step()
        self.offer(packed(self.sets, np.argsort(-pricing.excess())))
        temperature, spread, steps = FIRST_TEMPERATURE, WIDE_SPREAD, FEWEST_STEPS
        most_steps = FEWEST_STEPS + math.isqrt(self.sets.n)
        while True:
            weights = {}
            for factor in (1, spread, 1 / spread):
                weights[factor] = yield from self._round(temperature * factor, steps)
            winner = max(weights, key=weights.__getitem__)
            moved = min(max(temperature * winner, COLDEST), HOTTEST)
            if moved == temperature or steps > FEWEST_STEPS or self.count >= SETTLING_ROUNDS:
                spread, steps = NARROW_SPREAD, min(STEP_GROWTH * steps, most_steps)
            temperature = moved

    def _round(self, temperature: float, steps: int) -> Generator[int, None, int]:
        """Returns the weight of its own set."""
        sets, pricing = self.sets, self.pricing
        beliefs = self._beliefs(temperature)
        yield 4 * len(sets.resources)
        yield from self._reinforce(beliefs, steps)
        chosen = packed(sets, likeliest_first(beliefs), self._order)
        self.merits = FADING * self.merits + beliefs.merits / steps + chosen / 2
        self.offer(chosen)
        self.count += 1
        owed = beliefs.work * (LATE_PRICING if pricing.passes else EARLY_PRICING)
        del beliefs  # its memory
        yield 4 * len(sets.resources)
        while owed > 0 and pricing.passes < PRICING_PASSES:
            work = pricing.step()
            owed -= work
            yield work
        return int(sets.weights @ chosen)

    def _beliefs(self, temperature: float) -> Beliefs:
        rng = self._rng
        temperature *= usual_weight(self.sets.weights[self.best])
        noise = LEAST_NOISE * (MOST_NOISE / LEAST_NOISE) ** rng.random()
        excess = self.pricing.excess() / temperature
        excess += noise * rng.standard_normal(len(excess))
        excess += STRONGEST_PULL * rng.random() * self.best
        return start_beliefs(self.sets, self.pricing.prices() / temperature, excess)

    def _reinforce(self, beliefs: Beliefs, steps: int) -> Iterator[int]:
        """Takes longer strides where the deadline would come first."""
        clock, progress, stride = self._clock, 0.0, 1 / steps
        while progress < 1 and beliefs.contested:
            began, work = clock.elapsed(), beliefs.work
            last = max(progress - 1 + LAST_STRETCH, 0) / LAST_STRETCH
            propagate(beliefs, HEIGHT * math.sqrt(stride) * progress + LAST_RISE * last)
            now = clock.elapsed()
            hurry = (now - began) / max(self._deadline - began, now - began, 1e-9)
            stride = max(1 / steps, hurry * (1 - progress))
            progress += stride
            yield beliefs.work - work
