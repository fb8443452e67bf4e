"""Simulated annealing by sweeps over the vertices in their order, which suits the cache.

A vertex is tried when its gain beats a random threshold: logistic noise times the temperature
times the mean weight around it, so that light and heavy parts of a graph melt together.

In a plain sweep it then joins and evicts its neighbours. In a kick sweep it is also locked in,
those whom the evictions favour join after it, best first, and the whole chain is kept or undone
from a log by its total gain. Kicks cross barriers that single moves would need much heat for.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from mwis.arrays import NONE, UInt32Array
from mwis.jit import Struct, entry, kernel, prefetch, span
from mwis.search.walk import (
    LOCKED,
    LOWEST_OUTSIDE,
    MEMBER,
    NEIGHBOURHOOD_BITS,
    Walk,
    flip,
    join,
    list_of,
    random_below,
)

Float32Array = NDArray[np.float32]

NOISE = 1 << 14
BLOCK = 256  # vertices that take consecutive entries of the noise
MOST_FAVOURED = 63
LONGEST_CHAIN = 256
CACHED_VERTICES = 1 << 17
NEAR = 1 << 10


class Annealer(Struct):
    walk: Walk
    scales: Float32Array
    kick_scales: Float32Array
    noise: Float32Array
    favoured: UInt32Array
    log: UInt32Array
    ahead: UInt32Array
    scattered: bool
    temperature: float = 0.0  # of the threshold for trying a vertex
    kicks: bool = False
    kick_temperature: float = 0.0  # of the threshold for keeping a chain
    sweeps_left: int = 0
    cursor: int = 0
    favoured_count: int = 0
    log_count: int = 0


@kernel
def join_logged(annealer: Annealer, v: int, lock: int) -> None:
    """Add v, evict its neighbours, and note who would now gain by joining."""
    walk, favoured = annealer.walk, annealer.favoured
    gains, count = walk.gains, annealer.favoured_count
    for u in span(walk.evicted, 0, join(walk, v, lock)):
        weight = walk.weights[u]
        gains[u] += MEMBER
        walk.weight -= weight
        for x in list_of(walk, u):
            gain = gains[x] + weight
            gains[x] = gain
            favoured[np.uint64(count)] = x
            count = min(count + (gain > 0), MOST_FAVOURED)
        annealer.log[annealer.log_count] = u
        annealer.log_count += 1
    annealer.favoured_count = count


@kernel
def most_favoured(annealer: Annealer) -> int:
    """The noted vertex with the largest positive gain, or NONE. Forgets those with none."""
    gains, favoured = annealer.walk.gains, annealer.favoured
    best, best_gain, kept = NONE, 0, 0
    for x in span(favoured, 0, annealer.favoured_count):
        gain = gains[x]
        favoured[np.uint64(kept)] = x
        kept += gain > 0
        if gain > best_gain:
            best, best_gain = x, gain
    annealer.favoured_count = kept
    return best


@kernel
def kick(annealer: Annealer, v: int) -> None:
    walk = annealer.walk
    before = walk.weight
    annealer.favoured_count = annealer.log_count = 0
    join_logged(annealer, v, LOCKED)
    while annealer.log_count < LONGEST_CHAIN:
        follower = most_favoured(annealer)
        if follower == NONE:
            break
        annealer.log[annealer.log_count] = follower
        annealer.log_count += 1
        join_logged(annealer, follower, 0)
    noise = annealer.noise[random_below(walk, NOISE)]
    if walk.weight - before >= noise * annealer.scales[v] * annealer.kick_temperature:
        gains = walk.gains
        for u in list_of(walk, v):
            gains[u] += LOCKED
    else:
        # Gains are sums, so the order of undoing does not matter.
        for u in span(annealer.log, 0, annealer.log_count):
            flip(walk, u, 0)
        flip(walk, v, LOCKED)


@kernel
def fetch_ahead(annealer: Annealer, first: int, length: int, noise: Float32Array) -> None:
    """Load what a block's moves will read, a step for all at a time, so that the waits overlap."""
    walk, ahead = annealer.walk, annealer.ahead
    offsets, neighbours, gains = walk.offsets, walk.neighbours, walk.gains
    scales = annealer.kick_scales if annealer.kicks else annealer.scales
    tried, temperature = 0, np.float32(annealer.temperature)
    for i in range(length):
        ahead[tried] = first + i
        tried += np.float32(gains[first + i]) > noise[i] * scales[first + i] * temperature
    end = tried
    for v in span(ahead, 0, tried):
        for u in span(neighbours, offsets[v], offsets[v + 1] - offsets[v]):
            ahead[np.uint64(end)] = u
            end = min(end + (gains[u] < LOWEST_OUTSIDE), len(ahead) - 1)
    evicted = span(ahead, tried, end - tried)
    for u in evicted:
        prefetch(walk.weights, u)
        prefetch(neighbours, offsets[u])
        prefetch(neighbours, offsets[u + 1] - 1)
    for u in evicted:
        for x in span(neighbours, offsets[u], offsets[u + 1] - offsets[u]):
            prefetch(gains, x)


@entry
def sweep(annealer: Annealer, budget: int) -> bool:
    """Go on with the sweeps that are left; return whether there are more."""
    walk = annealer.walk
    n, limit = len(annealer.scales), walk.work + budget
    temperature = np.float32(annealer.temperature)
    all_scales = annealer.kick_scales if annealer.kicks else annealer.scales
    while annealer.sweeps_left > 0 and walk.work < limit:
        first = annealer.cursor
        length = min(BLOCK, n - first)
        gains, scales = span(walk.gains, first, length), span(all_scales, first, length)
        noise = span(annealer.noise, random_below(walk, NOISE), length)
        if annealer.scattered:
            fetch_ahead(annealer, first, length, noise)
        for i in range(length):
            if np.float32(gains[i]) > noise[i] * scales[i] * temperature:
                if annealer.kicks:
                    kick(annealer, first + i)
                else:
                    for u in span(walk.evicted, 0, join(walk, first + i, 0)):
                        flip(walk, u, 0)
                if walk.work > limit + budget:  # a block of hubs
                    length = i + 1
                    break
        walk.work += length // 2 + 1
        annealer.cursor += length
        if annealer.cursor == n:
            annealer.cursor = 0
            annealer.sweeps_left -= 1
    return annealer.sweeps_left > 0


@entry
def measure_scales(annealer: Annealer) -> None:
    walk, owned = annealer.walk, len(annealer.scales)
    for v in range(owned):
        neighbours, total, degrees = list_of(walk, v), walk.weights[v], 1
        for u in neighbours:
            total += walk.weights[u]
            degrees += walk.offsets[u + 1] - walk.offsets[u] if u < owned else len(neighbours)
        annealer.scales[v] = total / (len(neighbours) + 1)
        # A hub evicts many, but those of low degree are easily replaced. The cap keeps every
        # threshold above a member's gain.
        prominence = max(1.0, len(neighbours) ** 2 / degrees)
        annealer.kick_scales[v] = min(annealer.scales[v] * prominence, 1 << NEIGHBOURHOOD_BITS)


@cache
def logistic_noise() -> Float32Array:
    """Evenly spaced quantiles, shuffled, with the first block repeated at the end."""
    shares = (np.random.default_rng(0).permutation(NOISE) + 0.5) / NOISE
    return np.resize(np.log(shares / (1 - shares)), NOISE + BLOCK).astype(np.float32)


def is_scattered(walk: Walk) -> bool:
    """Whether the graph outgrows the cache, and its edges mostly lead far away in memory."""
    if len(walk.gains) < CACHED_VERTICES or not len(walk.neighbours):
        return False
    arcs = np.arange(0, len(walk.neighbours), len(walk.neighbours) // 256 + 1)
    heads = np.searchsorted(walk.offsets, arcs, side="right") - 1
    return bool(np.median(np.abs(heads - walk.neighbours[arcs])) > NEAR)


def start_annealer(walk: Walk) -> Annealer:
    annealer = Annealer(
        walk=walk,
        scales=np.empty(len(walk.offsets) - 1, np.float32),
        kick_scales=np.empty(len(walk.offsets) - 1, np.float32),
        noise=logistic_noise(),
        favoured=np.empty(MOST_FAVOURED + 1, np.uint32),
        ahead=np.empty(4 * BLOCK, np.uint32),
        scattered=is_scattered(walk),
        log=np.empty(LONGEST_CHAIN + len(walk.evicted), np.uint32),
    )
    measure_scales(annealer)
    return annealer
