"""Short anneals, each right in some places and wrong in others; fusion keeps the right ones.

They are fused in batches, and batches with each other: a better set needs a better partner.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from mwis.arrays import BoolArray
from mwis.search.arena import Arena
from mwis.search.cooling import anneal, kicks, plain, stirring
from mwis.search.walk import members, move_to

SHORT = plain(1, 0.45, 4) + kicks(0.55, 0.27, 0, 12)  # as shares of the first temperature
HOTTEST, HOTTEST_FLAT = 0.68, 0.33  # equal weights move freely without heat
BATCH = 12
LEVELS = 3
LONGEST_STRETCH = 8


@dataclass
class Champion:
    chosen: BoolArray
    absorbed: int = 1


class ShortAnneals:
    def __init__(self, arena: Arena) -> None:
        self._arena = arena
        self._rungs: list[Champion | None] = [None] * LEVELS
        self._fruitless = 0  # anneals in a row
        self._attempts, self._heat = 0, HOTTEST

    def attempt(self, allowance: int) -> Iterator[int]:
        """Anneals grow longer while they gain nothing."""
        arena, pace = self._arena, self._arena.pace
        before = arena.weight
        if self._attempts & self._attempts - 1 == 0:  # ever more seldom
            move_to(arena.annealer.walk, arena.best)
            self._heat = stirring(arena.annealer, HOTTEST_FLAT if arena.flat else HOTTEST)
        self._attempts += 1
        yield from anneal(arena, SHORT, pace.stretch, self._heat)
        self._ascend(members(arena.annealer.walk))
        self._fruitless = 0 if arena.weight > before else self._fruitless + 1
        if self._fruitless == BATCH:
            self._fruitless = 0
            pace.stretch = 2 * pace.stretch if pace.stretch < LONGEST_STRETCH else 1

    def _ascend(self, rising: BoolArray) -> None:
        """Fuse a set into the lowest rung, and a full rung into the next."""
        arena = self._arena
        arena.dispute(rising)
        for level, champion in enumerate(self._rungs):
            if champion is None:
                self._rungs[level] = Champion(rising)
                if level == 0:
                    arena.offer(rising)
                return
            arena.fuser.fuse(champion.chosen, rising)
            champion.absorbed += 1
            arena.offer(champion.chosen)
            if champion.absorbed < BATCH:
                return
            rising, self._rungs[level] = champion.chosen, None


def short_anneals(arena: Arena) -> ShortAnneals | None:
    return None if arena.dense else ShortAnneals(arena)
