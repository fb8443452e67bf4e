"""Anneals that are first drawn away from where the earlier ones ended.

Some graphs lead every search into the same decoy, and hide their best set among vertices that look
poor. So vertices are made lighter by how often they were chosen, and only the second half of the
anneal sees the true weights.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mwis.search.annealing import start_annealer
from mwis.search.arena import Arena
from mwis.search.cooling import anneal, kicks
from mwis.search.walk import members, move_to, start_walk

AWAY = kicks(2, 0.18, 0.06, 8)
BACK = kicks(2, 0.11, 0.06, 4) + kicks(0.5, 0, 0, 1)
DISCOUNTS = (0.1, 0.35)  # the range of what a vertex loses that was always chosen
STRETCH = 4
FINENESS = 256  # of discounted weights


class Detours:
    def __init__(self, arena: Arena) -> None:
        self._arena = arena
        self._chosen, self._sets = np.zeros(len(arena.weights)), 0

    def attempt(self, allowance: int) -> Iterator[int]:
        arena = self._arena
        if not arena.stalled:
            return
        walk, frequencies = arena.annealer.walk, (self._chosen + arena.best) / (self._sets + 1)
        factors = FINENESS * (1 - arena.rng.uniform(*DISCOUNTS) * frequencies)
        graph = replace(arena.graph, weights=(walk.weights * factors).astype(np.int64))
        away = start_annealer(start_walk(graph, arena.rng))
        move_to(away.walk, members(walk))
        yield away.walk.work
        yield from anneal(arena, AWAY, STRETCH, annealer=away)
        move_to(walk, members(away.walk))
        yield from anneal(arena, BACK, STRETCH)
        self._chosen += members(walk)
        self._sets += 1
        arena.offer(members(walk))


def detours(arena: Arena) -> Detours | None:
    return Detours(arena) if arena.flat and not arena.dense else None
