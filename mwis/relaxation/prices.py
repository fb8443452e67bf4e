"""The clique relaxation, for resources and for the cliques of a graph alike.

Give cliques prices, and call a vertex's weight less the prices of its cliques its excess. No
independent set outweighs the prices plus the positive excesses. To find low prices, read
exp(excess / temperature) as the fraction of a vertex that is taken, and repeatedly set each
clique's price so that its fractions sum to at most one (Haller and Savchynskyy). A stage at one
temperature is opened, swept, and closed with a certificate.

Floating point only proposes prices. The certificate uses integers, in units of a power of two.
"""

import math
from typing import Annotated, Self

import numpy as np

from mwis.arrays import AnyArray, FloatArray, Int32Array, Int64Array
from mwis.jit import Struct, kernel, span

CLIQUE = np.dtype(
    [
        ("start", np.int64),
        ("size", np.int64),
        ("price", np.int64),
        ("growth", np.float64),  # exp(price / temperature), which stands in during a stage
        ("certified", np.int64),  # the price in the certificate
    ]
)
# Weights are scaled to a sum of about this many bits: fine enough, and far from overflow.
PRECISION = 44
PRICE_LIMIT = 1 << 60
HEAVIEST = 2**63 - 1
LARGEST_EXPONENT = 200.0
OVER_RELAXATION = 0.6
# Temperatures, as fractions of a typical weight.
HOT = 0.15
COOLING = 0.7


class Relaxation(Struct):
    """Works on cliques[first:end], and on the vertices that each call names.

    These must include all members of the cliques. A weight of zero or less does no harm.
    """

    weights: Int64Array  # in units
    cliques: Annotated[AnyArray, CLIQUE]
    first: int = 0
    end: int = 0
    members: Int32Array
    member_end: int = 0
    shift: int = 0  # a unit is 2^-shift of a weight
    temperature: float = 1.0  # in units
    work: int = 0
    fractions: FloatArray
    covers: Int64Array  # the sum of each vertex's prices
    excess: Int64Array
    portions: Int64Array  # the certificate's terms, each at a vertex that it concerns
    total: int = 0  # their sum

    @classmethod
    def of(cls, n: int) -> Self:
        return cls(
            weights=np.empty(n, np.int64),
            cliques=np.empty(0, CLIQUE),
            members=np.empty(0, np.int32),
            fractions=np.empty(n, np.float64),
            covers=np.zeros(n, np.int64),
            excess=np.empty(n, np.int64),
            portions=np.empty(n, np.int64),
        )


def as_units(weights: Int64Array, shift: int) -> Int64Array:
    """Rounded up."""
    return weights << shift if shift >= 0 else -(-weights >> -shift)


def as_weight(units: int, shift: int) -> int:
    """Rounded down, as weights are whole."""
    return units >> shift if shift >= 0 else units << -shift


@kernel
def has_room(lp: Relaxation, cliques: int, members: int) -> bool:
    return lp.end + cliques <= len(lp.cliques) and lp.member_end + members <= len(lp.members)


@kernel
def shift_for(total_weight: int) -> int:
    shift = PRECISION
    while total_weight > 0:
        total_weight >>= 1
        shift -= 1
    return shift


@kernel
def to_units(lp: Relaxation, weight: int) -> int:
    """Rounded up."""
    return weight << lp.shift if lp.shift >= 0 else -(-weight >> -lp.shift)


@kernel
def to_weight(lp: Relaxation, units: int) -> int:
    """Rounded down, as weights are whole; and kept from overflowing."""
    if lp.shift >= 0:
        return units >> lp.shift
    return min(units, HEAVIEST >> -lp.shift) << -lp.shift


@kernel
def members_of(lp: Relaxation, clique: int) -> Int32Array:
    members: Int32Array = span(lp.members, lp.cliques[clique].start, lp.cliques[clique].size)
    return members


@kernel
def close_clique(lp: Relaxation, size: int, price: int) -> None:
    """Make a clique of the members written beyond `member_end`."""
    clique = lp.cliques[lp.end]
    clique.start = lp.member_end
    clique.size = size
    clique.price = price
    clique.growth = 1.0
    lp.member_end += size
    lp.end += 1


@kernel
def exponent(lp: Relaxation, units: int) -> float:
    return min(max(units / lp.temperature, -LARGEST_EXPONENT), LARGEST_EXPONENT)


@kernel
def find_excess(lp: Relaxation, vertices: Int32Array) -> None:
    for v in vertices:
        lp.covers[v] = 0
    for clique in range(lp.first, lp.end):
        price = lp.cliques[clique].price
        if price != 0:
            for v in members_of(lp, clique):
                lp.covers[np.uint32(v)] += price
        lp.work += lp.cliques[clique].size
    for v in vertices:
        lp.excess[v] = lp.weights[v] - lp.covers[v]
    lp.work += 3 * len(vertices)


@kernel
def open_stage(lp: Relaxation, vertices: Int32Array) -> None:
    """Turn prices into fractions."""
    find_excess(lp, vertices)
    for v in vertices:
        lp.fractions[v] = math.exp(exponent(lp, lp.excess[v]))
    for clique in range(lp.first, lp.end):
        lp.cliques[clique].growth = math.exp(exponent(lp, lp.cliques[clique].price))


@kernel
def sweep(lp: Relaxation, first: int) -> None:
    """Reprice each clique from `first` on: to where it is just full, or to zero."""
    fractions, cliques = lp.fractions, lp.cliques
    work = 0
    for i in range(first, lp.end):
        clique = cliques[np.uint64(i)]
        members = span(lp.members, clique.start, clique.size)
        fill = 0.0
        for v in members:
            fill += fractions[np.uint32(v)]
        work += clique.size + 2
        factor = 1.0 / fill
        if 0.5 < factor < 2.0:
            factor *= 1.0 + OVER_RELAXATION * (factor - 1.0)
        factor = min(factor, clique.growth)
        if factor == 1.0:  # no price, and none wanted
            continue
        clique.growth /= factor
        for v in members:
            fractions[np.uint32(v)] *= factor
    lp.work += work


@kernel
def settle_prices(lp: Relaxation) -> None:
    """Turn growths back into prices, whose sum no accident of floating point can overflow."""
    allowance = PRICE_LIMIT
    for i in range(lp.first, lp.end):
        clique = lp.cliques[i]
        change = math.log(clique.growth) - exponent(lp, clique.price)
        price = clique.price + lp.temperature * change
        clique.price = int(price) if 2 <= price < allowance else 0
        clique.certified = clique.price
        allowance -= clique.price
    lp.work += 8 * (lp.end - lp.first)


@kernel
def tighten(lp: Relaxation, halfway: bool) -> None:
    """Give each certified price its best value, given the others.

    Anything between the two largest excesses is best. The largest leaves no excess; halfway
    leaves other cliques more freedom.
    """
    excess = lp.excess
    for i in range(lp.first, lp.end):
        clique = lp.cliques[i]
        largest = second = -clique.certified
        for v in members_of(lp, i):
            second = max(second, min(largest, excess[v]))
            largest = max(largest, excess[v])
        change = (largest + second) >> 1 if halfway else largest
        clique.certified += change
        for v in members_of(lp, i):
            excess[v] -= change
        lp.work += 2 * clique.size


@kernel
def close_stage(lp: Relaxation, vertices: Int32Array) -> None:
    """Set the certified prices, the excesses that they leave, the portions and the total."""
    settle_prices(lp)
    find_excess(lp, vertices)
    for passes_left in range(2, -1, -1):
        tighten(lp, passes_left > 0)
    total = 0
    for v in vertices:
        lp.portions[v] = max(lp.excess[v], 0)
        total += lp.portions[v]
    for i in range(lp.first, lp.end):
        lp.portions[lp.members[lp.cliques[i].start]] += lp.cliques[i].certified
        total += lp.cliques[i].certified
    lp.total = total
