"""ARW: a minimum-degree greedy set, improved by iterated local search. Weights play no part.

OnlineMIS and KerMIS run the same search on a part of the graph.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from mwis.algorithm import Options, Progress, Solution
from mwis.arrays import NONE, BoolArray
from mwis.baselines.ceiling import Ceiling
from mwis.baselines.degree_order import fill_greedily
from mwis.baselines.iterated_search import Search, new_search, search_on
from mwis.baselines.swaps import Swaps, new_swaps
from mwis.comm.transport import Synchronous
from mwis.graph.partitioned import Graph
from mwis.jit import SLICE, Status
from mwis.solvers.greedy import maximise

# Completing a set costs a sweep of the graph. Between two completions the search does this many
# sweeps' work, and at least this share of its work so far. Counting work keeps runs repeatable.
SWEEPS_BETWEEN_OFFERS = 1
GROWTH_BETWEEN_OFFERS = 0.05
# A caller's `stop` is asked only when there is a report.
SECONDS_BETWEEN_REPORTS = 0.1

Lift = Callable[[BoolArray], BoolArray]


@dataclass
class Incumbent:
    """The largest set of the input graph so far. Cut vertices rejoin an offered set if free."""

    graph: Graph
    options: Options
    solution: Solution = field(default_factory=lambda: Solution(np.empty(0, np.bool_)))
    reported: float = 0.0

    def offer(self, chosen: BoolArray) -> None:
        chosen = maximise(self.graph, chosen, Synchronous())
        solution = self.solution
        if not solution.trace or np.count_nonzero(chosen) > np.count_nonzero(solution.chosen):
            weight = int(self.graph.weights @ chosen)
            solution.chosen = chosen
            solution.trace.append((self.options.clock.elapsed(), weight))
            self.report()

    def report(self) -> None:
        self.reported, trace = self.options.clock.elapsed(), self.solution.trace
        self.options.progress(Progress("local search", weight=trace[-1][1] if trace else None))


def search_until_stopped(graph: Graph, search: Search, incumbent: Incumbent, lift: Lift) -> bool:
    """Returns whether the best set is a largest of the vertices that were not cut."""
    swaps, clock = search.swaps, incumbent.options.clock
    sweep = incumbent.graph.n + 2 * incumbent.graph.m
    ceiling = Ceiling(graph, swaps, sweep, clock) if incumbent.options.iterations is None else None
    offered_size, next_offer, largest = NONE, 0.0, False
    while not (largest or clock.expired()) and search_on(search, SLICE) != Status.DONE:
        if search.best_size > offered_size and swaps.work >= next_offer:
            incumbent.offer(lift(search.best))
            offered_size = search.best_size
            pause = max(SWEEPS_BETWEEN_OFFERS * sweep, GROWTH_BETWEEN_OFFERS * swaps.work)
            next_offer = swaps.work + pause
        elif clock.elapsed() > incumbent.reported + SECONDS_BETWEEN_REPORTS:
            incumbent.report()
        largest = ceiling is not None and ceiling.is_reached_by(search.best_size)
    if search.best_size > offered_size:
        incumbent.offer(lift(search.best))
    return largest


def improve(
    graph: Graph,
    swaps: Swaps,
    incumbent: Incumbent,
    *,
    cut_count: int = 0,
    online: bool = False,
    lift: Lift = np.copy,
) -> Solution:
    """Complete the set of `swaps` and search until the options say to stop.

    `lift` turns a set of the searched graph into one of the incumbent's graph.
    """
    options, solution = incumbent.options, incumbent.solution
    fill_greedily(graph, swaps, options.clock)
    iterations, solution.timed_out = 0, True
    if not options.clock.expired():
        search = new_search(swaps, online, options.iterations)
        largest = search_until_stopped(graph, search, incumbent, lift)
        if largest and cut_count == 0 and np.ptp(incumbent.graph.weights) == 0:
            solution.upper_bound = int(incumbent.graph.weights @ solution.chosen)
        iterations, solution.timed_out = search.iterations, search.best_size == NONE
    if solution.timed_out:
        incumbent.offer(lift(swaps.vertex["chosen"]))
    solution.counters = {"iterations": iterations, "swaps": swaps.swaps_made}
    return solution


def arw(graph: Graph, options: Options) -> Solution:
    swaps = new_swaps(graph, options.seed, np.zeros(graph.n, np.bool_), options.initial)
    return improve(graph, swaps, Incumbent(graph, options))
