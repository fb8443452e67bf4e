import math
from collections import Counter

import numpy as np
import pytest

from mwis.comm.communicator import SingleRank
from mwis.comm.simulated import simulate
from mwis.datasets.generators import assembly, geometric, hyperbolic, routes
from mwis.datasets.generators.spec import FAMILIES, parse
from mwis.datasets.sources import estimated_edges, open_graph
from mwis.errors import InputError
from mwis.problem.fingerprint import fingerprint
from mwis.reading.options import InputOptions
from tests.support import sample_of

# Large enough for several chunks and boxes. Stored results rely on these graphs staying the same.
FINGERPRINTS = {
    "gnm:n=3000,m=9000,seed=1": "d9846cb52dbcc391",
    "rgg2d:n=40000,degree=5": "4880b88579e9151d",
    "rgg3d:n=20000,degree=5,seed=2": "2c3479dbb84812b5",
    "rhg:n=5000,m=20000": "a3dac34faf44129b",
    "rhg:n=2000,degree=20,gamma=2.2": "bc2e50a67aef056a",
    "grid2d:n=20000,p=0.7,diagonals=1": "6a77eb750fc5fb32",
    "grid3d:n=20000": "92427539a512902d",
    "rmat1:n=2^10,m=8000": "453d2c0fa160bc24",
    "rmat2:n=1500,m=8000": "13f0868cdc07da31",
    "path:n=9000": "20aee0c18b3d6286",
    "star:n=50": "9a0ff5a2f24aa082",
    "clique:n=20": "5f9d895265b3fb81",
    "bipartite:n=21": "8ade23cf1f55fb03",
}


def generated(spec):
    return open_graph(spec).graph


def arcs_of(graph):
    return np.repeat(np.arange(graph.n), graph.degrees()), graph.neighbours.astype(np.int64)


@pytest.mark.parametrize("spec", FINGERPRINTS)
def test_a_spec_names_one_simple_graph_on_any_rank_count(spec):
    graph = generated(spec)
    heads, tails = arcs_of(graph)
    assert (np.diff(heads * graph.n + tails) > 0).all() and (heads != tails).all()
    assert np.array_equal(heads * graph.n + tails, np.sort(tails * graph.n + heads))
    assert fingerprint(graph) == FINGERPRINTS[spec]
    for ranks in (2, 7):
        found = simulate(ranks, lambda comm: fingerprint(open_graph(spec, comm).graph), 0)
        assert found == [FINGERPRINTS[spec]] * ranks


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("n", [0, 1, 2, 3, 9])
def test_tiny_graphs_with_more_ranks_than_vertices(family, n):
    alone = sample_of(generated(f"{family}:n={n}"))
    assert alone.n == n or family.startswith("grid")
    shared = simulate(4, lambda comm: sample_of(open_graph(f"{family}:n={n}", comm).graph), 0)
    assert shared[0] == alone


def test_routes_stay_sets_and_are_the_same_on_any_rank_count():
    def drawn(comm):
        sets = open_graph("routes:n=6000,seed=3", comm).graph.as_sets()
        return sets.resource_count, int(sets.resources.sum()), int(sets.weights.sum())

    assert simulate(3, drawn, 0) == [drawn(SingleRank())] * 3 == [(250, 2654060, 26045481)] * 3


def test_routes_go_on_to_the_nearest_loads():
    sites, points = np.random.default_rng(0).random((2, 300, 2))
    by_distance = np.linalg.norm(points[:, None] - sites, axis=2).argsort()
    assert np.array_equal(routes.nearest_sites(sites, points, 12), by_distance[:, :12])


@pytest.mark.parametrize("family", ["gnm", "rgg2d", "rgg3d", "rhg", "rmat1", "rmat2", "routes"])
def test_the_seed_changes_the_edges(family):
    first, second = (sample_of(generated(f"{family}:n=256,seed={seed}")) for seed in (1, 2))
    assert first.edges != second.edges and first.weights != second.weights


@pytest.mark.parametrize(("n", "m"), [(10, 45), (11, 55), (10, 44), (1000, 0), (5000, 20001)])
def test_gnm_has_exactly_m_edges(n, m):
    assert generated(f"gnm:n={n},m={m}").m == m


def test_gnm_draws_every_pair_equally_often():
    samples = (sample_of(generated(f"gnm:n=8,m=7,seed={seed}")) for seed in range(400))
    counts = Counter(edge for sample in samples for edge in sample.edges)
    assert len(counts) == 28 and min(counts.values()) > 70 and max(counts.values()) < 130


@pytest.mark.parametrize("family", ["gnm", "rgg2d", "rgg3d"])
def test_degrees_are_poisson(family):
    degrees = generated(f"{family}:n=2^16,degree=8").degrees()
    assert degrees.mean() == pytest.approx(8, rel=0.01)
    poisson = [math.exp(-8) * 8**k / math.factorial(k) for k in range(16)]
    assert np.bincount(degrees)[:16] / 2**16 == pytest.approx(poisson, abs=0.007)


@pytest.mark.parametrize(("dimensions", "degree"), [(2, 9), (3, 9), (2, 900)])
def test_rgg_joins_exactly_the_close_points(monkeypatch, dimensions, degree):
    monkeypatch.setattr(geometric, "POINTS_PER_CHUNK", 16)
    text = f"rgg{dimensions}d:n=1200,degree={degree}"
    cloud = geometric.make_cloud(dimensions, parse(text), range(1200))
    geometric.draw_chunks(cloud, 0, len(cloud.corners))
    points = cloud.points.astype(np.int64)
    close = ((points[:, None] - points) ** 2).sum(axis=2) < cloud.squared_radius
    np.fill_diagonal(close, False)
    assert np.array_equal(np.nonzero(close), arcs_of(generated(text)))
    assert close.sum() == pytest.approx(1200 * degree, rel=0.06)


@pytest.mark.parametrize("gamma", [2.2, 2.8])
def test_rhg_joins_exactly_the_close_points(gamma):
    text, alpha = f"rhg:n=1200,degree=10,gamma={gamma}", (gamma - 1) / 2
    radius = hyperbolic.disk_radius(alpha, parse(text))
    points, _ = hyperbolic.own_points(SingleRank(), parse(text), alpha, radius)
    r, angle = np.log(points["growth"]), 2 * np.pi * points["angle"]
    turn = np.cos(angle[:, None] - angle)
    distance = np.outer(np.cosh(r), np.cosh(r)) - np.outer(np.sinh(r), np.sinh(r)) * turn
    np.fill_diagonal(distance, np.inf)
    assert np.array_equal(np.nonzero(distance < np.cosh(radius)), arcs_of(generated(text)))


@pytest.mark.parametrize("gamma", [2.8, 3.5])
def test_rhg_degrees_follow_the_power_law(gamma):
    degrees = generated(f"rhg:n=2^17,degree=8,gamma={gamma}").degrees()
    assert degrees.mean() == pytest.approx(8, rel=0.05)
    tail = degrees[degrees >= 40]
    assert 1 + 1 / np.log(tail / 39.5).mean() == pytest.approx(gamma, abs=0.25)


@pytest.mark.parametrize(("family", "upper"), [("rmat1", 0.76), ("rmat2", 0.6)])
def test_rmat_leaves_as_many_vertices_isolated_as_its_quadrants_predict(family, upper):
    levels, m, corner = 16, 2**17, {"rmat1": (0.57, 0.05), "rmat2": (0.5, 0.3)}[family]
    expected = 0
    for ones in range(levels + 1):
        touch = upper ** (levels - ones) * (1 - upper) ** ones
        loop = corner[0] ** (levels - ones) * corner[1] ** ones
        expected += math.comb(levels, ones) * (1 - 2 * (touch - loop)) ** m
    graph = generated(f"{family}:n=2^{levels},m={m}")
    assert (graph.degrees() == 0).sum() == pytest.approx(expected, rel=0.03)
    assert 0.9 * m < graph.m <= m


@pytest.mark.parametrize(
    ("spec", "n", "m"),
    [
        ("grid2d:n=10000", 10000, 2 * 99 * 100),
        ("grid2d:n=2^13", 90 * 91, 89 * 91 + 90 * 90),
        ("grid2d:n=10000,diagonals=1", 10000, 2 * 99 * 100 + 99**2),
        ("grid3d:n=27000", 27000, 3 * 29 * 900),
        ("path:n=9000", 9000, 8999),
        ("star:n=10", 10, 9),
        ("clique:n=10", 10, 45),
        ("bipartite:n=11", 11, 30),
    ],
)
def test_regular_shapes(spec, n, m):
    graph = generated(spec)
    assert (graph.n, graph.m) == (n, m)


def test_a_grid_keeps_its_share_of_edges():
    assert generated("grid2d:n=2^16,p=0.3").m == pytest.approx(0.3 * 2 * 255 * 256, rel=0.02)


@pytest.mark.parametrize(
    ("family", "most"),
    [("rgg2d", 0.02), ("rgg3d", 0.08), ("grid2d", 0.02), ("grid3d", 0.06), ("rhg", 0.04)],
)
def test_consecutive_blocks_have_a_small_cut(family, most):
    graph = generated(f"{family}:n=2^17")
    heads, tails = arcs_of(graph)
    assert (heads * 12 // graph.n != tails * 12 // graph.n).mean() < most


def test_lists_grow_when_the_estimate_falls_short(monkeypatch):
    whole = fingerprint(generated("star:n=500"))
    monkeypatch.setattr(assembly, "EDGES_PER_STEP", 16)
    assert (
        simulate(5, lambda comm: fingerprint(open_graph("star:n=500", comm).graph), 0)[0] == whole
    )


def test_sizes_per_rank_grow_with_the_ranks():
    grown = simulate(3, lambda comm: fingerprint(open_graph("gnm:N=100,M=300", comm).graph), 0)
    assert grown[0] == fingerprint(generated("gnm:n=300,m=900"))


def test_weights_are_uniform_unless_others_are_named():
    weights = generated("path:n=5000").weights
    assert (weights.min(), weights.max()) == (1, 200)
    assert not open_graph("path:n=50", options=InputOptions(weights="unit")).weighted


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("rgg4d:n=5", "no such generator"),
        ("gnm", "number of vertices"),
        ("gnm:n=ten", "must be a number"),
        ("gnm:n=9^9999", "must be a number"),
        ("gnm:n=2.5", "whole number"),
        ("gnm:n=-1", "whole number"),
        ("gnm:n=2^40", "whole number"),
        ("gnm:n=4,m=7", "from 0 to 6"),
        ("gnm:n=9,m=4,degree=2", "not both"),
        ("gnm:n=9,N=9", "twice"),
        ("gnm:n=9,gamma=3", "not a parameter"),
        ("rhg:n=99,gamma=2", "gamma"),
        ("grid2d:n=9,p=2", "p must"),
        ("clique:n=2^30", "memory"),
    ],
)
def test_a_bad_spec_is_refused_with_its_cause(spec, cause):
    with pytest.raises(InputError, match=cause):
        open_graph(spec)


def test_edges_are_estimated_without_generating():
    assert estimated_edges("rgg2d:n=2^30,m=2^34") == 2**34
