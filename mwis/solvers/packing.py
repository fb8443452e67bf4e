"""The default solver, for items that share resources."""

from dataclasses import replace

from mwis.algorithm import Options, Solution
from mwis.graph.sets import Sets, expand, most_edges
from mwis.search.record import Record
from mwis.solvers.auto import auto, auto_on_edges, prepare
from mwis.solvers.priced import solve_sets

__all__ = ["auto_on_sets", "prepare"]

# With no more conflicts than this for each use, the sets are no smaller than their graph.
SPARSE = 1.5


def auto_on_sets(sets: Sets, options: Options) -> Solution:
    if most_edges(sets.resources, sets.n) > SPARSE * len(sets.resources):
        return solve_sets(sets, Record(sets, options), options, auto_on_edges)
    graph = expand(sets)
    if options.initial is not None:
        options = replace(options, initial=options.initial[graph.first : graph.first + graph.owned])
    solution = auto(graph, options)
    return replace(solution, chosen=sets.comm.concatenate(solution.chosen))
