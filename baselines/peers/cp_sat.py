"""CP-SAT of OR-Tools, on a clique formulation."""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise

import numpy as np
from ortools.sat.python import cp_model

from mwis.algorithm import Options, Solution
from mwis.baselines.peers.calling import INT32_LIMIT, measured, threads
from mwis.baselines.peers.modelling import Answer, Model, solve_model
from mwis.graph.cover import cover_by_cliques
from mwis.graph.partitioned import Graph
from mwis.graph.sets import Sets

# With fewer workers it leaves out strategies, and is far weaker even on one core.
FULL_PORTFOLIO = 8


def on_graph(graph: Graph, options: Options) -> Solution:
    return on_sets(cover_by_cliques(graph), options)


def on_sets(sets: Sets, options: Options) -> Solution:
    return solve_model(sets, options, ask)


class Tracer(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()
        self.trace: list[tuple[float, float]] = []

    def on_solution_callback(self) -> None:
        self.trace.append((self.wall_time, self.objective_value))


def ask(model: Model, options: Options) -> Answer:
    theirs, solver, tracer = cp_model.CpModel(), cp_model.CpSolver(), Tracer()
    flags = [theirs.new_bool_var("") for _ in model.weights]
    for start, end in pairwise(model.offsets.tolist()):
        theirs.add_at_most_one([flags[v] for v in model.items[start:end].tolist()])
    theirs.maximize(cp_model.LinearExpr.weighted_sum(flags, model.weights.tolist()))
    solver.parameters.max_time_in_seconds = options.clock.limit
    solver.parameters.relative_gap_limit = options.gap or 0
    solver.parameters.random_seed = options.seed % INT32_LIMIT
    solver.parameters.catch_sigint_signal = False  # or an interrupted run would pass for a result
    with workers_on(threads()) as solver.parameters.num_workers:
        status, counters = measured(lambda: solver.solve(theirs, tracer))
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Answer(np.zeros(len(flags), np.bool_), math.inf, [], counters)
    chosen = np.array(list(solver.response_proto.solution), np.bool_)
    return Answer(chosen, round(solver.best_objective_bound), tracer.trace, counters)


@contextmanager
def workers_on(cores: int) -> Iterator[int]:
    """How many workers to start. Where they can be kept to so many cores, the full portfolio."""
    if not hasattr(os, "sched_setaffinity"):
        yield cores
        return
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(allowed)[:cores])
    try:
        yield max(cores, FULL_PORTFOLIO)
    finally:
        os.sched_setaffinity(0, allowed)
