"""Compressed graphs reach the ranks piece by piece."""

import gzip
import random

import pytest
import zstandard

from mwis.comm.simulated import simulate
from mwis.reading.door import load
from mwis.reading.text import growing, source
from tests.reading import support
from tests.reading.support import loaded, refusal
from tests.support import Sample


def sparse_sample(n):
    rng = random.Random(n)
    edges = {tuple(sorted(rng.sample(range(n), 2))) for _ in range(4 * n)}
    return Sample([rng.randrange(1, 99) for _ in range(n)], sorted(edges))


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    for method in (source.Source.blocks, source.Source.chunks):
        start, end, _, progress = method.__defaults__
        monkeypatch.setattr(method, "__defaults__", (start, end, 2000, progress))


@pytest.mark.parametrize(
    "writer", [support.metis, support.parhip, support.dimacs, support.edgelist]
)
def test_no_rank_reads_much_more_than_its_share(file, monkeypatch, writer):
    lengths, finish = [], growing.Growing.finish

    def counting(array):
        lengths.append(array.length)
        return finish(array)

    monkeypatch.setattr(growing.Growing, "finish", counting)
    content = writer(sparse_sample(800))
    path = file(
        zstandard.compress(content[:100])
        + b"".join(
            zstandard.compress(content[at : at + 4000]) for at in range(100, len(content), 4000)
        )
    )
    load(path)
    whole, lengths[:] = max(lengths), []
    simulate(4, lambda comm: load(path, comm).graph.m)
    assert max(lengths) < 0.6 * whole
    assert loaded(path, (1, 3)) == loaded(file(content, "plain"), (1,))


def test_a_fault_keeps_its_line_on_any_rank(file):
    lines = support.metis(sparse_sample(500)).split(b"\n")
    lines.insert(40, b"% a remark")
    for line in (2, 250, 501):
        damaged = [*lines[:line], b"5 x", *lines[line + 1 :], b"9 9"]
        path = file(zstandard.compress(b"\n".join(damaged)))
        assert f"line {line + 1}: 'x' is not a vertex id" in refusal(path, format="metis")
    assert "line 504: more vertex lines" in refusal(
        file(gzip.compress(b"\n".join([*lines, b"9 9"])))
    )
    assert "data is truncated" in refusal(file(gzip.compress(b"\n".join(lines))[:-9]))
    assert len(loaded(file(gzip.compress(b"\n".join(lines) + b"\n" * 5000))).labels) == 500
