"""Seeded members of the families on which `exact` meets the specialists, as conflict matrices."""

from collections.abc import Callable
from itertools import combinations

import numpy as np

from mwis.arrays import BoolArray, Int64Array

Problem = tuple[BoolArray, Int64Array]  # only the upper triangle counts


def by_number(n: int) -> Int64Array:
    return np.arange(1, n + 1) % 200 + 1


def uniform(rng: np.random.Generator, n: int, density: float) -> Problem:
    return rng.random((n, n)) < density, by_number(n)


def uneven(rng: np.random.Generator, n: int, densest: float) -> Problem:
    """Each vertex has a density of its own, as in the p_hat graphs."""
    densities = rng.random(n) * densest
    return rng.random((n, n)) < (densities[:, None] + densities) / 2, by_number(n)


def cover(rng: np.random.Generator, n: int, degree: float) -> Problem:
    return rng.random((n, n)) < degree / n, np.ones(n, np.int64)


def overlaps(uses: BoolArray) -> BoolArray:
    matrix = uses.astype(np.float32)
    shared: BoolArray = matrix @ matrix.T > 0
    return shared


def auction(rng: np.random.Generator, bids: int, goods: int, largest: int) -> Problem:
    """A bid is worth about the sum of its goods' values."""
    uses = rng.random((bids, goods)) * goods < rng.integers(largest // 4, largest, bids)[:, None]
    values = uses @ rng.integers(1000, 10**5, goods) * rng.uniform(0.9, 1.1, bids)
    return overlaps(uses), values.astype(np.int64) + 1


def kidney(rng: np.random.Generator, pairs: int) -> Problem:
    """Exchanges among two or three incompatible pairs, with four aims in order of rank."""
    # A blood group is a set of antigens, as bits.
    patients, donors = rng.choice(4, (2, 8 * pairs), p=[0.48, 0.34, 0.14, 0.04])
    refusal = rng.choice([0.05, 0.45, 0.9], 8 * pairs, p=[0.7, 0.2, 0.1])
    pool = np.flatnonzero((donors & ~patients != 0) | (rng.random(8 * pairs) < refusal))[:pairs]
    gives = donors[pool, None] & ~patients[pool] == 0
    gives &= rng.random((pairs, pairs)) >= refusal[pool]
    mutual = gives & gives.T
    cycles: list[tuple[int, ...]] = [c for c in combinations(range(pairs), 2) if mutual[c]]
    weights = [(1 << 36) + (2 << 24) + (2 << 12)] * len(cycles)
    for a, b, c in combinations(range(pairs), 3):
        if (gives[a, b] and gives[b, c] and gives[c, a]) or (
            gives[b, a] and gives[c, b] and gives[a, c]
        ):
            back_arcs = int(mutual[a, b]) + int(mutual[b, c]) + int(mutual[c, a])
            cycles.append((a, b, c))
            weights.append((min(back_arcs, 1) << 36) + (3 << 24) + back_arcs)
    uses = np.zeros((len(cycles), pairs), np.bool_)
    for row, cycle in zip(uses, cycles, strict=True):
        row[list(cycle)] = True
    return overlaps(uses), np.array(weights)


# Each with the specialist of its kind, of those that can be run.
FAMILIES: dict[str, tuple[str, Callable[[np.random.Generator], Problem]]] = {
    "uniform-200-0.1": ("TSM-MWC", lambda rng: uniform(rng, 200, 0.1)),
    "uniform-400-0.3": ("TSM-MWC", lambda rng: uniform(rng, 400, 0.3)),
    "uniform-1000-0.5": ("TSM-MWC", lambda rng: uniform(rng, 1000, 0.5)),
    "uneven-400": ("TSM-MWC", lambda rng: uneven(rng, 400, 0.5)),
    "auction-1000": ("TSM-MWC", lambda rng: auction(rng, 1000, 500, 45)),
    "auction-1500": ("TSM-MWC", lambda rng: auction(rng, 1500, 1500, 100)),
    "cover-180-9": ("TSM-MWC", lambda rng: cover(rng, 180, 9)),
    "cover-200-7": ("TSM-MWC", lambda rng: cover(rng, 200, 7)),
    "kidney-64": ("CP-SAT", lambda rng: kidney(rng, 64)),
    "kidney-80": ("CP-SAT", lambda rng: kidney(rng, 80)),
    "kidney-100": ("CP-SAT", lambda rng: kidney(rng, 100)),
}
