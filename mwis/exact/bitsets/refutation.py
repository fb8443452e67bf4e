"""Covering more items at no cost, by MaxSAT reasoning on the cliques (Li, Jiang and others).

Suppose that a set holds an uncovered item and meets every clique. A clique with one member left
forces it, which removes others. If a clique is left with none, then the item and the cliques
involved cannot all be met: the least of their prices is saved, and pays for that much of the item.
Sets of cliques are words.
"""

import numpy as np

from mwis.arrays import UInt64Array, Word
from mwis.exact.bitsets.state import (
    ALIVE,
    COVERED,
    NEEDED,
    NO_BITS,
    ONE_BIT,
    SPARED,
    BitsetSearch,
    bit,
    matrix_of,
    row,
    weights_of,
)
from mwis.jit import inlined, lowest_bit, popcount

# Later items seldom succeed once this many have failed.
FAILURES = 2


@inlined
def classify(
    search: BitsetSearch, cliques: Word, alive: UInt64Array, words: int
) -> tuple[Word, Word]:
    """Those of the cliques with no member alive, and those with one."""
    empty = units = NO_BITS
    search.work += popcount(cliques) * (1 + (words >> 2))
    while cliques:
        place = lowest_bit(cliques)
        cliques &= cliques - ONE_BIT
        clique, count = row(search.cliques, place, words), 0
        for i in range(words):
            count += popcount(clique[i] & alive[i])
        empty |= np.uint64(count == 0) << np.uint64(place)
        units |= np.uint64(count == 1) << np.uint64(place)
    return empty, units


@inlined
def force(search: BitsetSearch, place: int, step: int, words: int) -> tuple[Word, Word]:
    """Choose the clique's last member. Return the cliques that it meets, and those that shrink."""
    alive, clique = row(search.scratch, ALIVE, words), row(search.cliques, place, words)
    item = 0
    for i in range(words):
        word = clique[i] & alive[i]
        item += 64 * i + lowest_bit(word) if word else 0
    conflicts, removed = row(matrix_of(search), item, words), row(search.removals, step, words)
    search.causes[np.uint64(step)] = place
    shrunk = NO_BITS
    for i in range(words):
        word = removed[i] = alive[i] & conflicts[i]
        alive[i] ^= word
        while word:
            shrunk |= search.memberships[np.uint64(64 * i + lowest_bit(word))]
            word &= word - ONE_BIT
    return search.memberships[np.uint64(item)], shrunk


@inlined
def explain(search: BitsetSearch, place: int, steps: int, words: int) -> Word:
    """The emptied clique, and those whose forced members had a part in emptying it."""
    needed, involved = row(search.scratch, NEEDED, words), bit(place)
    for i in range(words):
        needed[i] = row(search.cliques, place, words)[i]
    for step in range(steps - 1, -1, -1):
        removed, cause, hit = (
            row(search.removals, step, words),
            search.causes[np.uint64(step)],
            NO_BITS,
        )
        for i in range(words):
            hit |= removed[i] & needed[i]
        mask = NO_BITS - np.uint64(hit != 0)
        involved |= bit(cause) & mask
        for i in range(words):
            needed[i] |= row(search.cliques, cause, words)[i] & mask
    return involved


@inlined
def refute(search: BitsetSearch, unmet: Word, units: Word, words: int) -> Word:
    """Cliques that cannot all be met by spared items; none if propagation finds no such."""
    alive = row(search.scratch, ALIVE, words)
    for i in range(words):
        alive[i] = row(search.scratch, SPARED, words)[i]
    steps, later = 0, NO_BITS  # breadth first, which involves fewer cliques
    units &= unmet
    while units:
        met, shrunk = force(search, lowest_bit(units), steps, words)
        steps += 1
        search.work += 8 + words
        unmet &= ~met
        empty, new_units = classify(search, shrunk & unmet, alive, words)
        if empty:
            return explain(search, lowest_bit(empty), steps, words)
        later |= new_units
        units &= unmet
        if not units:
            units = later & unmet
    return NO_BITS


@inlined
def charge(search: BitsetSearch, involved: Word, charged: Word, most: int) -> tuple[int, Word]:
    """Lower these prices alike; return by how much, and the cliques that are used up."""
    prices, rest, exhausted = search.prices, involved, NO_BITS
    while rest:
        most = min(most, prices[lowest_bit(rest)])
        rest &= rest - ONE_BIT
    while involved:
        place = lowest_bit(involved)
        involved &= involved - ONE_BIT
        old = search.old_prices[place]
        search.old_prices[place] = old if charged & bit(place) else prices[place]
        prices[place] -= most
        exhausted |= np.uint64(prices[place] == 0) << np.uint64(place)
    return most, exhausted


@inlined
def absorb(search: BitsetSearch, item: int, priced: Word, words: int) -> tuple[bool, Word]:
    """Try to pay for the item; return whether that worked, and the cliques that keep a price."""
    covered, spared = row(search.scratch, COVERED, words), row(search.scratch, SPARED, words)
    for i in range(words):
        spared[i] = covered[i] & ~row(matrix_of(search), item, words)[i]
    # A clique that the item spares nothing of is one that it can join.
    joined, units = classify(search, priced, spared, words)
    owed, rest = weights_of(search)[np.uint64(item)], joined
    while rest:
        owed -= search.prices[lowest_bit(rest)]
        rest &= rest - ONE_BIT
    left, charged = priced, NO_BITS
    while owed > 0:
        involved = refute(search, left & ~joined, units, words)
        if not involved:
            break
        paid, exhausted = charge(search, involved, charged, owed)
        owed -= paid
        left &= ~exhausted
        charged |= involved
    if owed > 0:
        while charged:
            search.prices[lowest_bit(charged)] = search.old_prices[lowest_bit(charged)]
            charged &= charged - ONE_BIT
        return False, priced
    covered[item >> 6] |= bit(item)
    search.memberships[np.uint64(item)] = joined
    while joined:
        row(search.cliques, lowest_bit(joined), words)[item >> 6] |= bit(item)
        joined &= joined - ONE_BIT
    return True, left


@inlined
def absorb_all(
    search: BitsetSearch, candidates: UInt64Array, uncovered: UInt64Array, priced: Word, words: int
) -> None:
    """Take the items that can be paid for out of those that the cover has left."""
    covered, rest = row(search.scratch, COVERED, words), priced
    for i in range(words):
        covered[i] = candidates[i] & ~uncovered[i]
    # Items that are covered in part leave their cliques, to rejoin those that keep a price.
    while rest:
        clique = row(search.cliques, lowest_bit(rest), words)
        rest &= rest - ONE_BIT
        for i in range(words):
            clique[i] &= covered[i]
    failures = 0
    for i in range(words):
        word = uncovered[i]
        while word and failures < FAILURES:
            item = 64 * i + lowest_bit(word)
            word &= word - ONE_BIT
            absorbed, priced = absorb(search, item, priced, words)
            uncovered[i] ^= bit(item) if absorbed else NO_BITS
            failures += not absorbed
