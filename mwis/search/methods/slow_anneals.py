"""Anneals as slow as their allowance permits, for where fusion finds little to choose between."""

from collections.abc import Iterator

from mwis.search.arena import Arena
from mwis.search.cooling import Schedule, anneal, kicks, plain
from mwis.search.walk import members

PLAIN = plain(0.33, 0.1, 24, sweeps=4) + kicks(0.2, 0, 0, 1)
KICKS = kicks(2, 0.18, 0.06, 8) + kicks(0.5, 0, 0, 1)
# A dense graph freezes as a whole, so many attempts serve it better than a very slow one.
LONGEST, LONGEST_DENSE, DENSE = 2048, 64, 1 / 128


class SlowAnneals:
    def __init__(self, arena: Arena, schedule: Schedule) -> None:
        self._arena, self._schedule = arena, schedule
        self._longest = LONGEST_DENSE if arena.density >= DENSE else LONGEST
        self._unstretched_work = arena.iteration_work

    def attempt(self, allowance: int) -> Iterator[int]:
        arena, walk = self._arena, self._arena.annealer.walk
        stretch, before = min(max(allowance // self._unstretched_work, 1), self._longest), walk.work
        yield from anneal(arena, self._schedule, stretch)
        self._unstretched_work = (walk.work - before) // stretch + 1
        arena.offer(members(walk))


def slow_plain(arena: Arena) -> SlowAnneals | None:
    return SlowAnneals(arena, PLAIN) if arena.flat and not arena.dense else None


def slow_kicks(arena: Arena) -> SlowAnneals | None:
    return SlowAnneals(arena, KICKS) if arena.flat and not arena.dense else None
