import copy
import inspect
import os
import pickle
import signal
import sys
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import igraph
import networkx
import numpy as np
import pytest
import scipy.sparse

import mwis
from tests.cli.processes import call
from tests.support import random_sample

# The path 0 - 1 - 2 - 3 - 4, whose optimum is {1, 3}.
EDGES = np.array([[0, 1], [1, 2], [2, 3], [3, 4]])
WEIGHTS = [1, 5, 1, 4, 2]
LABELS = [(0, 0), "b", 2.5, frozenset([1]), -7]


def labelled_path(kind=networkx.Graph):
    graph = kind()
    graph.add_nodes_from(
        (v, {"weight": w, "flat": 1}) for v, w in zip(LABELS, WEIGHTS, strict=True)
    )
    graph.add_edges_from((LABELS[u], LABELS[v]) for u, v in EDGES)
    return graph


@pytest.fixture
def edge_file(tmp_path):
    path = tmp_path / "edges.csv"
    path.write_text("source,target\na,b\nb,c\nc,d\nd,e\n")
    return path


@pytest.mark.parametrize("kind", [networkx.Graph, networkx.DiGraph, networkx.MultiGraph])
def test_networkx_graphs_keep_their_labels_and_are_not_changed(kind):
    graph = labelled_path(kind)
    graph.add_edge("b", "b")
    before = copy.deepcopy(graph)
    for weights in (None, "weight", WEIGHTS, dict(zip(LABELS, WEIGHTS, strict=True))):
        result = mwis.solve(graph, weights=weights)
        assert result.vertices == ["b", frozenset([1])]
        assert (result.weight, result.upper_bound, result.optimal) == (9, 9, True)
    assert "self-loop" in result.warnings[0]
    assert mwis.solve(graph, weights="flat").weight == mwis.solve(graph, weights="unit").weight == 3
    assert networkx.utils.graphs_equal(graph, before)


def test_igraph_graphs_answer_in_names_if_those_tell_vertices_apart():
    graph = igraph.Graph(EDGES.tolist(), vertex_attrs={"weight": WEIGHTS})
    assert mwis.solve(graph).vertices == [1, 3]
    graph.vs["name"] = list("abcde")
    assert mwis.solve(graph).vertices == ["b", "d"]
    graph.vs["name"] = list("aacde")
    assert mwis.solve(graph).vertices == [1, 3]


@pytest.mark.parametrize("layout", ["coo", "csr", "csc", "lil", "dok"])
@pytest.mark.parametrize("kind", [scipy.sparse.coo_array, scipy.sparse.coo_matrix])
def test_a_stored_zero_of_a_sparse_matrix_is_no_edge(kind, layout):
    matrix = kind(([1, 1, 1, 1, 0], np.vstack([EDGES, [1, 3]]).T), (5, 5)).asformat(layout)
    stored = matrix.nnz
    assert mwis.solve(matrix, weights=np.array(WEIGHTS)).vertices == [1, 3]
    assert matrix.nnz == stored


def test_bare_edges_have_the_vertices_that_they_or_the_weights_name():
    assert mwis.solve(EDGES + 2**62).vertices == [2**62, 2**62 + 2, 2**62 + 4]
    assert mwis.solve(EDGES.astype(float)).vertices == [0, 2, 4]
    assert mwis.solve(EDGES, weights=[*WEIGHTS, 3]).vertices == [1, 3, 5]
    assert mwis.solve(iter([("a", "b")]), weights={"a": 1, "b": 2, "z": 0}).vertices == ["b", "z"]
    assert mwis.solve([]).vertices == mwis.solve(networkx.Graph()).vertices == []
    weights = defaultdict(lambda: 1, b=3)
    assert mwis.solve([("a", "b"), ("b", "c")], weights=weights).vertices == ["b"]
    assert weights == {"b": 3}


def test_files_take_weights_by_label_or_position(edge_file):
    assert mwis.solve(edge_file).vertices == ["a", "c", "e"]
    assert mwis.solve(str(edge_file), weights=WEIGHTS).vertices == ["b", "d"]
    loaded = mwis.load(edge_file, weights=dict(zip("abcde", WEIGHTS, strict=True)))
    assert mwis.solve(loaded, "rnpa", rules="fast").weight == 9


def test_weights_come_back_in_the_callers_units():
    heard = []
    result = mwis.solve(EDGES, weights=[0.1, Decimal("0.5"), 0, 0.4, -2], progress=heard.append)
    assert (result.weight, result.upper_bound, result.optimal) == (0.9, 0.9, True)
    assert all(progress.weight is None or progress.weight <= 0.9 for progress in heard)
    rounded = mwis.solve(EDGES, weights=[1e-30, 1e30, 1, 1, 1e30])
    assert rounded.upper_bound >= rounded.weight
    assert not rounded.optimal


def test_the_sister_problems():
    assert mwis.solve(EDGES, weights=WEIGHTS, cover=True).cover == [0, 2, 4]
    assert mwis.solve(EDGES, weights=[1, 1, 1, 4, 2], complement=True).vertices == [3, 4]


@pytest.mark.parametrize(
    ("graph", "arguments", "message"),
    [
        (42, {}, "a graph must be a path"),
        (np.ones((3, 3, 3)), {}, "must have shape"),
        (scipy.sparse.eye(2, 3), {}, "must be square"),
        ([(1, 2, 3)], {}, "must be a pair"),
        ([([], 2)], {}, "hashable"),
        (EDGES / 2, {}, "whole numbers"),
        ("no/such/file", {}, "no/such/file"),
        (EDGES, {"weights": [1, 2]}, "out of range"),
        ([("a", "b")], {"weights": [1, 2]}, "as a mapping"),
        ([("a", "b")], {"weights": {"a": 1}}, "'b' has no weight"),
        ([("a", "b")], {"weights": {"a": 1, "b": float("nan")}}, "vertex b"),
        (labelled_path(), {"weights": "wieght"}, "no vertex attribute"),
        (labelled_path(), {"weights": [1]}, "1 weights for 5 vertices"),
        (labelled_path(), {"weights": 3}, "not int"),
        (EDGES, {"algorithm": "best"}, "no algorithm"),
        (EDGES, {"ranks": 0}, "positive integer"),
        (EDGES, {"comm": "world"}, "mpi4py communicator"),
        (EDGES, {"time_limit": -1}, "time limit"),
        (EDGES, {"time_limit": "soon"}, "must be a number"),
        (EDGES, {"seed": 0.5}, "must be an integer"),
        (EDGES, {"seed": None}, "must be an integer"),
        (EDGES, {"colour": 1}, "no option 'colour'"),
        (EDGES, {"initial": [0, 1], "algorithm": "exact"}, "not independent"),
        (EDGES, {"initial": [9]}, "no vertex 9"),
        (EDGES, {"initial": np.ones(5, bool)}, "not flag them"),
    ],
)
def test_bad_arguments_raise_the_packages_own_error(graph, arguments, message):
    with pytest.raises(mwis.InputError, match=message):
        mwis.solve(graph, **arguments)


def test_validate_names_the_fault_and_bounds_the_optimum(tmp_path):
    graph = labelled_path()
    assert mwis.validate(graph, mwis.solve(graph), bound=True).optimal
    clash = mwis.validate(graph, {"b", 2.5})
    assert not clash
    assert clash.conflict == ("b", 2.5)
    loose = mwis.validate(graph, ["b"], bound=True)
    assert loose
    assert not loose.maximal and loose.free_vertex in LABELS[3:]
    assert (loose.weight, loose.upper_bound, loose.optimal) == (5, 9, False)
    (tmp_path / "set").write_text("1\n3\n")
    assert mwis.validate(EDGES, tmp_path / "set", weights=WEIGHTS).weight == 9


def test_lifting_an_optimum_of_the_kernel_gives_an_optimum():
    kernels = 0
    for seed in range(40):
        sample = random_sample(seed, largest=22)
        weights = [weight - seed % 3 for weight in sample.weights]
        reduced = mwis.reduce(sample.edges, weights=weights, rules="fast")
        best = mwis.solve(reduced.edges, weights=reduced.weights)
        assert best.weight == mwis.solve(reduced.kernel).weight
        verdict = mwis.validate(sample.edges, reduced.lift(best), weights=weights)
        assert verdict.maximal
        assert verdict.weight == reduced.offset + best.weight
        assert verdict.weight == type(sample)(weights, sample.edges).optimum()[0]
        if reduced.m:
            kernels += 1
            with pytest.raises(mwis.InputError, match="not independent"):
                reduced.lift(reduced.edges[0])
    assert kernels > 0


def test_a_reduced_graph_can_be_pickled():
    graph = networkx.disjoint_union(networkx.petersen_graph(), networkx.path_graph(5))
    reduced = pickle.loads(pickle.dumps(mwis.reduce(graph, rules="fast")))
    assert reduced.n == 10
    assert len(reduced.lift(mwis.solve(reduced.kernel))) == 7


def test_reduce_is_a_function_and_a_package():
    import mwis.reductions.reduction as reduction
    from mwis import reduce

    assert reduce(EDGES, weights=WEIGHTS).offset == 9
    assert mwis.reductions.reduction is reduction
    assert "rules" in inspect.signature(mwis.reduce).parameters
    assert all(getattr(mwis, name) for name in mwis.__all__)


def test_importing_the_package_loads_nothing_heavy():
    program = "import mwis, sys; print('numpy' in sys.modules, type(mwis.reduce).__name__)"
    assert call(sys.executable, "-c", program).stdout == "False function\n"


def test_ctrl_c_carries_the_best_set_and_leaves_the_callers_handlers():
    def interrupt_itself(graph, options):
        os.kill(os.getpid(), signal.SIGINT)
        assert options.clock.expired()
        return mwis.Solution(graph.weights > 3)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        anytime = mwis.Algorithm("search", "", interrupt_itself, anytime=True)
        with pytest.raises(mwis.Interrupted) as caught:
            mwis.solve(EDGES, anytime, weights=WEIGHTS)
        assert caught.value.result.vertices == [1, 3]
        with pytest.raises(KeyboardInterrupt) as caught:
            mwis.solve(EDGES, mwis.Algorithm("direct", "", interrupt_itself))
        assert caught.type is KeyboardInterrupt
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, previous)


def test_a_callers_own_handler_of_sigterm_stays_in_force():
    def terminate_itself(graph, options):
        os.kill(os.getpid(), signal.SIGTERM)
        return mwis.Solution(graph.weights > 3)

    heard = []
    previous = signal.signal(signal.SIGTERM, lambda number, frame: heard.append(number))
    try:
        assert mwis.solve(EDGES, mwis.Algorithm("own", "", terminate_itself), weights=WEIGHTS).size
    finally:
        signal.signal(signal.SIGTERM, previous)
    assert heard == [signal.SIGTERM]


@pytest.mark.parametrize("spread", [0, 3, 20])
@pytest.mark.parametrize("n", [5, 60_000])
def test_ordinary_floats_can_be_optimal(n, spread):
    rng = np.random.default_rng(n)
    weights = rng.random(n) * np.exp(-spread * rng.random(n) ** 0.01) / 3
    with_last = without_last = Fraction(0)
    for weight in map(Fraction, weights.tolist()):
        with_last, without_last = without_last + weight, max(with_last, without_last)
    optimum = float(max(with_last, without_last))
    result = mwis.solve(np.column_stack([range(n - 1), range(1, n)]), weights=weights)
    assert result.optimal and not result.warnings
    assert optimum * (1 - 1e-12) <= result.weight and optimum <= result.upper_bound


def test_warnings_are_raised_once_at_the_callers_line_and_a_cover_holds_loops():
    with pytest.warns(mwis.InputWarning, match="dropped 1 self-loop") as seen:
        loaded = mwis.load([(0, 1), (2, 2)], weights=[1, 2, 3])
        plain, covered = mwis.solve(loaded), mwis.solve(loaded, cover=True)
    assert [warning.filename for warning in seen] == [__file__]
    assert (plain.vertices, plain.warnings) == ([1, 2], (str(seen[0].message),))
    assert (covered.cover, covered.weight, covered.optimal) == ([0, 2], 2, True)


def test_threads_can_solve_at_once():
    samples = [random_sample(seed) for seed in range(24)]
    with ThreadPoolExecutor(3) as pool:
        results = pool.map(lambda s: mwis.solve(s.edges, weights=s.weights), samples)
    assert [result.weight for result in results] == [s.optimum()[0] for s in samples]


def test_ranks_are_started_for_objects_whose_labels_cannot_travel():
    class Local:
        """Pickle cannot name this class."""

    labels = [Local() for _ in WEIGHTS]
    edges = [(labels[u], labels[v]) for u, v in EDGES]
    weights = {label: weight / 4 for label, weight in zip(labels, WEIGHTS, strict=True)}
    result = mwis.solve(edges, "gs", weights=weights, ranks=2, initial=[labels[0]])
    assert (result.vertices, result.weight, result.ranks) == ([labels[1], labels[3]], 2.25, 2)


def test_ranks_are_started_for_a_file_from_a_script_without_a_main_guard(edge_file, tmp_path):
    script = tmp_path / "script.py"
    script.write_text(f"import mwis\nprint(mwis.solve({str(edge_file)!r}, 'gs', ranks=2).vertices)")
    done = call(sys.executable, script)
    assert (done.stdout, done.stderr) == ("['a', 'c', 'e']\n", "")


def test_a_scripts_own_algorithm_and_sets_reach_the_ranks():
    program = """
import mwis
def heaviest(graph, options):
    return mwis.Solution(graph.weights == graph.weights.max())
sets = mwis.from_sets({"x": "a b".split(), "y": ["b"], "z": ["a", "b"], "w": []}, [1, 2.5, 4, 1])
own = mwis.Algorithm("own", "", heaviest)
result = mwis.solve(sets, own, ranks=2, exclude=["z"], include=["w"])
print(result.vertices, result.weight)
"""
    assert call(sys.executable, "-c", program).stdout == "['y', 'w'] 3.5\n"


def test_a_tiny_call_imports_no_other_solver_and_no_reader():
    program = "import mwis, sys; mwis.solve([(0, 1), (1, 2)]); print(*sys.modules)"
    heavy = ("numba", "mpi4py", "scipy", "click", "polars", "pyarrow", "numpy.random")
    heavy += tuple(f"mwis.{name}" for name in ("search", "exact", "reductions", "reading.formats"))
    imported = call(sys.executable, "-c", program).stdout.split()
    assert "mwis.solvers.tiny" in imported
    assert [name for name in imported if name.startswith(heavy)] == []
