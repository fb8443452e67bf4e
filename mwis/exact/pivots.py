"""How to search a part: on bitsets, or else with the relaxation, from which pivot.

The choice affects the time only, never the optimum.
"""

from mwis.arrays import NONE
from mwis.exact.bitsets.foresight import foresee
from mwis.exact.bitsets.search import start_bitset
from mwis.exact.bitsets.state import LARGEST_BITSET, forbid, pose
from mwis.exact.state import FOREVER, Phase, Search
from mwis.exact.undoable import around, between
from mwis.jit import kernel

# A part of at least this density suits bitsets, if the relaxation takes less than this of a typical
# vertex and misses pruning by this factor.
DENSE, VAGUE, WEAK = 0.08, 0.5, 1.08
# A part comes close to bitsets if it is foreseen to need at most this many times the patience.
CLOSE = 8
# Each comparison of branching with what was foreseen moves the patience by this factor.
LESSON = 1.3
LEAST_PATIENCE = 1 << 14
# Foresight is spent on parts of up to this many times the vertices of one that came close.
FURTHER = 1.25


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
def defies_relaxation(search: Search, low: int, high: int, bound: int, best: int) -> bool:
    """Whether the part is dense, with a relaxation that tells little."""
    n = high - low
    arcs, taken, decided = 0, 0.0, 0.0
    for v in between(search.graph, low, high):
        fraction = min(search.lp.fractions[v], 1.0)
        arcs += search.graph.vertex[v].degree
        taken += fraction
        decided += fraction * fraction
    vague = decided < VAGUE * taken and bound > WEAK * best
    return vague and n <= LARGEST_BITSET and arcs >= DENSE * n * n


@kernel
def learn_from_branching(search: Search) -> None:
    """Compare the work of the top frame, which is finished, with that foreseen for bitsets."""
    frame = search.frames[search.depth]
    if 0 < frame.foreseen <= CLOSE * search.patience:
        paid = search.graph.work - frame.started < frame.foreseen
        search.patience = max(search.patience * (1 / LESSON if paid else LESSON), LEAST_PATIENCE)


@kernel
def start_on_bitsets(search: Search, interest: float) -> None:
    """Hand the top frame to the bitset search; with any interest, foresee its work."""
    frame, graph, bitset = search.frames[search.depth], search.graph, search.bitset
    vertices = between(graph, frame.low, frame.high)
    pose(bitset, len(vertices))
    for i, v in enumerate(vertices):
        search.places[v] = i
        bitset.weights[i] = graph.vertex[v].weight
    for i, v in enumerate(vertices):
        for u in around(graph, v):
            if search.places[u] != NONE:
                forbid(bitset, i, search.places[u])
    for v in vertices:
        search.places[v] = NONE
    bitset.work = graph.work
    start_bitset(bitset, frame.best)
    if interest > 0:
        frame.foreseen = int(min(foresee(bitset, interest), FOREVER)) + 1
    frame.started = graph.work = bitset.work
    frame.phase = Phase.BITSET
    frame.deadline = FOREVER


@kernel
def turn_to_branching(search: Search) -> None:
    frame = search.frames[search.depth]
    frame.phase = Phase.BRANCH
    if search.depth > 0:
        frame.pivot = choose_pivot(search, frame.low, frame.high)
        frame.branches_left = 2


@kernel
def choose_engine(search: Search, bound: int) -> None:
    """For the top frame, which is new."""
    frame = search.frames[search.depth]
    n, close = frame.high - frame.low, CLOSE * search.patience
    if n <= search.small or defies_relaxation(search, frame.low, frame.high, bound, frame.best):
        start_on_bitsets(search, 0.0)
        return
    if n <= min(FURTHER * search.reach, LARGEST_BITSET):
        start_on_bitsets(search, close)
        if frame.foreseen <= close:
            search.reach = max(search.reach, n)
        if frame.foreseen <= search.patience:
            frame.deadline = frame.started + int(close)
            return
    turn_to_branching(search)
