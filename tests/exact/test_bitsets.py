import numpy as np

from tests.exact.oracle import (
    dense_sample,
    highs_optimum,
    medium_sample,
    packing_sample,
    small_sample,
    with_huge_weights,
)
from tests.exact.test_batch import batch_of, finish

ALWAYS = 10**4  # as the size up to which parts go to bitsets


def weight_by(sample, small, budget=10**6):
    return sample.weight_of(finish(batch_of(sample, small), budget))


def test_the_optimum_is_that_of_brute_force():
    for seed in range(240):
        sample = small_sample(seed)
        assert weight_by(sample, ALWAYS, [50, 10**6][seed % 2]) == sample.optimum()[0], seed


def test_rows_of_every_width_agree_with_the_relaxation():
    for seed, n in enumerate([63, 64, 65, 127, 128, 129, 192, 193, 260]):
        for sample in dense_sample(seed, n, 0.8), packing_sample(seed, n, 14):
            sample = with_huge_weights(sample, seed) if seed % 3 == 1 and n < 100 else sample
            assert weight_by(sample, ALWAYS) == weight_by(sample, 20), (seed, n)


def test_covers_of_more_cliques_than_are_kept_agree_with_highs():
    for seed in (2, 3, 6, 11, 14, 23):
        sample = medium_sample(seed, 120)
        assert weight_by(sample, ALWAYS) == highs_optimum(sample), seed


def test_the_foreseen_work_is_near_the_truth():
    for seed in range(4):
        sample = dense_sample(seed, 150, 0.4)
        best, batch = finish(batch_of(sample), 10**6), batch_of(sample)
        batch.offer(best)
        finish(batch, 10**6)
        assert abs(np.log2(batch.foreseen / batch.search.graph.work)) < 2.5
