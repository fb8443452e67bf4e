"""A saved graph comes back as itself or as a refusal, never as another graph."""

import re

import pytest

from mwis.errors import InputError
from tests.reading.saving import WAYS, expected, is_faithful, random_graph
from tests.reading.support import loaded

GRAPHS_PER_WAY = 3


def is_plain_edge_list(path):
    """Such as a 2 by 2 matrix, or `0 1` above pairs: the same bytes would save the other graph."""
    rows = [re.findall(rb"[^\s,;\[\]]+", line) for line in path.read_bytes().splitlines()]
    numbers = all(
        re.fullmatch(rb"\d+(\.0+(e\+00)?)?|\d\.\d+e\+0\d", cell) for row in rows for cell in row[:2]
    )
    return numbers and (
        len(rows[-1]) == 2 or len(rows) <= 2 or path.read_bytes().split()[:3] == [b"0", b"1", b"2"]
    )


def outcome_of(way, seed, folder):
    graph, path = random_graph(seed), folder / way.name
    if not is_faithful(graph, way):
        return "unsaved"
    way.save(graph, path)
    try:
        found = loaded(path, rank_counts=(1,))
    except InputError as error:
        assert str(error).startswith(str(path)) and len(str(error)) > len(str(path)) + 15
        return f"refused: {error}"
    edges = {frozenset(map(str, edge)) for edge in found.edges}
    if (set(map(str, found.labels)), edges) == expected(graph, way):
        return "same"
    if way.doubt and is_plain_edge_list(path):
        return "twin"
    return "doubted" if way.doubt and way.doubt in found.warnings else f"another: {found}"


@pytest.mark.parametrize("library", WAYS)
def test_no_saved_graph_comes_back_as_another(library, tmp_path):
    outcomes = []
    for index, way in enumerate(WAYS[library]):
        for seed in range(index * GRAPHS_PER_WAY, (index + 1) * GRAPHS_PER_WAY):
            outcomes.append(outcome_of(way, seed, tmp_path))
            assert not outcomes[-1].startswith("another"), (way, seed)
    assert outcomes.count("same") > 0.4 * len(outcomes)
