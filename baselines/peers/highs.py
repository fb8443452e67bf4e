"""The mixed-integer solver of HiGHS, on a clique formulation."""

from typing import Any

import highspy
import numpy as np

from mwis.algorithm import Options, Solution
from mwis.baselines.peers.calling import INT32_LIMIT, measured, require_32_bits, threads
from mwis.baselines.peers.modelling import Answer, Model, solve_model
from mwis.graph.cover import cover_by_cliques
from mwis.graph.partitioned import Graph
from mwis.graph.sets import Sets

THREADS = threads()  # its pool of threads is made once in a process
TOLERANCE = 1e-6  # its own, by which a bound may lie below the whole number that it stands for


def on_graph(graph: Graph, options: Options) -> Solution:
    return on_sets(cover_by_cliques(graph), options)


def on_sets(sets: Sets, options: Options) -> Solution:
    return solve_model(sets, options, ask)


def ask(model: Model, options: Options) -> Answer:
    solver, n = highspy.Highs(), len(model.weights)
    settings = {
        "output_flag": False,
        "time_limit": float(options.clock.limit),
        "random_seed": options.seed % INT32_LIMIT,
        "threads": THREADS,
        "mip_rel_gap": float(options.gap or 0),  # its default calls a set within 0.01% optimal
    }
    for name, value in settings.items():
        solver.setOptionValue(name, value)
    solver.passModel(program_of(model))
    trace: list[tuple[float, float]] = []
    solver.cbMipImprovingSolution.subscribe(
        lambda event: trace.append(
            (event.data_out.running_time, event.data_out.objective_function_value)
        )
    )
    _, counters = measured(solver.run)
    solution = solver.getSolution()
    chosen = np.array(solution.col_value) > 0.5 if solution.value_valid else np.zeros(n, np.bool_)
    if solver.getModelStatus() == highspy.HighsModelStatus.kOptimal and not options.gap:
        bound = float(model.weights[chosen].sum())
    elif solver.getInfo().mip_node_count < 0:  # it ran out of time before the search
        bound = np.inf
    else:
        bound = solver.getInfo().mip_dual_bound * (1 + TOLERANCE)
    return Answer(chosen, bound, trace, counters)


def program_of(model: Model) -> Any:
    require_32_bits("HiGHS", "the number of entries", len(model.items))
    program, n, rows = highspy.HighsLp(), len(model.weights), len(model.offsets) - 1
    program.sense_, program.num_col_, program.num_row_ = highspy.ObjSense.kMaximize, n, rows
    program.col_cost_ = model.weights.astype(np.float64)
    program.col_lower_, program.col_upper_ = np.zeros(n), np.ones(n)
    program.row_lower_, program.row_upper_ = np.full(rows, -np.inf), np.ones(rows)
    program.integrality_ = [highspy.HighsVarType.kInteger] * n
    matrix = program.a_matrix_
    matrix.format_ = highspy.MatrixFormat.kRowwise
    matrix.start_, matrix.index_ = model.offsets, model.items
    matrix.value_ = np.ones(len(model.items))
    return program
