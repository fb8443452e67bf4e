import numpy as np
import pytest

from mwis.algorithm import Options
from mwis.comm.simulated import simulate
from mwis.running.bounds import upper_bound
from tests.support import random_sample


@pytest.mark.parametrize("seconds", [0, 60])
def test_the_bound_takes_weights_of_any_sign(seconds):
    for seed in range(25):
        sample = random_sample(seed, 24)
        sample.weights = np.random.default_rng(seed).integers(-3, 9, sample.n).tolist()
        options = Options(time_limit=seconds)
        bounds = simulate(
            1 + seed % 3, lambda comm, s=sample, o=options: upper_bound(s.graph(comm), o), seed
        )
        assert len(set(bounds)) == 1
        optimum = sample.optimum()[0]
        assert bounds[0] == optimum if seconds else bounds[0] >= optimum
