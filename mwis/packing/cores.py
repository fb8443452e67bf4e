"""Cores: the best set and other items that good sets are likely to hold, with few conflicts."""

import numpy as np

from mwis.arrays import BoolArray
from mwis.graph.sets import most_edges
from mwis.packing.rounds import Rounds

# At first a core has at most this many conflicts, or one for so many uses if that is more. Its
# search then needs less memory than the rounds.
MOST_EDGES, USES_PER_EDGE = 1 << 21, 2
# Its further items, for each of the best set: at first, and the range after one that stayed open.
FIRST_BREADTH, NARROWEST, BROADEST = 2, 1, 16
# A core that is proven allows this many times its conflicts, up to a limit that memory sets.
GROWTH, EDGES_EVER = 8, 1 << 24
SHRINKING = 0.7
JITTER = 0.5  # on the logarithm of merits, so that no two cores are the same


class Cores:
    """Chooses cores, as flags of the items. None holds an item that the prices rule out."""

    def __init__(self, rounds: Rounds, rng: np.random.Generator) -> None:
        self._rounds, self._rng = rounds, rng
        self._most_edges = max(MOST_EDGES, len(rounds.sets.resources) // USES_PER_EDGE)
        self._breadth: float = FIRST_BREADTH

    def whole(self) -> BoolArray | None:
        """All that a better set could need, unless that is too much."""
        rounds = self._rounds
        core = rounds.pricing.promising(rounds.weight) | rounds.best
        return core if self._edges(core) <= self._most_edges else None

    def likely(self) -> BoolArray:
        rounds = self._rounds
        others = np.flatnonzero(rounds.pricing.promising(rounds.weight) & ~rounds.best)
        jitter = self._rng.lognormal(0, JITTER, len(others))
        others = others[np.argsort(-rounds.merits[others] * jitter)]
        size = min(self._breadth * np.count_nonzero(rounds.best), len(others))
        while True:
            core = rounds.best.copy()
            core[others[: int(size)]] = True
            if self._edges(core) <= self._most_edges:
                return core
            size *= SHRINKING

    def learn(self, edges: int, proven: bool) -> None:
        """From the last core."""
        if proven:
            self._breadth *= 2
            self._most_edges = max(self._most_edges, min(GROWTH * edges, EDGES_EVER))
        else:
            self._breadth = NARROWEST * (BROADEST / NARROWEST) ** self._rng.random()

    def _edges(self, core: BoolArray) -> int:
        sets = self._rounds.sets
        return most_edges(sets.resources[core.repeat(np.diff(sets.offsets))], int(core.sum()))
