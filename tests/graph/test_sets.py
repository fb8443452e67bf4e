from itertools import combinations

import igraph
import numpy as np
import pytest

from mwis.comm.simulated import simulate
from mwis.graph.cover import Covering, cover_by_cliques
from mwis.graph.sets import expand, most_edges, restricted
from tests.packing.samples import SetSample, random_sets, rows_of
from tests.support import Sample, random_sample, sample_of


def edges_of(sets):
    return SetSample(sets.weights.tolist(), rows_of(sets)).expanded().edges


def test_the_expansion_has_an_edge_wherever_a_resource_is_shared():
    for seed in range(60):
        sample = random_sets(seed)
        graphs = simulate(1 + seed % 4, lambda c, s=sample: sample_of(expand(s.sets(c))), seed)
        assert graphs[0] == sample.expanded(), seed
        assert most_edges(sample.sets().resources, len(sample.rows)) >= len(graphs[0].edges)


def test_a_restriction_renumbers_items_and_resources():
    sets = SetSample([5, 6, 7], [[0, 1], [1, 2], [0, 2]]).sets()
    part = restricted(sets, np.array([2, 0]), np.array([True, False, True]))
    assert (part.weights.tolist(), rows_of(part)) == ([7, 5], [[0, 1], [0]])


def test_a_cover_has_the_edges_of_its_graph_and_no_others():
    for seed in range(200):
        sample = random_sample(seed, 40) if seed % 2 else random_sets(seed, 60).expanded()
        covering = Covering(sample.graph())
        while covering.advance(1 + seed):
            pass
        assert edges_of(covering.sets()) == sorted(sample.edges), seed


@pytest.mark.parametrize(
    "graph",
    [igraph.Graph.Star(500), igraph.Graph.Star(500, mode="undirected") + igraph.Graph.Full(9)],
)
def test_the_edges_at_hubs_are_covered(graph):
    edges = sorted({*graph.get_edgelist(), *((v, v + 1) for v in range(1, 400))})
    assert edges_of(cover_by_cliques(Sample([1] * graph.vcount(), edges).graph())) == edges


def test_the_cliques_that_made_a_graph_are_found_again():
    rng = np.random.default_rng(0)
    rows = [sorted(rng.choice(60, rng.integers(1, 4), replace=False)) for _ in range(900)]
    assert cover_by_cliques(SetSample([1] * 900, rows).expanded().graph()).resource_count <= 62
    clique = Sample([1] * 50, list(combinations(range(50), 2)))
    assert cover_by_cliques(clique.graph()).resource_count == 1
