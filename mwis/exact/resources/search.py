"""The search tree over resources.

A node solves the LP, certifies its prices in integers, and removes the items that they rule out.
It then branches on two resources (Ryan and Foster): either one item of the set uses both, so that
those with just one of them can go, or none does. Floating point steers, but proves nothing.
"""

from typing import Annotated, Self

import numpy as np

from mwis.arrays import NONE, AnyArray, BoolArray, FloatArray, Int64Array
from mwis.exact.resources.simplex import Simplex, correct_prices, pivot, start_from_slacks, uses_of
from mwis.graph.sets import Sets
from mwis.jit import Struct, entry, kernel, span
from mwis.relaxation.prices import as_units

# `live` counts the items before either branch; `apart` says that the second branch has begun.
NODE = np.dtype([(name, np.int64) for name in ("live", "bound", "first", "second", "apart")])
# Pivots for each resource: the most for one node, and those after which the inverse starts afresh.
NODE_PIVOTS, FRESH_PIVOTS = 64, 256
WHOLE = 1e-4  # a value this close to 0 or 1 counts as such


class ResourceSearch(Struct):
    lp: Simplex
    weights: Int64Array
    units: Int64Array
    shift: int  # a unit is 2^-shift of a weight
    grain: int  # the weights' common divisor
    heaviest: int  # in units
    certified: Int64Array  # prices, in units
    excess: Int64Array
    fractions: FloatArray
    joint: FloatArray  # for each resource, how much the LP uses it with a given one
    holders: Int64Array  # an item for each resource
    stack: Annotated[AnyArray, NODE]
    depth: int = 0
    last_pivot: int = 0  # that the node may take; 0 until it has begun
    nodes: int = 0
    best: int = 0
    bound: int
    chosen: BoolArray
    weight: int = 0  # of `chosen`, which `best` may have overtaken

    @classmethod
    def of(cls, sets: Sets) -> Self:
        """For positive weights, and items that each use a resource."""
        n, rows, weights = sets.n, sets.resource_count, sets.weights
        shift = 61 - (int(weights.max()) * (n + rows)).bit_length()
        units = as_units(weights, shift)
        return cls(
            lp=Simplex.of(sets),
            weights=weights,
            units=units,
            shift=shift,
            grain=np.gcd.reduce(weights),
            heaviest=units.max(),
            certified=np.empty(rows, np.int64),
            excess=np.empty(n, np.int64),
            fractions=np.empty(n + rows),
            joint=np.empty(rows),
            holders=np.empty(rows, np.int64),
            stack=np.empty(n + 1, NODE),
            bound=weights.sum(),
            chosen=np.zeros(n, np.bool_),
        )


@kernel
def in_weight(search: ResourceSearch, units: int) -> int:
    """Rounded down to a weight that a set can have."""
    if search.shift >= 0:
        weight = min(units >> search.shift, search.bound)
    else:
        weight = min(min(units, (search.bound >> -search.shift) + 1) << -search.shift, search.bound)
    return int(weight - weight % search.grain)


@kernel
def certify(search: ResourceSearch) -> int:
    """Set the live items' excesses; return the bound in units."""
    lp, total = search.lp, 0
    for resource in range(lp.rows):
        price = lp.prices[resource] * 2.0**search.shift
        search.certified[resource] = int(min(price, search.heaviest)) + 1 if price > 0 else 0
        total += search.certified[resource]
    for item in span(lp.items, 0, lp.live):
        excess = search.units[item]
        for resource in uses_of(lp, item):
            excess -= search.certified[resource]
        search.excess[item] = excess
        total += max(excess, 0)
        lp.work += 4 + len(uses_of(lp, item))
    return total


@kernel
def remove_at(lp: Simplex, place: int) -> None:
    lp.live -= 1
    item = lp.items[place]
    lp.items[place], lp.items[lp.live] = lp.items[lp.live], item
    lp.costs[item] = 0.0


@kernel
def claim(search: ResourceSearch, item: int) -> int:
    """Let the item hold its resources and return NONE, or else return an item that holds one."""
    uses = uses_of(search.lp, item)
    search.lp.work += len(uses)
    for resource in uses:
        if search.holders[resource] != NONE:
            return int(search.holders[resource])
    for resource in uses:
        search.holders[resource] = item
    return NONE


@kernel
def round_off(search: ResourceSearch) -> tuple[int, int]:
    """Make a set of the live items, the largest fractions first, and keep it if it is the best.

    Returns the first conflict on the way, as the holder and its rival; NONE if all were taken.
    """
    lp, fractions = search.lp, search.fractions
    live = span(lp.items, 0, lp.live)
    for item in live:
        fractions[item] = 0.0
    for place in range(lp.rows):
        fractions[lp.basis[place]] = lp.values[place]
        search.holders[place] = NONE
    taken = 0
    for i, item in enumerate(live):
        if fractions[item] > WHOLE:
            live[i], place = live[taken], taken
            taken += 1
            while place > 0 and fractions[live[place - 1]] < fractions[item]:
                live[place] = live[place - 1]
                place -= 1
            live[place] = item
    weight, holder, rival = 0, NONE, NONE
    for item in live:
        other = claim(search, item)
        weight += search.weights[item] if other == NONE else 0
        if holder == NONE:
            holder, rival = other, item
    if weight > search.best:
        search.best = search.weight = weight
        for item in range(len(search.chosen)):
            search.chosen[item] = search.holders[uses_of(lp, item)[0]] == item
    return holder, rival


@kernel
def uses(lp: Simplex, item: int, resource: int) -> bool:
    found = False
    for used in uses_of(lp, item):
        found |= used == resource
    return found


@kernel
def resource_of(lp: Simplex, item: int, other: int, shared: bool) -> int:
    """One that the other uses too, or one that it does not; NONE if there is no such."""
    for resource in uses_of(lp, item):
        if uses(lp, other, resource) == shared:
            return int(resource)
    return NONE


@kernel
def choose_pair(search: ResourceSearch) -> None:
    """Prefer two dear resources that the LP leaves half together and half apart."""
    lp, node, joint = search.lp, search.stack[search.depth], search.joint
    highest = 0.0
    for item in span(lp.items, 0, lp.live):
        if search.fractions[item] <= WHOLE:
            break
        for first in uses_of(lp, item):
            for resource in range(lp.rows):
                joint[resource] = 0.0
            for other in span(lp.items, 0, lp.live):
                if search.fractions[other] <= WHOLE:
                    break
                if uses(lp, other, first):
                    for resource in uses_of(lp, other):
                        joint[resource] += search.fractions[other]
            lp.work += 4 * lp.rows
            for second in uses_of(lp, item):
                doubt = min(joint[second], joint[first] - joint[second])
                score = doubt * min(lp.prices[first], lp.prices[second])
                if doubt > WHOLE and score > highest:
                    node.first, node.second, highest = first, second, score


@kernel
def enter_branch(search: ResourceSearch) -> None:
    lp, node = search.lp, search.stack[search.depth]
    for item in span(lp.items, lp.live, node.live - lp.live):
        lp.costs[item] = search.weights[item]
    lp.live = node.live
    lp.work += 6 * lp.live
    for place in range(lp.live - 1, -1, -1):
        count = uses(lp, lp.items[place], node.first) + uses(lp, lp.items[place], node.second)
        if count == 1 + node.apart:
            remove_at(lp, place)
    search.depth += 1


@kernel
def branch(search: ResourceSearch) -> bool:
    """Go on below a node whose LP is solved; return False if it holds no better set."""
    lp, node, total = search.lp, search.stack[search.depth], certify(search)
    node.bound = in_weight(search, total)
    if search.depth == 0:
        search.bound = max(node.bound, search.best)
    if node.bound <= search.best:
        return False
    for place in range(lp.live - 1, -1, -1):
        if in_weight(search, total + min(search.excess[lp.items[place]], 0)) <= search.best:
            remove_at(lp, place)
    holder, rival = round_off(search)
    if holder == NONE or node.bound <= search.best:
        return False
    node.live, node.apart = lp.live, False
    node.first = resource_of(lp, holder, rival, True)
    node.second = resource_of(lp, holder, rival, False)
    if node.second == NONE:
        node.second = resource_of(lp, rival, holder, False)
    if node.second != NONE:
        choose_pair(search)
        enter_branch(search)
        return True
    lighter = holder if search.weights[holder] < search.weights[rival] else rival
    for place in range(lp.live - 1, -1, -1):
        if lp.items[place] == lighter:  # of two items with the same resources
            remove_at(lp, place)
    return True


@kernel
def backtrack(search: ResourceSearch) -> None:
    while search.depth > 0:
        search.depth -= 1
        node = search.stack[search.depth]
        if not node.apart and node.bound > search.best:
            node.apart = True
            enter_branch(search)
            return
    search.bound = search.best


@entry
def search_resources(search: ResourceSearch, budget: int) -> None:
    """Do about this much work, or less if the bound meets the best set."""
    lp = search.lp
    deadline = lp.work + budget
    while search.best < search.bound and lp.work < deadline:
        if search.last_pivot == 0:
            if search.nodes == 0 or lp.pivots > FRESH_PIVOTS * lp.rows:
                start_from_slacks(lp)
            search.nodes += 1
            search.last_pivot = lp.pivots + NODE_PIVOTS * lp.rows
            correct_prices(lp)
        if lp.pivots >= search.last_pivot or not pivot(lp):
            correct_prices(lp)
            if lp.pivots >= search.last_pivot or not pivot(lp):
                search.last_pivot = 0
                if not branch(search):
                    backtrack(search)
