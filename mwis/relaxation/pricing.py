"""Prices for the resources of sets, and the bound that they prove."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from mwis.arrays import BoolArray, FloatArray, Int32Array, Int64Array
from mwis.graph.sets import Sets
from mwis.jit import SLICE, entry
from mwis.relaxation.prices import (
    CLIQUE,
    COOLING,
    HOT,
    PRECISION,
    Relaxation,
    as_units,
    as_weight,
    close_stage,
    open_stage,
    sweep,
)

# Temperatures, as fractions of the usual weight: where prices begin to be a good guide, where the
# first pass ends, and where later ones start.
WARM, COLD, REHEATED = 0.04, 0.002, 0.02
FIRST_SWEEPS = 8
# Passes from this one on are all alike.
LAST_GROWING_PASS = 6
SAMPLED, OUTLIER = 4096, 30  # weights; and times their median


@entry
def work_on_stage(lp: Relaxation, items: Int32Array, opens: bool, sweeps: int, ends: bool) -> None:
    if opens:
        open_stage(lp, items)
    for _ in range(sweeps):
        sweep(lp, 0)
    if ends:
        close_stage(lp, items)


def usual_weight(weights: Int64Array) -> float:
    """The mean, but for the few huge weights by which users say that an item must be chosen."""
    some = weights[:: len(weights) // SAMPLED + 1].astype(np.float64)
    return float(np.minimum(some, OUTLIER * np.median(some)).mean()) if len(some) else 1.0


def bound_by_shares(sets: Sets) -> int:
    """In one reading: a resource costs the most that any user offers for each of its resources."""
    lengths, (starts, users) = np.diff(sets.offsets), sets.users
    offers = -(-sets.weights // np.maximum(lengths, 1))
    prices = np.maximum.reduceat(offers[users], starts[np.flatnonzero(np.diff(starts))])
    return min(sum(prices.tolist()) + int(sets.weights @ (lengths == 0)), int(sets.weights.sum()))


class Pricing:
    """Cools in passes, each slower and colder than the last. Not collective; repeats exactly."""

    def __init__(self, sets: Sets) -> None:
        self._sets, self._items = sets, np.arange(sets.n, dtype=np.int32)
        self.bound = int(sets.weights.sum())
        self.warm = False  # whether the prices are a good guide yet
        self.passes = 0  # that are over
        self._lp = lp = Relaxation.of(sets.n)
        lp.shift = PRECISION - self.bound.bit_length()
        lp.weights = as_units(sets.weights, lp.shift)
        # The best certificate, and how much less it allows a set that holds a given item.
        self._total, self._deficits = int(lp.weights.sum()), np.zeros(sets.n, np.int64)
        starts, lp.members = sets.users
        self._used = np.flatnonzero(np.diff(starts))
        lp.cliques, lp.end = np.zeros(len(self._used), CLIQUE), len(self._used)
        lp.cliques["start"], lp.cliques["size"] = starts[self._used], np.diff(starts)[self._used]
        self._slices = self._cool()

    def step(self) -> int:
        """Do a slice of work, or at least a sweep, and return that work."""
        before = self._lp.work
        next(self._slices)
        return self._lp.work - before + 1

    def prices(self) -> FloatArray:
        """For each resource, in weights, as the last stage left them."""
        prices = np.zeros(self._sets.resource_count)
        prices[self._used] = self._lp.cliques["price"] * 2.0**-self._lp.shift
        return prices

    def excess(self) -> FloatArray:
        """Each item's weight less the prices of its resources."""
        lp = self._lp
        return (lp.weights - lp.covers) * 2.0**-lp.shift

    def promising(self, weight: int) -> BoolArray:
        """Flags of all items that a set heavier than this could hold."""
        shift = self._lp.shift
        needed = weight + 1 << shift if shift >= 0 else -(-(weight + 1) >> -shift)
        return self._deficits <= self._total - needed

    def bound_with(self, items: BoolArray) -> int:
        """On the sets that hold any of these items."""
        least = int(self._deficits.min(where=items, initial=self._total))
        return min(self.bound, as_weight(self._total - least, self._lp.shift))

    def _cool(self) -> Iterator[None]:
        lp = self._lp
        units = lp.weights.astype(np.float64)
        total = max(float(units.sum()), 1)
        mean = usual_weight(lp.weights)
        lp.temperature = HOT * max(float(np.square(units, out=units).sum()), 1) / total
        del units
        for number in count():
            growth = 1 << min(number, LAST_GROWING_PASS)
            while lp.temperature > COLD * mean / growth:
                yield from self._stage(FIRST_SWEEPS * growth)
                self.warm |= lp.temperature <= WARM * mean
                lp.temperature *= COOLING
                yield
            self.passes, self.warm = self.passes + 1, True
            lp.temperature = REHEATED * mean
            yield

    def _stage(self, sweeps: int) -> Iterator[None]:
        lp = self._lp
        at_once = max(1, SLICE // (len(lp.members) + 1))
        for done in range(0, sweeps, at_once):
            if done:
                yield
            left = sweeps - done
            work_on_stage(lp, self._items, done == 0, min(at_once, left), left <= at_once)
        if lp.total < self._total:
            self._total, self._deficits = lp.total, np.maximum(-lp.excess, 0)
            self.bound = min(self.bound, as_weight(lp.total, lp.shift))
