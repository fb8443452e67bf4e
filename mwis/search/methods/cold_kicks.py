"""Fresh starts by kicks that try even hopeless-looking vertices, but accept next to no loss.

Unequal weights leave many choices that differ by little, as among the vertices of a clique, and
these are lost in the heat that melts the rest. A start from nothing also finds other valleys.
"""

from collections.abc import Iterator

import numpy as np

from mwis.search.arena import Arena
from mwis.search.cooling import anneal, kicks
from mwis.search.walk import members, move_to

COLD = kicks(3, 0.08, 0.008, 8) + kicks(0.5, 0, 0, 1)
STRETCHES = (1, 1, 2, 4, 8)
HEAD_START = 32  # iterations in which short anneals gain faster


class ColdKicks:
    def __init__(self, arena: Arena) -> None:
        self._arena = arena

    def attempt(self, allowance: int) -> Iterator[int]:
        arena, walk = self._arena, self._arena.annealer.walk
        if arena.pace.work > HEAD_START * arena.iteration_work:
            move_to(walk, np.zeros_like(arena.best))
            yield from anneal(arena, COLD, int(arena.rng.choice(STRETCHES)))
            arena.offer(members(walk))


def cold_kicks(arena: Arena) -> ColdKicks | None:
    return None if arena.flat or arena.dense else ColdKicks(arena)
