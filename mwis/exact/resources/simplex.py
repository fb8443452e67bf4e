"""The packing LP, solved to its last digits: the primal simplex method with a dense inverse.

To remove an item is to make it worthless, so every basis stays feasible and any node of a search
can start from the last one. Variables are the items, then a slack for each resource.
"""

from typing import Self

import numpy as np

from mwis.arrays import NONE, FloatArray, Int32Array, Int64Array
from mwis.graph.sets import Sets
from mwis.jit import Struct, kernel, span

# Capacities differ from one by up to this much, which keeps the method from stalling.
PERTURBATION = 1e-6
LEAST_PIVOT = 1e-7
LEAST_GAIN = 2.0**-46  # of the heaviest weight
# Items that are priced before the best enters, for each resource.
WINDOW = 4


class Simplex(Struct):
    offsets: Int64Array
    resources: Int32Array
    rows: int
    items: Int32Array  # the live ones come first
    live: int
    costs: FloatArray
    tolerance: float
    capacities: FloatArray
    basis: Int64Array
    values: FloatArray  # of the basis
    prices: FloatArray
    inverse: FloatArray  # for each resource, its entries at the places of the basis
    column: FloatArray
    cursor: int = 0  # where pricing goes on
    pivots: int = 0  # since the inverse was exact
    work: int = 0

    @classmethod
    def of(cls, sets: Sets) -> Self:
        rows, costs = (
            sets.resource_count,
            np.concatenate([sets.weights, [0.0] * sets.resource_count]),
        )
        return cls(
            offsets=sets.offsets,
            resources=sets.resources,
            rows=rows,
            items=np.arange(sets.n, dtype=np.int32),
            live=sets.n,
            costs=costs,
            tolerance=LEAST_GAIN * costs.max(),
            capacities=1 + PERTURBATION * (np.sqrt(np.arange(rows) + 1.5) * 1e4 % 1),
            basis=np.empty(rows, np.int64),
            values=np.empty(rows),
            prices=np.empty(rows),
            inverse=np.empty(rows * rows),
            column=np.empty(rows),
        )


@kernel
def uses_of(lp: Simplex, item: int) -> Int32Array:
    uses: Int32Array = span(lp.resources, lp.offsets[item], lp.offsets[item + 1] - lp.offsets[item])
    return uses


@kernel
def inverse_of(lp: Simplex, resource: int) -> FloatArray:
    lp.work += 2 + (lp.rows >> 3)
    entries: FloatArray = span(lp.inverse, resource * lp.rows, lp.rows)
    return entries


@kernel
def gain_of(lp: Simplex, variable: int) -> float:
    if variable >= len(lp.items):
        return float(-lp.prices[variable - len(lp.items)])
    gain = lp.costs[variable]
    for resource in uses_of(lp, variable):
        gain -= lp.prices[np.uint32(resource)]
    lp.work += 2 + len(uses_of(lp, variable))
    return float(gain)


@kernel
def start_from_slacks(lp: Simplex) -> None:
    for resource in range(lp.rows):
        entries = inverse_of(lp, resource)
        for place in range(lp.rows):
            entries[place] = place == resource
        lp.basis[resource] = len(lp.items) + resource
        lp.values[resource] = lp.capacities[resource]
        lp.prices[resource] = 0.0
    lp.pivots = 0


@kernel
def correct_prices(lp: Simplex) -> None:
    """Make the basis break even again, after rounding errors or a change of costs."""
    for place in range(lp.rows):
        lp.column[place] = gain_of(lp, lp.basis[place])
    for resource in range(lp.rows):
        change = 0.0
        for place, entry in enumerate(inverse_of(lp, resource)):
            change += entry * lp.column[place]
        lp.prices[resource] += change
    lp.work += lp.rows * lp.rows // 2


@kernel
def choose_entering(lp: Simplex) -> int:
    entering, highest = NONE, lp.tolerance
    for resource in range(lp.rows):
        if -lp.prices[resource] > highest:
            entering, highest = len(lp.items) + resource, -lp.prices[resource]
    for priced in range(lp.live):
        if priced >= WINDOW * lp.rows and entering != NONE:
            break
        lp.cursor = lp.cursor + 1 if lp.cursor + 1 < lp.live else 0
        gain = gain_of(lp, lp.items[lp.cursor])
        if gain > highest:
            entering, highest = lp.items[lp.cursor], gain
    return entering


@kernel
def add_to_column(lp: Simplex, resource: int) -> None:
    column = lp.column
    for place, entry in enumerate(inverse_of(lp, resource)):
        column[place] += entry


@kernel
def choose_leaving(lp: Simplex, entering: int) -> int:
    for place in range(lp.rows):
        lp.column[place] = 0.0
    if entering >= len(lp.items):
        add_to_column(lp, entering - len(lp.items))
    else:
        for resource in uses_of(lp, entering):
            add_to_column(lp, resource)
    leaving, least = NONE, np.inf
    for place in range(lp.rows):
        if lp.column[place] > LEAST_PIVOT and lp.values[place] < least * lp.column[place]:
            leaving, least = place, lp.values[place] / lp.column[place]
    return leaving


@kernel
def pivot(lp: Simplex) -> bool:
    """Take one step; return False if there is none to take."""
    entering = choose_entering(lp)
    leaving = NONE if entering == NONE else choose_leaving(lp, entering)
    if leaving == NONE:
        return False
    column, gain, scale = lp.column, gain_of(lp, entering), 1.0 / lp.column[leaving]
    amount = max(lp.values[leaving], 0.0) * scale
    for place in range(lp.rows):
        lp.values[place] -= amount * column[place]
    lp.values[leaving], lp.basis[leaving] = amount, entering
    for resource in range(lp.rows):
        factor = lp.inverse[resource * lp.rows + leaving] * scale
        if abs(factor) > LEAST_GAIN:
            entries = inverse_of(lp, resource)
            for place in range(len(entries)):
                entries[place] -= factor * column[place]
            entries[leaving] = factor
            lp.prices[resource] += gain * factor
    lp.work += 4 * lp.rows
    lp.pivots += 1
    return True
