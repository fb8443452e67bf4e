"""Fusing samples in batches, and batches with each other: a better set needs a better partner."""

from collections.abc import Iterator
from dataclasses import dataclass

from mwis.arrays import BoolArray
from mwis.search.fusion import Fuser

BATCH = 12
LEVELS = 3


@dataclass
class Champion:
    chosen: BoolArray
    weight: int
    absorbed: int = 1


class Ladder:
    def __init__(self, fuser: Fuser) -> None:
        self._fuser = fuser
        self.rungs: list[Champion | None] = [None] * LEVELS

    def ascend(self, rising: Champion) -> Iterator[BoolArray]:
        """Fuse a sample into the lowest rung, and a full rung into the next.

        Yields the sets that are good enough to meet the best one.
        """
        for level, champion in enumerate(self.rungs):
            if champion is None:
                self.rungs[level] = Champion(rising.chosen, rising.weight)
                return
            champion.weight += self._fuser.fuse(champion.chosen, rising.chosen)
            champion.absorbed += 1
            if level or champion.absorbed == BATCH:
                yield champion.chosen
            if champion.absorbed < BATCH:
                return
            rising, self.rungs[level] = champion, None
