"""KerMIS: reduce exactly, cut the kernel's vertices of highest degree, run ARW on the rest.

Dahlum, Lamm, Sanders, Schulz, Strash and Werneck, "Accelerating Local Search for the Maximum
Independent Set Problem", §3.3.1. The rules are the shared reducer's, on unit weights: pendant,
folding, LP, unconfined, twin, funnel and desk.
"""

from dataclasses import replace

import numpy as np

from mwis.algorithm import Options, Solution
from mwis.arrays import BoolArray
from mwis.baselines.arw import Incumbent, improve
from mwis.baselines.degree_order import cut_high_degrees
from mwis.baselines.swaps import new_swaps, removed_count
from mwis.comm.transport import Synchronous
from mwis.graph.partitioned import Graph
from mwis.reductions import reduction as reductions
from mwis.reductions.extraction import remaining_vertices
from mwis.reductions.reduction import Reduction
from mwis.reductions.rule_sets import KERMIS
from mwis.solvers.reduce_and_peel import is_hurried


def prepare(options: Options) -> None:
    reductions.prepare(Options(rules="strong"))


def kernelise(graph: Graph, options: Options) -> Reduction:
    unweighted = replace(graph, weights=np.ones_like(graph.weights))
    return Reduction(unweighted, options, Synchronous(), KERMIS)


def survivors(reduction: Reduction, chosen: BoolArray) -> BoolArray:
    """The members that are still vertices of the kernel. Folds may have made some adjacent."""
    ids = remaining_vertices(reduction.stages[0].reducer.graph)
    return np.isin(ids, np.flatnonzero(chosen))


def search_kernel(reduction: Reduction, incumbent: Incumbent) -> None:
    options, kernel = incumbent.options, reduction.kernel()
    initial = None if options.initial is None else survivors(reduction, options.initial)
    cut = cut_high_degrees(kernel, options, options.cut_mode)
    swaps = new_swaps(kernel, options.seed, cut, initial)
    cut_count = removed_count(swaps)
    solution = improve(kernel, swaps, incumbent, cut_count=cut_count, lift=reduction.lift)
    solution.counters["cut_vertices"] = cut_count


def ker_mis(graph: Graph, options: Options) -> Solution:
    incumbent = Incumbent(graph, options)
    solution = incumbent.solution
    if options.initial is not None:
        incumbent.offer(options.initial)
    if is_hurried(graph, options):
        incumbent.offer(np.zeros(graph.n, np.bool_))
        return replace(solution, timed_out=True)
    reduction = kernelise(graph, options)
    if reduction.timed_out:
        incumbent.offer(reduction.lift())
        solution.timed_out = True
    else:
        search_kernel(reduction, incumbent)
    tally = reduction.tally()
    solution.counters |= {rule: row["applied"] for rule, row in tally.items() if row["applied"]}
    # The rules count vertices, and each vertex secures at least the lightest weight.
    lightest = int(graph.weights.min()) if graph.n else 0
    solution.kernel = replace(reduction.size, offset=reduction.size.offset * lightest)
    if reduction.size.n == 0 and np.all(graph.weights == lightest):
        solution.upper_bound = solution.kernel.offset
    return solution
