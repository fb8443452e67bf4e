from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import mwis
from mwis.algorithm import Options
from mwis.comm.simulated import simulate
from mwis.running.runner import run
from mwis.solvers.catalogue import AUTO
from mwis.solvers.tiny import tiny
from tests.running.problems import KINDS, Problem
from tests.support import Sample, random_sample, solve_simulated


def test_the_set_and_the_bound_are_the_optimum():
    for seed in range(300):
        sample = random_sample(seed, largest=24, smallest=1)
        chosen, solution = solve_simulated(sample, tiny, Options(), 3 if seed < 20 else 1, seed)
        assert sample.weight_of(chosen) == solution.upper_bound == sample.optimum()[0]


@pytest.mark.parametrize("density", [0.03, 0.1, 0.5, 0.9])
def test_every_bit_of_the_word_and_of_the_weights_is_used(density):
    rng = np.random.default_rng(0)
    for heaviest in (2, 100, 2**55):
        edges = [pair for pair in combinations(range(64), 2) if rng.random() < density]
        sample = Sample(rng.integers(1, heaviest, 64).tolist(), edges)
        general = mwis.solve(edges, replace(AUTO, on_tiny=None), weights=sample.weights)
        solution = tiny(sample.graph(), Options())
        assert general.optimal
        assert sample.weight_of(solution.chosen) == solution.upper_bound == general.weight


def test_what_it_gives_up_on_goes_to_the_algorithm_itself():
    pentagons = [(v, v - v % 5 + (v + 1) % 5) for v in range(60)]
    assert tiny(Sample([1] * 60, pentagons).graph(), Options()) is None
    result = mwis.solve(pentagons)
    assert (result.weight, result.optimal) == (24, True)


@pytest.mark.parametrize("kind", KINDS)
def test_sets_and_complements_are_tiny_too(kind):
    unreachable = replace(AUTO, function="absent:absent", on_sets=None, on_complement=None)
    for seed in range(20):
        problem = Problem(kind, seed)
        reports = simulate(2, lambda c, p=problem: run(p.instance(c), unreachable, Options())[0])
        assert (reports[0].weight, reports[0].optimal) == (problem.truth.optimum()[0], True)
