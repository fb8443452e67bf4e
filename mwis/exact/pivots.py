"""How to search a part, judged by the relaxation: from which pivot, or else on bitsets.

The choice affects the time only, never the optimum.
"""

from mwis.arrays import NONE
from mwis.exact.bitset import LARGEST_BITSET
from mwis.exact.state import Search
from mwis.exact.undoable import around, between
from mwis.jit import kernel

# A part of at least this density suits bitsets, if the relaxation takes less than this of a typical
# vertex and misses pruning by this factor.
DENSE, VAGUE, WEAK = 0.08, 0.5, 1.08


@kernel
def doubt(fraction: float) -> float:
    return max(fraction * (1 - fraction), 0.0) + 0.01


@kernel
def choose_pivot(search: Search, low: int, high: int) -> int:
    """The vertex around which the relaxation is least decided."""
    graph, fractions = search.graph, search.lp.fractions
    pivot, highest = NONE, -1.0
    for v in between(graph, low, high):
        score = 0.0
        for u in around(graph, v):
            score += graph.vertex[u].weight * doubt(fractions[u])
        score *= doubt(fractions[v]) * graph.vertex[v].degree
        if score > highest:
            pivot, highest = v, score
    return pivot


@kernel
def suits_bitsets(search: Search, low: int, high: int, bound: int, best: int) -> bool:
    """Whether the part is small, or else dense with a relaxation that tells little."""
    n = high - low
    if n <= search.small:
        return True
    arcs, taken, decided = 0, 0.0, 0.0
    for v in between(search.graph, low, high):
        fraction = min(search.lp.fractions[v], 1.0)
        arcs += search.graph.vertex[v].degree
        taken += fraction
        decided += fraction * fraction
    vague = decided < VAGUE * taken and bound > WEAK * best
    return vague and n <= LARGEST_BITSET and arcs >= DENSE * n * n
