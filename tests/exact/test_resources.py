import math

from mwis.algorithm import Clock
from mwis.exact.prover import Prover
from mwis.exact.resources.search import ResourceSearch, search_resources
from mwis.graph.cover import cover_by_cliques
from tests.exact.oracle import highs_optimum, packing_sample, small_sample
from tests.exact.test_batch import batch_of, finish


def checked_search(sample, optimum, budget):
    search = ResourceSearch.of(cover_by_cliques(sample.graph()))
    while search.best < search.bound:
        search_resources(search, budget)
        assert search.best <= optimum <= search.bound
    assert sample.weight_of(search.chosen) == optimum
    return search


def test_every_claim_is_true_by_brute_force():
    nodes = 0
    for seed in range(200):
        sample = small_sample(seed)
        if all(sample.adjacency()):
            nodes += checked_search(sample, sample.optimum()[0], 2000).nodes - 1
    assert nodes > 500


def test_the_optimum_is_that_of_highs():
    for seed in (0, 1, 2, 4, 7, 9):
        sample = packing_sample(seed, 60, 24)
        checked_search(sample, highs_optimum(sample), 10**5)


def test_ranked_aims_agree_with_the_other_searches_to_the_last_bit():
    for seed in range(3, 60, 5):
        sample = packing_sample(seed, 120, 25)
        checked_search(sample, sample.weight_of(finish(batch_of(sample), 10**6)), 10**5)


def test_the_prover_finds_the_resources_of_a_plain_graph():
    sample = packing_sample(8, 700, 60)
    prover = Prover(sample.graph())
    prover.advance(math.inf, Clock(), 400)
    assert prover.optimal
    assert sample.weight_of(prover.chosen()) == prover.weight
