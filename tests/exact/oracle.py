"""Graphs that need a search, and optima from HiGHS."""

import numpy as np
from scipy import optimize, sparse, spatial

from tests.support import Sample


def stubborn_sample(seed):
    """Small enough for brute force, but too even for the rules: a few cycles through all."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(14, 27))
    tours = [rng.permutation(n).tolist() for _ in range(rng.integers(2, 4))]
    edges = {tuple(sorted((tour[i - 1], tour[i]))) for tour in tours for i in range(n)}
    low, high = [(1, 1), (3, 4), (20, 40)][seed % 3]
    return Sample(rng.integers(low, high + 1, n).tolist(), sorted(edges))


def medium_sample(seed, n):
    """A mesh, a geometric graph or a random one; the rules and the relaxation solve few alone."""
    rng = np.random.default_rng(seed)
    points = rng.random((n, 2))
    if seed % 3 == 0:
        triangles = spatial.Delaunay(points).simplices
        edges = np.column_stack([triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()])
    elif seed % 3 == 1:
        edges = spatial.KDTree(points, boxsize=1).query_pairs(
            (2.5 / n) ** 0.5, output_type="ndarray"
        )
    else:
        edges = rng.integers(n, size=(2 * n, 2))
    low, high = [(1, 1), (2, 3), (50, 100), (1, 200)][seed % 4]
    pairs = sorted({(min(u, v), max(u, v)) for u, v in edges.tolist() if u != v})
    return Sample(rng.integers(low, high + 1, n).tolist(), pairs)


def dense_sample(seed, n, density):
    rng = np.random.default_rng(seed)
    edges = np.argwhere(np.triu(rng.random((n, n)) < density, 1)).tolist()
    low, high = [(1, 1), (1, 3), (1, 200), (90, 100)][seed % 4]
    return Sample((rng.integers(low, high + 1, n) * (1 + seed % 3)).tolist(), edges)


def packing_sample(seed, n, resources):
    """Items that use a few resources each. Some weights rank several aims."""
    rng = np.random.default_rng(seed)
    uses = np.zeros((n, resources), int)
    for row in uses:
        row[rng.choice(resources, rng.integers(2, 4 + seed % 2), replace=False)] = 1
    sizes = uses.sum(axis=1)
    weights = [
        np.ones(n, int),
        sizes * 2,
        sizes * 10 + rng.integers(10, size=n),
        (sizes << 36) + (rng.integers(3, size=n) << 12) + rng.integers(4, size=n),
        rng.integers(1, 200, n),
    ][seed % 5]
    return Sample(weights.tolist(), np.argwhere(np.triu(uses @ uses.T, 1)).tolist())


def small_sample(seed):
    """For brute force: sparse, dense or made of cliques; some with huge weights."""
    kinds = (stubborn_sample(seed), dense_sample(seed, 30, 0.3), packing_sample(seed, 32, 16))
    sample = kinds[seed // 2 % 3]
    return with_huge_weights(sample, seed) if seed % 7 == 0 else sample


def with_huge_weights(sample, seed):
    """Weights that sum to nearly 2^62 and whose lowest bits, lost in a float, decide ties."""
    factor = (2**62 - 4 * sample.n) // max(sum(sample.weights), 1)
    noise = np.random.default_rng(seed).integers(3, size=sample.n).tolist()
    return Sample(
        [w * factor + e for w, e in zip(sample.weights, noise, strict=True)], sample.edges
    )


def side_by_side(samples, seed):
    """The disjoint union, shuffled."""
    n = sum(sample.n for sample in samples)
    names = np.random.default_rng(seed).permutation(n).tolist()
    weights, edges, first = [0] * n, [], 0
    for sample in samples:
        for v, weight in enumerate(sample.weights):
            weights[names[first + v]] = weight
        edges += [(names[first + u], names[first + v]) for u, v in sample.edges]
        first += sample.n
    return Sample(weights, edges)


def highs_optimum(sample):
    m = len(sample.edges)
    rows = sparse.csr_array(
        (np.ones(2 * m), np.ravel(sample.edges), np.arange(0, 2 * m + 1, 2)), (m, sample.n)
    )
    result = optimize.milp(
        -np.array(sample.weights, float),
        constraints=optimize.LinearConstraint(rows, ub=1),
        integrality=np.ones(sample.n),
        bounds=(0, 1),
        options={"mip_rel_gap": 0, "presolve": False},
    )
    assert result.success
    return sample.weight_of(result.x > 0.5)
