import numpy as np

from mwis.comm.simulated import simulate
from mwis.graph.arcs import from_edges
from mwis.graph.transform import gather, induced, redistribute, scatter
from tests.support import random_sample, sample_of


def on_random_graphs(program):
    for seed in range(40):
        sample = random_sample(seed)
        simulate(1 + seed % 5, lambda comm, s=sample, i=seed: program(s, s.graph(comm, i)), seed)


def test_edges_given_anywhere_make_one_simple_graph():
    def program(sample, graph):
        comm = graph.comm
        loops = [(v, v) for v in range(sample.n)]
        edges = np.array(sample.edges * 2 + loops, np.int64).reshape(-1, 2)[comm.rank :: comm.size]
        assert sample_of(from_edges(comm, sample.n, *edges.T)).edges == sample.edges

    on_random_graphs(program)


def test_an_induced_subgraph_keeps_the_order():
    def program(sample, graph):
        part = sample_of(induced(graph, graph.global_ids()[: graph.owned] % 2 == 0))
        assert part.weights == sample.weights[::2]
        assert part.edges == [(u // 2, v // 2) for u, v in sample.edges if u % 2 == v % 2 == 0]

    on_random_graphs(program)


def test_redistribution_only_renames():
    def program(sample, graph):
        ids = graph.global_ids()[: graph.owned]
        moved, route = redistribute(graph, ids * 7 % graph.comm.size)
        old = graph.comm.concatenate(route.forth(ids)).tolist()
        edges = sorted(tuple(sorted((old[u], old[v]))) for u, v in sample_of(moved).edges)
        assert edges == sample.edges
        assert route.back(moved.owned_weights).tolist() == graph.owned_weights.tolist()

    on_random_graphs(program)


def test_gather_and_scatter_are_inverse():
    def program(sample, graph):
        assert sample_of(gather(graph, everywhere=True)) == sample
        assert scatter(graph, gather(graph).weights).tolist() == graph.owned_weights.tolist()

    on_random_graphs(program)


def test_the_route_leads_back_also_when_no_vertex_moves():
    def program(sample, graph):
        same, route = redistribute(graph, np.full(graph.owned, graph.comm.rank))
        assert route.back(same.owned_weights).tolist() == graph.owned_weights.tolist()

    on_random_graphs(program)
