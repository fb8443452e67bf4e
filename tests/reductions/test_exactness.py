"""Every rule against brute force, on simulated ranks with random delays."""

from collections import Counter

import numpy as np
import pytest

from mwis.algorithm import Options
from mwis.comm.simulated import simulate
from mwis.comm.transport import Asynchronous, Synchronous
from mwis.reductions.reduction import Reduction
from mwis.reductions.rule_sets import KERMIS, STRONG, STRONG_RULES, Rule, RuleSet, mask_of
from tests.support import Sample, random_sample, sample_of

PAPER_EVENTS = {
    "degree_one",
    "move",
    "neighbourhood_removal",
    "simplicial_vertex",
    "weight_transfer",
    "v_shape",
    "border_v_shape",
    "domination",
    "basic_single_edge",
    "extended_single_edge",
    "neighbourhood_folding",
    "heavy_vertex",
    "generalised_folding",
    "mutual_moves",
    "conflicting_includes",
    "outdated_messages",
}


def tight_sample(seed):
    """Nearly bipartite, with one side just lighter than its neighbourhoods: foldings apply."""
    rng = np.random.default_rng(seed)
    centres, others = int(rng.integers(3, 8)), int(rng.integers(6, 12))
    weights = rng.integers(3, 6, centres + others)
    edges = {(centres + i, centres + i + 1) for i in range(others - 1) if rng.random() < 0.2}
    for v in range(centres):
        around = centres + rng.choice(others, rng.integers(3, 6), replace=False)
        weights[v] = weights[around].sum() - rng.integers(1, 7)
        edges |= {(v, int(u)) for u in around} | {(u, v) for u in range(v) if rng.random() < 0.05}
    return Sample(weights.tolist(), sorted(edges))


def random_independent_set(sample, seed):
    rng = np.random.default_rng(seed)
    chosen, lists = np.zeros(sample.n, bool), sample.adjacency()
    for v in rng.permutation(sample.n):
        chosen[v] = rng.random() < 0.8 and not chosen[lists[v]].any()
    return chosen


def check_reduction(sample, seed, ranks, options=None, rule_set=None):
    """Reduce; compare with the optimum; lift an optimal and an arbitrary set. Returns counters."""
    transport = Asynchronous(1 + seed % 4) if seed % 3 else Synchronous()

    def program(comm):
        graph = sample.graph(comm, seed if seed % 2 else None)
        reduction = Reduction(graph, options or Options(), transport, rule_set)
        kernel = reduction.kernel()
        whole = sample_of(kernel)
        assert (kernel.n, kernel.m) == (reduction.size.n, reduction.size.m)
        assert min(whole.weights, default=1) > 0
        best_weight, best = comm.broadcast(whole.optimum() if comm.rank == 0 else None)
        for chosen in (best, random_independent_set(whole, seed)):
            lifted = reduction.lift(chosen[kernel.first : kernel.first + kernel.owned])
            gained = sample.weight_of(comm.concatenate(lifted)) - whole.weight_of(chosen)
            assert gained >= reduction.size.offset, f"seed {seed}"
        return reduction.size.offset + best_weight, reduction.counters()

    total, counters = simulate(ranks, program, seed, longest_delay=seed % 11)[0]
    assert total == sample.optimum()[0], f"seed {seed}"
    return counters


def test_the_papers_rules_keep_the_optimum_and_all_occur():
    seen = Counter()
    for seed in range(2100):
        sample = random_sample(seed, largest=22) if seed % 5 else tight_sample(seed)
        seen.update(check_reduction(sample, seed, 1 + seed % 7))
    assert {event for event in PAPER_EVENTS if seen[event] < 3} == set()


def test_pendants_of_ghosts_fold_in_the_first_sweeps():
    """Trees with a few more edges, numbered at random, have them in long chains."""
    for seed in range(400):
        rng = np.random.default_rng(seed)
        n = int(rng.integers(2, 24))
        name = rng.permutation(n).tolist()
        pairs = [(v, int(rng.integers(v))) for v in (*range(1, n), *rng.integers(1, n, seed % 3))]
        edges = sorted({tuple(sorted((name[u], name[v]))) for u, v in pairs})
        weights = rng.integers(1, (3, 6, 200)[seed % 3], n).tolist()
        check_reduction(Sample(weights, edges), seed, 2 + seed % 4)


def test_the_fast_rules_keep_the_optimum():
    for seed in range(100):
        check_reduction(random_sample(seed, largest=22), seed, 1 + seed % 3, Options(rules="fast"))


def stubborn_sample(seed):
    """Nearly regular, so that the cheap rules leave it alone; some have twins or a desk."""
    rng = np.random.default_rng(seed)
    n, degree = int(rng.integers(10, 22)), int(rng.integers(3, 6))
    pairs = rng.permutation(np.repeat(np.arange(n), degree))[: n * degree // 2 * 2].reshape(-1, 2)
    edges = {(min(pair), max(pair)) for pair in pairs.tolist() if pair[0] != pair[1]}
    if seed % 4 == 1:
        edges |= {(u + v, n) for u, v in edges if u == 0}
        n += 1
    elif seed % 4 == 2:
        edges |= {(n, n + 1), (n + 1, n + 2), (n + 2, n + 3), (n, n + 3)}
        edges |= {(leg, n + leg) for leg in range(4)}
        n += 4
    elif seed % 4 == 3:
        edges = {(u, v) for u, v in edges if (u + v) % 2 or u > n // 2} | {
            (u, v) for u in range(n // 2) for v in (u + 1, u + 3)
        }
    low, high = [(1, 1), (1, 1), (2, 3), (10, 30), (1, 200)][seed % 5]
    return Sample(rng.integers(low, high + 1, n).tolist(), sorted(edges))


def only(*rules):
    return RuleSet(mask_of(*rules), widest=0, widest_peeling=0)


@pytest.mark.parametrize(
    ("rule", "rule_set"),
    [
        *((rule, only(rule)) for rule in STRONG_RULES if rule != Rule.LIGHT_V_SHAPE),
        (Rule.LIGHT_V_SHAPE, only(Rule.GROWING_STRUCTION, Rule.STRUCTION)),
        (Rule.STRUCTION, STRONG),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_each_strong_rule_keeps_the_optimum_and_occurs(rule, rule_set):
    seen = Counter()
    for seed in range(210):
        sample = stubborn_sample(seed) if seed % 3 else random_sample(seed, largest=24)
        seen.update(check_reduction(sample, seed, (1, 1, 1, 2, 2, 2, 3)[seed % 7], None, rule_set))
    assert seen[rule.name.lower()] > 0


def test_structions_keep_the_sum_of_huge_weights_within_62_bits():
    structions = 0
    for seed in range(60):
        sample = stubborn_sample(seed)
        rng = np.random.default_rng(seed)
        small = rng.integers(1, 100, sample.n).tolist()
        sample.weights = [weight * ((2**62 - 1) // sum(small)) for weight in small]
        for rule_set in (only(Rule.STRUCTION), only(Rule.GROWING_STRUCTION), STRONG):
            structions += check_reduction(sample, seed, 1 + seed % 2, None, rule_set).get(
                "struction", 0
            )
            kernel = Reduction(sample.graph(), Options(), Synchronous(), rule_set).kernel()
            assert sum(kernel.weights.tolist()) < 2**62
    assert structions > 0


def test_the_clique_cover_bound_keeps_the_optimum():
    rule_set = RuleSet(mask_of(Rule.CLIQUE_COVER), widest=60, widest_peeling=0)
    runs = (check_reduction(random_sample(i, 22), i, 1 + i % 3, None, rule_set) for i in range(150))
    assert sum(counters.get("clique_cover", 0) for counters in runs) > 0


def test_kermis_rules_leave_unit_weights():
    for seed in range(200):
        sample = stubborn_sample(seed)
        sample.weights = [1] * sample.n
        check_reduction(sample, seed, 1, None, KERMIS)
        kernel = Reduction(sample.graph(), Options(), Synchronous(), KERMIS).kernel()
        assert set(kernel.weights.tolist()) <= {1}


@pytest.mark.parametrize("ranks", [2, 3])
def test_a_cycle_whose_every_edge_is_cut_vanishes(ranks):
    order = np.arange(30).reshape(ranks, -1).T.ravel().tolist()
    cycle = Sample([1] * 30, list(zip(order, order[1:] + order[:1], strict=True)))
    sizes = simulate(
        ranks, lambda comm: Reduction(cycle.graph(comm), Options(), Synchronous()).size
    )
    assert (sizes[0].n, sizes[0].offset) == (0, 15)
