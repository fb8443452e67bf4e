"""What the adapters of integer programming solvers share: of each clique, at most one vertex."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mwis.algorithm import Options, Solution
from mwis.arrays import BoolArray, Int32Array, Int64Array
from mwis.graph.implied import by_weight
from mwis.graph.sets import Sets, packed

EXACT_BITS = 53  # of a double, in which both solvers state their values


@dataclass(frozen=True)
class Model:
    """Row r allows one of items[offsets[r] : offsets[r + 1]]."""

    weights: Int64Array
    offsets: Int64Array
    items: Int32Array


@dataclass(frozen=True)
class Answer:
    chosen: BoolArray  # empty if the solver found no set
    bound: float  # infinite if it has none
    trace: list[tuple[float, float]]
    counters: dict[str, int | float]


def solve_model(sets: Sets, options: Options, peer: Callable[[Model, Options], Answer]) -> Solution:
    """Rank 0 asks the peer. Weights too large for it are rounded up, so that its bound holds."""
    if sets.comm.rank > 0:
        return sets.comm.broadcast(Solution(np.empty(0, np.bool_)))
    total = int(sets.weights.sum())
    shift = max(0, (total + sets.n).bit_length() + 1 - EXACT_BITS)
    answer = peer(Model(-(-sets.weights >> shift), *sets.users), options)
    chosen = completed(sets, answer.chosen)
    cut_short = not np.array_equal(chosen, answer.chosen)
    bound = min(total, int(answer.bound) << shift) if math.isfinite(answer.bound) else total
    solution = Solution(
        chosen,
        # A solver's tolerances may leave its bound just below its own set.
        max(bound, int(sets.weights[chosen].sum())),
        counters=answer.counters,
        trace=[] if shift or cut_short else [(at, round(weight)) for at, weight in answer.trace],
        timed_out=cut_short and not options.gap,
    )
    return sets.comm.broadcast(solution)


def completed(sets: Sets, chosen: BoolArray) -> BoolArray:
    """With the free items, the heaviest first. Only a solver that stops early leaves any."""
    return chosen | packed(sets, np.flatnonzero(chosen), by_weight(sets.weights))
