"""Sets and complements must behave as their expansions do, without being expanded."""

import pickle

import numpy as np
import pytest

import mwis
from mwis.algorithm import Algorithm, Options, Solution
from mwis.check.checker import check
from mwis.comm.simulated import simulate
from mwis.graph import sharing
from mwis.graph.implied import with_edges
from mwis.problem.fingerprint import fingerprint
from mwis.problem.statistics import describe
from mwis.reading.assembly import instance_from_graph
from mwis.running.runner import run
from mwis.running.validation import validate_set
from tests.running.problems import Problem, own
from tests.support import Sample, sample_of

implied = pytest.mark.parametrize("kind", ["sets", "complement"])


@implied
def test_verdicts_facts_hashes_and_edges_are_those_of_the_expansion(kind, monkeypatch):
    monkeypatch.setattr("mwis.graph.sharing.SMALL", -1)
    for seed in range(80):
        problem = Problem(kind, seed)
        plain, chosen = instance_from_graph(problem.truth.graph()), problem.flags(0.25)

        def program(comm, problem=problem, plain=plain, chosen=chosen):
            instance = problem.instance(comm)
            graph, facts, expected = instance.graph, describe(instance), describe(plain)
            assert check(graph, own(instance, chosen)) == check(plain.graph, chosen)
            assert all(facts[key] == expected[key] for key in ("m", "degrees", "components"))
            assert fingerprint(graph) == fingerprint(plain.graph)
            assert "expanded" not in vars(graph)
            assert sample_of(with_edges(graph)) == problem.truth

        simulate(1 + seed % 4, program, seed)


def best_of_sets(sets, options):
    rows = [set(row) for row in np.split(sets.resources, sets.offsets[1:-1])]
    edges = [(u, v) for v in range(sets.n) for u in range(v) if rows[u] & rows[v]]
    assert (sets.weights > 0).all()
    assert len(options.initial) == sets.n
    weight, chosen = Sample(sets.weights.tolist(), edges).optimum()
    return Solution(chosen, weight, counters={"on_sets": 1})


def test_a_solver_of_sets_gets_all_conflicts_as_resources():
    spared = 0
    on_sets = f"{__name__}:best_of_sets"
    algorithm = Algorithm("sets", "", "mwis.solvers.exact:exact", distributed=True, on_sets=on_sets)
    for seed in range(40):
        problem = Problem("sets", seed)

        def program(comm, problem=problem):
            instance = problem.instance(comm)
            return run(instance, algorithm, Options(initial=np.zeros(instance.graph.owned, bool)))

        report = simulate(1 + seed % 3, program, seed)[0][0]
        assert report.weight == problem.truth.optimum()[0]
        assert report.maximal and report.optimal
        spared += "on_sets" in report.counters
    assert 20 < spared < 40


def test_a_conflict_names_its_resource():
    bids = mwis.from_sets({"x": ["a", "b"], "y": ["b", "c"], "z": ["c"]})
    verdict = mwis.validate(bids, ["z", "y"])
    assert (verdict.conflict, verdict.resource) == (("y", "z"), "c")
    with pytest.raises(mwis.InputError, match="x and y, which share the resource b"):
        mwis.solve(bids, include=["x", "y"])


def test_a_huge_group_is_checked_and_described_but_refused_where_edges_are_needed():
    instance = mwis.load(mwis.from_groups([range(400_000)], weights=np.ones(400_001, int)))
    verdict, facts = mwis.validate(instance, [7]), describe(instance)
    assert (verdict.m, verdict.free_vertex, facts["degrees"]) == (None, 400_000, None)
    assert facts["components"] == {"count": 2, "largest": 400_000}
    for needs_edges in (lambda: mwis.solve(instance, "ga"), lambda: mwis.reduce(instance)):
        with pytest.raises(mwis.InputError, match="about 79,999,800,000 edges"):
            needs_edges()


def test_large_sets_hash_alike_on_any_ranks_and_still_expand(monkeypatch):
    monkeypatch.setattr(sharing, "FEW_PAIRS", 1)
    monkeypatch.setattr(sharing, "PAIRS_PER_STATED_EDGE", 0)
    hashes = set()
    for seed in range(20):
        problem = Problem("sets", seed)

        def program(comm, problem=problem):
            graph = problem.instance(comm).graph
            assert sample_of(with_edges(graph)) == problem.truth
            return fingerprint(graph)

        (found,) = {*simulate(1, program), *simulate(3, program)}
        hashes.add(found)
    assert len(hashes) > 17


def test_the_cliques_of_a_large_sparse_graph_need_no_complement():
    n = 300_000
    edges = np.array([*((v, v + 1) for v in range(n - 1)), (5, 7)])
    instance = mwis.load(edges, weights=np.ones(n, int), complement=True)
    result = mwis.solve(instance)
    assert (result.vertices, result.optimal) == ([5, 6, 7], True)
    assert result.m == instance.graph.m == n * (n - 1) // 2 - n
    assert mwis.validate(instance, [5, 6]).free_vertex == 7
    assert mwis.validate(instance, [5, 6, 8]).conflict == (5, 8)
    assert validate_set(instance, instance.flags_of([0, 1]), Options()).upper_bound == 3
    assert describe(instance)["components"]["count"] == 1


def test_a_loaded_complement_still_shows_its_lists_and_can_be_pickled():
    instance = pickle.loads(pickle.dumps(mwis.load([(0, 1), (1, 2)], complement=True)))
    assert (instance.graph.m, instance.graph.neighbours.tolist()) == (1, [2, 0])
