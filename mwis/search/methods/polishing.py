"""Improving the best set where it is, with too little heat to melt it."""

from collections.abc import Iterator

from mwis.search.arena import Arena
from mwis.search.cooling import anneal, kicks
from mwis.search.walk import members, move_to

POLISH = kicks(0.5, 0.11, 0, 6)
MOST_FRUITLESS = 3  # attempts on one set


class Polishing:
    def __init__(self, arena: Arena) -> None:
        self._arena = arena
        self._weight, self._attempts = 0, 0  # on a set of that weight

    def attempt(self, allowance: int) -> Iterator[int]:
        arena, walk = self._arena, self._arena.annealer.walk
        self._attempts = self._attempts + 1 if arena.weight == self._weight else 1
        self._weight = arena.weight
        if self._attempts <= MOST_FRUITLESS:
            move_to(walk, arena.best)
            yield from anneal(arena, POLISH)
            arena.offer(members(walk))


def polishing(arena: Arena) -> Polishing | None:
    return None if arena.dense else Polishing(arena)
