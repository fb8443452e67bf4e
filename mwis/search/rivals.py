"""Fresh starts for a search that has stalled.

Other methods measure their sets against the best one, so a set from another valley is dropped while
it is still rough. A rival is a search of its own, which has the time to get to the bottom.
"""

from collections.abc import Iterator, Sequence

from mwis.search.arena import Arena, Recruiter
from mwis.search.scheduler import LocalSearch

LONGEST_ATTEMPT = 64  # in iterations


class Rivals:
    def __init__(self, arena: Arena, recruiters: Sequence[Recruiter]) -> None:
        self._arena, self._recruiters = arena, recruiters
        self._rival: LocalSearch | None = None

    def attempt(self, allowance: int) -> Iterator[int]:
        arena = self._arena
        if not arena.stalled:
            return
        if self._rival is None or self._rival.arena.stalled:
            self._rival = LocalSearch(arena.afresh(), self._recruiters)
        rival, pace = self._rival, self._rival.arena.pace
        end = rival.work + min(max(allowance, 1), LONGEST_ATTEMPT * arena.iteration_work)
        while rival.work < end:
            work, fused = pace.work, arena.fuser.work
            rival.step()
            yield pace.work - work - (arena.fuser.work - fused)
        arena.offer(rival.arena.best)


def rivals_with(*recruiters: Recruiter) -> Recruiter:
    def rivals(arena: Arena) -> Rivals | None:
        return None if arena.dense or arena.flat else Rivals(arena, recruiters)

    return rivals
