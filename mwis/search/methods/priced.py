"""Rounds from the prices of a graph's cliques, where it is a union of few."""

from collections.abc import Iterator

import numpy as np

from mwis.arrays import BoolArray
from mwis.graph.cover import Covering
from mwis.graph.sets import restricted
from mwis.jit import SLICE
from mwis.packing.recovery import is_futile, is_union_of_cliques
from mwis.packing.rounds import Rounds
from mwis.search.arena import Arena
from mwis.search.cooling import anneal, kicks
from mwis.search.walk import members, move_to

LEAST_DEGREE = 12  # the mean; below it, cliques are too small to save anything
FEWEST_VERTICES = 256
# Up to this many arcs, a cover is tried whatever the probes say, if weights vary.
FEW_ARCS = 1 << 21
# Items that share many resources mislead the beliefs, which a few cold kicks put right.
MENDING = kicks(1, 0.05, 0, 6)


class PricedRounds:
    def __init__(self, arena: Arena) -> None:
        self._arena = arena
        self._covering = Covering(arena.graph)
        self._items = np.flatnonzero(arena.graph.degrees())
        self._rounds: Rounds | None = None
        self._sample = np.ones(arena.graph.owned, np.bool_)

    def attempt(self, allowance: int) -> Iterator[int]:
        """A round, once the cover is there."""
        arena = self._arena
        if self._rounds is None:
            yield from self._cover(max(allowance, arena.iteration_work))
        if (rounds := self._rounds) is None:
            return
        count = rounds.count
        rounds.adopt(arena.best[self._items])
        while rounds.count == count:
            yield rounds.step()
        move_to(arena.annealer.walk, self._sample)
        yield from anneal(arena, MENDING)
        arena.offer(members(arena.annealer.walk))

    def _cover(self, allowance: int) -> Iterator[int]:
        arena, covering = self._arena, self._covering
        while self._rounds is None and allowance > 0 and not is_futile(covering):
            before = covering.cover.work
            if not covering.advance(SLICE):
                sets = restricted(covering.sets(), self._items)
                start = arena.best[self._items]
                self._rounds = Rounds(
                    sets, start, self._fused, arena.rng, arena.clock, arena.deadline
                )
            work = (covering.cover.work - before) // 2  # its steps are quick
            allowance -= work
            yield work

    def _fused(self, base: BoolArray, other: BoolArray) -> BoolArray:
        self._sample[self._items] = other
        self._arena.offer(self._sample)
        return self._arena.best[self._items]


def priced_rounds(arena: Arena) -> PricedRounds | None:
    graph, arcs = arena.graph, len(arena.graph.neighbours)
    if graph.owned < FEWEST_VERTICES or arcs < LEAST_DEGREE * graph.owned:
        return None
    worth_trying = (arcs <= FEW_ARCS and not arena.flat) or is_union_of_cliques(graph)
    return PricedRounds(arena) if worth_trying else None
