import pytest

from mwis.algorithm import Clock, Options
from mwis.solvers.auto import auto
from mwis.solvers.exact import exact, solve_outright
from tests.exact.oracle import (
    dense_sample,
    highs_optimum,
    medium_sample,
    packing_sample,
    side_by_side,
    with_huge_weights,
)
from tests.support import Sample, mpiexec, random_sample, solve_simulated

PARTS = [medium_sample(seed, 80) for seed in range(12)]


def test_small_graphs_match_brute_force():
    for seed in range(30):
        sample = random_sample(seed, 24, 1)
        sample = with_huge_weights(sample, seed) if seed % 2 else sample
        chosen, solution = solve_simulated(sample, exact, Options(), 1 + seed % 4, seed)
        assert sample.weight_of(chosen) == solution.upper_bound == sample.optimum()[0]


@pytest.fixture(scope="module")
def optimum():
    return sum(map(highs_optimum, PARTS))


@pytest.mark.parametrize(("ranks", "rules"), [(1, None), (2, "fast"), (3, None), (5, "paper")])
def test_kernels_match_highs(ranks, rules, optimum):
    sample = side_by_side(PARTS * 2, ranks)
    chosen, solution = solve_simulated(sample, exact, Options(rules=rules), ranks, ranks)
    assert sample.weight_of(chosen) == solution.upper_bound == 2 * optimum
    assert not solution.timed_out


@pytest.mark.parametrize("seconds", [0, 0.2])
def test_out_of_time_it_claims_no_more_than_it_knows(seconds):
    # A Paley graph, which has nothing to reduce and whose cliques are far too small for a proof.
    n = 1009
    squares = {v * v % n for v in range(1, n)}
    paley = Sample([1] * n, [(u, v) for u in range(n) for v in range(u) if u - v in squares])
    chosen, solution = solve_simulated(paley, exact, Options(clock=Clock(seconds)), 2)
    assert solution.timed_out
    assert paley.weight_of(chosen) < solution.upper_bound <= n


@pytest.mark.parametrize("ranks", [1, 3])
def test_an_easy_dense_graph_is_proven_without_the_rules(ranks):
    for seed in range(8):
        sample = dense_sample(seed, 150, 0.95)
        chosen, solution = solve_simulated(sample, solve_outright, Options(), ranks, seed)
        assert sample.weight_of(chosen) == solution.upper_bound == sample.optimum()[0]


def test_a_hard_dense_graph_is_left_to_the_usual_steps():
    assert solve_outright(dense_sample(0, 700, 0.35).graph(), Options()) is None


def test_auto_proves_a_packing_with_ranked_aims():
    sample = packing_sample(8, 700, 60)
    chosen, solution = solve_simulated(sample, auto, Options(iterations=40))
    assert sample.weight_of(chosen) == solution.upper_bound


def test_real_ranks_prove_the_optimum(optimum):
    output = mpiexec(3, "-m", "tests.solvers.test_exact")
    assert output.split() == [str(2 * optimum)] * 2


if __name__ == "__main__":
    from mwis.check.checker import check
    from mwis.comm.mpi import MpiCommunicator

    graph = side_by_side(PARTS * 2, 0).graph(MpiCommunicator())
    solution = exact(graph, Options(rules="fast"))
    verdict = check(graph, solution.chosen)
    if graph.comm.rank == 0 and verdict.maximal:
        print(verdict.weight, solution.upper_bound)
