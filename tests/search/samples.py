"""Graphs and sets that the search's tests share."""

import numpy as np

from tests.support import Sample


def random_set(sample, rng, share=1.0):
    """A greedy set over a random share of the vertices, in random order."""
    chosen, lists = np.zeros(sample.n, bool), sample.adjacency()
    for v in rng.permutation(sample.n)[: round(share * sample.n)]:
        chosen[v] = not chosen[lists[v]].any()
    return chosen


def grid(side, seed, heaviest=200, diagonals=True):
    """A square grid; with a random diagonal in each cell, a triangulation."""
    rng = np.random.default_rng(seed)
    ids = np.arange(side * side).reshape(side, side)
    pairs = [(ids[:, :-1], ids[:, 1:]), (ids[:-1], ids[1:])]
    if diagonals:
        corner = ids[:-1, :-1]
        turned = rng.integers(2, size=corner.shape)
        pairs.append((corner + turned, corner + side + 1 - turned))
    edges = [e for a, b in pairs for e in zip(a.ravel().tolist(), b.ravel().tolist(), strict=True)]
    return Sample(rng.integers(1, heaviest + 1, side * side).tolist(), edges)


def uniform(n, degree, seed, heaviest=200):
    rng = np.random.default_rng(seed)
    edges = np.argwhere(np.triu(rng.random((n, n)) * n < degree, 1)).tolist()
    return Sample(rng.integers(1, heaviest + 1, n).tolist(), list(map(tuple, edges)))


def programmed_optimum(sample):
    """By HiGHS, which shares nothing with the product."""
    from scipy.optimize import LinearConstraint, milp
    from scipy.sparse import coo_array

    lists = list(map(set, sample.adjacency()))
    # One more vertex for each edge, where there is one, tightens the relaxation.
    rows = [[u, v, *sorted(lists[u] & lists[v])[:1]] for u, v in sample.edges]
    places = np.array([(i, v) for i, row in enumerate(rows) for v in row]).T
    matrix = coo_array((np.ones(places.shape[1]), places), shape=(len(rows), sample.n))
    result = milp(
        -np.array(sample.weights, float),
        constraints=LinearConstraint(matrix, ub=1),
        integrality=1,
        bounds=(0, 1),
        options={"mip_rel_gap": 0, "presolve": False},
    )
    return sample.weight_of(result.x > 0.5)
