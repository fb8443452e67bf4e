"""The exact solver: strong reductions, then branch-and-reduce on the kernel's components.

It is `auto` with the time divided the other way: local search only supplies the sets that let
the search prune. Many dense graphs are proven before `auto`'s steps would have read them.
"""

from dataclasses import replace

from mwis.algorithm import Options, Solution
from mwis.exact.batch import Batch
from mwis.exact.bitsets.state import LARGEST_BITSET
from mwis.graph.partitioned import Graph
from mwis.graph.transform import gather
from mwis.solvers.auto import prepare, reduce_search_and_prove, weight_of
from mwis.solvers.first_sets import by_weight_ratio

__all__ = ["exact", "prepare"]

# The prover's time, relative to local search's, while that gains and once it has stalled.
PROVER_SHARES = (2.0, 16.0)

DENSE = 0.3  # of all pairs
# In work for each edge: a step of the outright search, its trial, and the most that it may take.
STEP, TRIAL, MOST = 4, 48, 256
# Foresight is gloomy by up to these factors: under the greedy set, and after the trial.
FIRST_GLOOM, GLOOM = 1 << 12, 2


def solve_outright(graph: Graph, options: Options) -> Solution | None:
    """The optimum, if every rank finds it for itself with little work for each edge."""
    comm, clock, whole = graph.comm, options.clock, gather(graph, everywhere=True)
    batch = Batch(whole.offsets, whole.neighbours, whole.weights)
    batch.offer(by_weight_ratio(whole))
    while batch.advance(STEP * graph.m):
        work = batch.search.graph.work / graph.m
        hopeless = batch.foreseen > MOST * graph.m * (FIRST_GLOOM if work < TRIAL else GLOOM)
        if comm.any(hopeless or work > MOST or clock.remaining() < clock.elapsed()):
            return None
    weight, counters = batch.upper_bound, {"branch_nodes": int(batch.search.nodes)}
    trace = [(comm.broadcast(clock.elapsed()), weight)]
    mine = batch.chosen[graph.first : graph.first + graph.owned]
    return Solution(mine, weight, None, {**counters, "solved_components": batch.components}, trace)


def exact(graph: Graph, options: Options) -> Solution:
    dense = graph.n <= LARGEST_BITSET and 2 * graph.m > DENSE * graph.n**2
    if dense and (solution := solve_outright(graph, options)):
        return solution
    solution = reduce_search_and_prove(graph, options, PROVER_SHARES)
    return replace(solution, timed_out=weight_of(graph, solution.chosen) != solution.upper_bound)
