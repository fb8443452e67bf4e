"""Improving the best set where it is, with too little heat to melt it."""

from collections.abc import Iterator

from mwis.search.arena import Arena
from mwis.search.cooling import anneal, kicks
from mwis.search.walk import members, move_to

POLISH = kicks(0.5, 0.11, 0, 6)


class Polishing:
    def __init__(self, arena: Arena) -> None:
        self._arena = arena

    def attempt(self, allowance: int) -> Iterator[int]:
        arena, walk = self._arena, self._arena.annealer.walk
        move_to(walk, arena.best)
        yield from anneal(arena, POLISH)
        arena.offer(members(walk))
