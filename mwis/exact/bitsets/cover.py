"""Covering as many of a node's candidates as a budget allows, by cliques with prices.

An item is covered once the prices of its cliques reach its weight (Tavares). An independent set
meets each clique at most once, so no set of covered items outweighs the budget.

`words` is an argument throughout, so that callers can fix it and have the loops unrolled.
"""

import numpy as np

from mwis.arrays import UInt64Array, Word
from mwis.exact.bitsets.state import (
    ALL_BITS,
    JOINABLE,
    KEPT,
    NO_BITS,
    ONE_BIT,
    BitsetSearch,
    bit,
    matrix_of,
    row,
    weights_of,
)
from mwis.jit import inlined, lowest_bit, span
from mwis.relaxation.prices import HEAVIEST

# Crumbs cost cliques, and large cliques cost time. So a price is raised to cover more members: by
# up to 2^-GENEROSITY of a weight for each of the first so many.
GENEROSITY, GENEROUS_MEMBERS = 5, 16


@inlined
def is_empty(items: UInt64Array) -> bool:
    joined = NO_BITS
    for word in items:
        joined |= word
    return bool(joined == 0)


@inlined
def grow_clique(
    search: BitsetSearch, uncovered: UInt64Array, clique: UInt64Array, words: int
) -> tuple[int, int]:
    """Greedily list a clique of uncovered items; return its size and least residual."""
    matrix, joinable = matrix_of(search), row(search.scratch, JOINABLE, words)
    for i in range(words):
        joinable[i] = uncovered[i]
    size, least = 0, HEAVIEST
    for i in range(words):
        word, taken = joinable[i], NO_BITS
        while word:
            item = 64 * i + lowest_bit(word)
            taken |= bit(item)
            search.members[np.uint64(size)] = item
            size += 1
            least = min(least, search.residuals[np.uint64(item)])
            conflicts = row(matrix, item, words)
            word &= conflicts[i]
            for j in range(i + 1, words):
                joinable[j] &= conflicts[j]
        clique[i] = taken
    return size, least


@inlined
def cover(
    search: BitsetSearch, uncovered: UInt64Array, budget: int, words: int
) -> tuple[Word, int]:
    """Take the covered items out of the set; return the kept cliques and the budget left."""
    weights, residuals, memberships = weights_of(search), search.residuals, search.memberships
    work = count = 0
    for i in range(words):
        word = uncovered[i]
        while word:
            item = 64 * i + lowest_bit(word)
            residuals[item], memberships[item] = weights[item], NO_BITS
            word &= word - ONE_BIT
            work += 1
    while budget > 0 and not is_empty(uncovered):
        place = count & (KEPT - 1)
        clique = row(search.cliques, place, words)
        if count >= KEPT:
            forget(search, clique, place)
        size, price = grow_clique(search, uncovered, clique, words)
        members = span(search.members, 0, size)
        highest = price + (weights[members[0]] >> GENEROSITY) * min(size, GENEROUS_MEMBERS)
        if highest > price:
            for member in members:
                price = max(price, residuals[member] if residuals[member] <= highest else 0)
        price = search.prices[place] = min(price, budget)
        for member in members:
            residuals[member] -= price
            memberships[member] |= bit(place)
            item = int(member)
            uncovered[item >> 6] ^= np.uint64(residuals[member] <= 0) << np.uint64(item & 63)
        budget -= price
        count += 1
        work += 4 + size * (2 + (words >> 2))
    search.work += work
    return ALL_BITS if count >= KEPT else bit(count) - ONE_BIT, budget


@inlined
def forget(search: BitsetSearch, clique: UInt64Array, place: int) -> None:
    for i, word in enumerate(clique):
        while word:
            search.memberships[np.uint64(64 * i + lowest_bit(word))] ^= bit(place)
            word &= word - ONE_BIT
