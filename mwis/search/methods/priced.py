"""Rounds from the prices of a graph's cliques, where it is a union of few."""

from collections.abc import Iterator

import numpy as np

from mwis.arrays import BoolArray
from mwis.graph.cover import Covering
from mwis.graph.sets import restricted
from mwis.jit import SLICE
from mwis.packing.recovery import is_union_of_cliques
from mwis.packing.rounds import Rounds
from mwis.search.arena import Arena

LEAST_DEGREE = 12  # the mean; below it, cliques are too small to save anything
FEWEST_VERTICES = 256


class PricedRounds:
    def __init__(self, arena: Arena) -> None:
        self._arena = arena
        self._covering = Covering(arena.graph)
        self._items = np.flatnonzero(arena.graph.degrees())
        self._rounds: Rounds | None = None

    def attempt(self, allowance: int) -> Iterator[int]:
        """A round, once the cover is there."""
        arena, cover = self._arena, self._covering.cover
        limit = cover.work + max(allowance, arena.iteration_work)
        while self._rounds is None:
            before = cover.work
            if not self._covering.advance(SLICE):
                sets = restricted(self._covering.sets(), self._items)
                self._rounds = Rounds(sets, self._fused, arena.rng, arena.clock, arena.deadline)
            yield (cover.work - before) // 2
            if self._rounds is None and cover.work > limit:
                return
        count = self._rounds.count
        self._rounds.adopt(arena.best[self._items])
        while self._rounds.count == count:
            yield self._rounds.step()

    def _fused(self, base: BoolArray, other: BoolArray) -> BoolArray:
        chosen = np.ones_like(self._arena.best)
        chosen[self._items] = other
        self._arena.offer(chosen)
        return self._arena.best[self._items]


def priced_rounds(arena: Arena) -> PricedRounds | None:
    graph = arena.graph
    large = graph.owned >= FEWEST_VERTICES and len(graph.neighbours) >= LEAST_DEGREE * graph.owned
    return PricedRounds(arena) if large and is_union_of_cliques(graph) else None
