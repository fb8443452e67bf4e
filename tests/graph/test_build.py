import numpy as np
import pytest

from mwis.comm.simulated import simulate
from mwis.graph import arcs
from mwis.graph.arcs import from_edges
from mwis.graph.build import localise, localise_by_sorting
from tests.support import sample_of


@pytest.mark.parametrize("ranks", [1, 2, 5])
@pytest.mark.parametrize("n", [1, 3, 70_000])
def test_edges_become_sorted_simple_balanced_lists(monkeypatch, ranks, n):
    monkeypatch.setattr(arcs, "BATCH", 500)
    rng = np.random.default_rng(n)
    # High powers make hubs, whose lists are long enough for the radix sort.
    heads, tails = (rng.random((2, 3000)) ** [[12], [1]] * n).astype(np.int64)
    givers = rng.integers(0, max(ranks - 1, 1), len(heads))

    def program(comm):
        graph = from_edges(comm, n, heads[givers == comm.rank], tails[givers == comm.rank])
        sources = np.repeat(np.arange(graph.owned), graph.degrees())
        assert (np.diff(sources * n + graph.global_ids()[graph.neighbours]) > 0).all()
        longest = comm.max(graph.degrees().max(initial=0))
        assert graph.owned + len(graph.neighbours) <= (n + 2 * graph.m) / ranks + longest + 2
        return sample_of(graph).edges

    expected = {(min(edge), max(edge)) for edge in zip(heads, tails, strict=True)}
    assert simulate(ranks, program)[0] == sorted((u, v) for u, v in expected if u != v)


@pytest.mark.parametrize("first", [0, 100, 2**40])
def test_localising_names_ghosts_in_order_and_leaves_its_input(first):
    ids = np.random.default_rng(0).integers(max(first - 100, 0), first + 200, 150)
    given = ids.astype(np.int32) if first < 2**31 else ids.copy()
    for method in (localise, localise_by_sorting):
        local, ghosts = method(given, first, 50)
        assert ghosts.tolist() == sorted(set(ids) - set(range(first, first + 50)))
        assert (np.append(np.arange(first, first + 50), ghosts)[local] == ids).all()
        assert (given == ids).all()
