"""Graphs too large for brute force: the cached facts stay true, and lifting keeps its promise."""

import numpy as np
import pytest
from scipy.spatial import Delaunay

from mwis.algorithm import Options
from mwis.comm.simulated import simulate
from mwis.comm.transport import Asynchronous, Synchronous
from mwis.reductions.reduction import Reduction
from mwis.reductions.state import Flag, State
from mwis.solvers.greedy import greedy_set
from tests.support import Sample, sample_of


def mesh(seed, n):
    rng = np.random.default_rng(seed)
    starts, tails = Delaunay(rng.random((n, 2))).vertex_neighbor_vertices
    heads = np.repeat(np.arange(n), np.diff(starts))
    edges = np.column_stack([heads, tails])[heads < tails]
    return Sample(rng.integers(1, [2, 5, 200][seed % 3], n).tolist(), edges.tolist())


def sparse_with_hubs(seed, n):
    rng = np.random.default_rng(seed)
    edges = rng.integers(0, n, (2 * n, 2))
    edges[: n // 2, 0] %= 2
    weights = rng.integers(1, 20, n)
    weights[:2] = n * (1 + seed % 3)
    return Sample(
        weights.tolist(), sorted({(min(e), max(e)) for e in edges.tolist() if e[0] != e[1]})
    )


def assert_consistent(graph):
    vertex = graph.vertex[: graph.size]
    present = vertex["state"] <= State.GHOST
    assert not graph.mark.any()
    assert not (vertex["flags"] & Flag.SAVED).any()
    assert graph.live == (vertex["state"] == State.OWNED).sum()
    for record in vertex[present]:
        listed = graph.edges[record["start"] :][: record["length"]]
        around = listed[present[listed]]
        assert len(set(around.tolist())) == len(around) == record["degree"]
        assert record["state"] == State.GHOST or vertex["weight"][around].sum() == record["around"]
        assert record["flags"] & Flag.NEAR_GHOST or State.GHOST not in vertex["state"][around]


def assert_ghosts_current(reducer):
    graph, border = reducer.graph, reducer.graph.border
    vertex = graph.vertex[: graph.size]
    ids = np.r_[border.first + np.arange(border.originals), border.global_id][: graph.size]
    facts = np.column_stack([ids, vertex["weight"]])
    owned = dict(reducer.comm.concatenate(facts[vertex["state"] == State.OWNED]).tolist())
    for ghost, weight in facts[(vertex["state"] == State.GHOST) & (vertex["degree"] > 0)].tolist():
        assert owned[ghost] == weight


@pytest.mark.parametrize("rules", ["paper", "strong"])
@pytest.mark.parametrize("family", [mesh, sparse_with_hubs])
def test_caches_and_lifting_hold_on_larger_graphs(family, rules):
    for seed in range(12):
        sample = family(seed, 900)

        def program(comm, sample=sample, seed=seed):
            transport = Asynchronous(8) if seed % 2 else Synchronous()
            reduction = Reduction(sample.graph(comm), Options(rules=rules), transport)
            assert_consistent(reduction.stages[-1].reducer.graph)
            kernel = reduction.kernel()
            assert_ghosts_current(reduction.stages[-1].reducer)
            chosen = greedy_set(kernel, "weight", transport)
            promised = reduction.size.offset + sample_of(kernel).weight_of(comm.concatenate(chosen))
            assert sample.weight_of(comm.concatenate(reduction.lift(chosen))) >= promised
            peeled = sample.weight_of(comm.concatenate(reduction.peel()))
            assert peeled >= reduction.stages[-1].reducer.size().offset

        simulate(1 + seed % 4, program, seed)
