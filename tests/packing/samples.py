"""Small set systems in plain Python."""

from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np

from mwis.comm.communicator import SingleRank
from mwis.graph.build import prefix_sums
from mwis.graph.sets import Sets
from tests.support import Sample


@dataclass
class SetSample:
    weights: list
    rows: list  # each item's resources, ascending

    def sets(self, comm=None):
        uses = np.array([r for row in self.rows for r in row], np.int32)
        offsets = prefix_sums(np.array([len(row) for row in self.rows], np.int64))
        count = int(uses.max(initial=-1)) + 1
        return Sets(comm or SingleRank(), offsets, uses, count, np.array(self.weights, np.int64))

    def expanded(self):
        users = {}
        for v, row in enumerate(self.rows):
            for r in row:
                users.setdefault(r, []).append(v)
        edges = {pair for items in users.values() for pair in combinations(items, 2)}
        return Sample(self.weights, sorted(edges))


def rows_of(sets):
    return [sets.resources[start:end].tolist() for start, end in pairwise(sets.offsets)]


def random_sets(seed, largest=20, smallest=0):
    """Seeded items, some with no resource or the same ones, often with many equal weights."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(smallest, largest + 1))
    count, longest = int(rng.integers(1, n + 3)), int(rng.integers(1, 6))
    lengths = np.where(rng.random(n) < 0.05, 0, rng.integers(1, longest + 1, n))
    rows = [sorted(set(rng.integers(count, size=length).tolist())) for length in lengths]
    highest = [1, 2, 5, 200, 2**62 // (6 * n + 1)][rng.integers(5)]
    weights = rng.integers(1, highest + 1, n) * (np.maximum(lengths, 1) if seed % 3 else 1)
    return SetSample(weights.tolist(), rows)


def bids(n, goods, size, seed=0):
    """Each for so many random goods, at a random price."""
    rng = np.random.default_rng(seed)
    rows = [sorted(rng.choice(goods, size, replace=False).tolist()) for _ in range(n)]
    return SetSample(rng.integers(1, 1000, n).tolist(), rows)
