"""Cheap exact reductions of sets.

An item is needless if another weighs as much and uses only some of its resources. A resource is
needless if it has one user, or if all its users share another. An item without resources is taken.
"""

from dataclasses import dataclass

import numpy as np

from mwis.algorithm import Clock
from mwis.arrays import BoolArray, Int32Array, Int64Array
from mwis.graph.sets import Sets, by_promise, restricted
from mwis.jit import SLICE, Struct, entry, kernel, span

# A rule stops after this much work for each use. Another round follows if dropping resources has
# removed that share of the uses.
WORK_PER_USE, LEAST_YIELD = 48, 0.05


class Inclusions(Struct):
    """Lists of ascending elements, and the lists that hold each element."""

    offsets: Int64Array
    elements: Int32Array
    starts: Int64Array
    holders: Int32Array
    weights: Int64Array  # if there are none, the smaller list goes; otherwise the larger
    order: Int64Array
    kept: BoolArray
    spared: BoolArray  # beside the weights
    signatures: Int64Array  # a bit for each element, modulo 64
    rarest: Int64Array  # each list's element with the fewest holders
    done: int = 0
    work: int = 0


@kernel
def elements_of(lists: Inclusions, a: int) -> Int32Array:
    start = lists.offsets[a]
    elements: Int32Array = span(lists.elements, start, lists.offsets[a + 1] - start)
    return elements


@kernel
def lies_within(lists: Inclusions, a: int, b: int) -> bool:
    larger, place, within = elements_of(lists, b), 0, True
    for element in elements_of(lists, a):
        while place < len(larger) and larger[place] < element:
            place += 1
        if place == len(larger) or larger[place] != element:
            within = False
            break
    lists.work += place + 4
    return within


@entry
def describe_lists(lists: Inclusions) -> None:
    for a in range(len(lists.kept)):
        fewest = len(lists.kept) + 1
        for element in elements_of(lists, a):
            lists.signatures[a] |= 1 << (element & 63)
            count = lists.starts[element + 1] - lists.starts[element]
            if count < fewest:
                lists.rarest[a], fewest = element, count


@kernel
def compare_with_larger(lists: Inclusions, a: int) -> None:
    signatures, kept, weights = lists.signatures, lists.kept, lists.weights
    signature = signatures[a]
    start = lists.starts[lists.rarest[a]]
    count = lists.starts[lists.rarest[a] + 1] - start
    lists.work += count + 8
    for b in span(lists.holders, start, count):
        if signature & ~signatures[b] or b == a or not kept[b]:
            continue
        if len(weights) == 0:
            if lies_within(lists, a, b):
                kept[a] = False
                return
        elif weights[b] <= weights[a] and not lists.spared[b] and lies_within(lists, a, b):
            kept[b] = False


@entry
def drop_dominated(lists: Inclusions, deadline: int) -> None:
    while lists.done < len(lists.order) and lists.work < deadline:
        if lists.kept[lists.order[lists.done]]:
            compare_with_larger(lists, lists.order[lists.done])
        lists.done += 1


def undominated(sets: Sets, of_items: bool, spared: BoolArray, clock: Clock) -> BoolArray:
    """Flags of items or of resources. Collective, only to agree on when the time is over."""
    rows, columns = (sets.offsets, sets.resources), sets.users
    (offsets, elements), (starts, holders) = (rows, columns) if of_items else (columns, rows)
    sizes = np.diff(offsets)
    lists = Inclusions(
        offsets=offsets,
        elements=elements,
        starts=starts,
        holders=holders,
        weights=sets.weights if of_items else sets.weights[:0],
        order=by_promise(sets) if of_items else np.arange(len(sizes)),
        kept=sizes >= (0 if of_items else 2),
        spared=spared,
        signatures=np.zeros(len(sizes), np.int64),
        rarest=np.zeros(len(sizes), np.int64),
    )
    describe_lists(lists)
    # An item comes before those that it dominates, and with those that meet the same holders.
    order = lists.order[sizes[lists.order] > 0]
    lists.order = order[np.sort(lists.rarest[order] << 32 | np.arange(len(order))) & 0xFFFFFFFF]
    most = WORK_PER_USE * len(elements) + SLICE
    while lists.done < len(order) and lists.work < most and not sets.comm.any(clock.expired()):
        drop_dominated(lists, min(lists.work + 16 * SLICE, most))
    return lists.kept


@dataclass(frozen=True)
class Reduced:
    """`sets` has the given `items`. An optimum of it, with the `taken`, is one of the whole."""

    sets: Sets
    items: Int64Array
    taken: BoolArray
    offset: int

    def lift(self, chosen: BoolArray) -> BoolArray:
        flags = self.taken.copy()
        flags[self.items[chosen]] = True
        return flags


def reduce_sets(sets: Sets, spared: BoolArray, clock: Clock) -> Reduced:
    """No spared item is dropped, and every item that is left uses a resource. Collective."""
    items, taken, weights = np.arange(sets.n), np.zeros(sets.n, np.bool_), sets.weights
    while sets.n:
        kept = np.flatnonzero(undominated(sets, True, spared[items], clock))
        if len(kept) < sets.n:
            sets, items = restricted(sets, kept), items[kept]
        before = len(sets.resources)
        shared = undominated(sets, False, spared[:0], clock)
        if not shared.all():
            sets = restricted(sets, np.arange(sets.n), shared)
        if (free := np.diff(sets.offsets) == 0).any():
            taken[items[free]] = True
            sets, items = restricted(sets, np.flatnonzero(~free)), items[~free]
        if len(sets.resources) >= (1 - LEAST_YIELD) * before or sets.comm.any(clock.expired()):
            break
    return Reduced(sets, items, taken, int(weights @ taken))
