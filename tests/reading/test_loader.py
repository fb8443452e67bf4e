import bz2
import csv
import gzip
import io
import lzma
import os

import pytest
import zstandard

from mwis.errors import InputError
from mwis.reading.door import load
from mwis.reading.options import InputOptions
from tests.reading import support
from tests.reading.support import loaded, refusal
from tests.support import Sample, mpiexec, random_sample, real_data

COMPRESSORS = (gzip.compress, bz2.compress, lzma.compress, zstandard.compress)
PATH = Sample([5, 6, 7], [(0, 1), (1, 2)])


def number(label):
    return int(str(label).lstrip("v"))


@pytest.mark.parametrize("writer", support.WEIGHTED + support.UNWEIGHTED)
def test_every_format_is_recognised_and_read(file, writer):
    base = 0 if writer is support.parhip else 1
    for seed in range(12):
        sample = random_sample(seed, largest=20, smallest=1)
        pack = [*COMPRESSORS, bytes, bytes][seed % 6]
        graph = loaded(file(pack(writer(sample)), "misleading.txt"), rank_counts=(1, 3))
        assert {(number(u) - base, number(v) - base) for u, v in graph.edges} == set(sample.edges)
        if writer in support.WEIGHTED:
            assert graph.weights == sample.weights
        assert graph.warnings == ""


def test_every_parhip_version(file):
    for version in range(64):
        graph = loaded(file(support.parhip(PATH, version)), rank_counts=(2,))
        assert graph.edges == set(PATH.edges)
        assert graph.weights == ([1, 1, 1] if version & 2 else PATH.weights)


@pytest.mark.parametrize(
    "text",
    [
        "p edges 4 2\ne 1 2\ne 2 3\n",
        "c\nc x\n\np col 4 4\ne 1 2\ne 2 1\nc y\ne 2 3\ne 3 2\n",
        "p edge 4 2\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n",
        "p edge 4 4\ne 1 2\ne 2 3\n",
        "p td 4 2\r\n1 2\r\n2 3",
        "p sp 4 4\na 1 2 9\na 2 1 9\na 2 3 1\na 3 2 1\n",
        "%%MatrixMarket matrix coordinate integer general\n4 4 4\n1 2 1\n2 1 1\n2 3 1\n4 4 1\n",
        "%%MatrixMarket matrix coordinate pattern symmetric\n4 4 2\n2 1\n3 2\n",
    ],
)
def test_formats_that_count_their_edges(file, text):
    graph = loaded(file(text))
    assert (graph.labels, graph.edges) == ([1, 2, 3, 4], {(1, 2), (2, 3)})


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("p edge 4 3\ne 1 2\ne 2 3\n", "line 3: the file is truncated"),
        ("p edge 4 2\ne 1 2\ne 2", "line 3: the line ends before a vertex"),
        ("p edge 4 2\ne 1 2\ne 0 3\n", "line 3: vertex 0 is out of range"),
        ("p edge 4 2\ne 1 5\ne 2 3\n", "line 2: vertex 5 is out of range"),
        ("p edge 4 1\ne 1 2 oops\n", "line 2: 'oops'"),
        ("p edge 4 1\nq 1 2\n", "line 2: 'q'"),
        ("c only\ne 1 2\ne 2 3\n", "line 2: expected the DIMACS line"),
        ("p edge 4\ne 1 2\n", "line 1: expected the DIMACS line"),
        ("p edge 2 1\nv 1 4\nv 2 NaN\ne 1 2\n", "vertex 2 has a weight that is NaN"),
        ("p edge 2 1\nn 1 4\nn 2 4\nn 1 5\ne 1 2\n", "vertex 1 has two different weights"),
        ("p edge 9 99999999\ne 1 2\n", "line 1: the header promises"),
        ("p edge 99999999999 1\ne 1 2\n", "beyond the limit"),
        ("p cnf 2 1\n1 2 0\n", "not a graph"),
        ("%%MatrixMarket matrix coordinate real general\n2 3 0\n", "square"),
        ("%%MatrixMarket matrix array real general\n1 1\n1\n", "dense"),
        ("*Vertices 99999999999\n", "beyond the limit"),
        (support.graphml(PATH)[:-30], "not valid GraphML"),
        (support.graphml(PATH).replace(b">6<", b"><"), "vertex 2 has no weight"),
        (support.graphml(PATH).replace(b">6<", b">six<"), "vertex 2 has a weight that is not a"),
        (support.parhip(PATH)[:-1], "truncated"),
        (gzip.compress(support.parhip(PATH)[:-1], mtime=0), "truncated"),
        (support.dimacs_binary(PATH)[:-1], "truncated"),
        (b"PK\x03\x04", "zip archive"),
        (bytes(range(1, 200)), "neither text nor"),
        ("<!DOCTYPE html>\n<p>Not found", "web page"),
        *[(pack(support.dimacs(PATH))[:-5], "data is truncated") for pack in COMPRESSORS],
    ],
    ids=lambda value: value if isinstance(value, str) else "bytes",
)
def test_bad_files_are_refused_with_their_cause(file, content, cause):
    path = file(content)
    assert refusal(path).startswith(path)
    assert cause in refusal(path)


def test_what_is_not_a_file_is_refused(tmp_path):
    assert "No such file" in refusal(tmp_path / "missing")
    assert "has no conflict_graph.txt" in refusal(tmp_path)
    with pytest.raises(InputError, match="format must be"):
        InputOptions(format="dot")


@pytest.mark.parametrize("pack", COMPRESSORS)
def test_concatenated_streams_are_read_whole(file, pack):
    assert loaded(file(pack(b"1 2\n2") + pack(b" 3\n"))).edges == {(1, 2), (2, 3)}


@pytest.mark.parametrize("content", ["", "\n", "# nothing\n", "0 0\n", "p edge 0 0\n", "from,to\n"])
def test_empty_graphs(file, content):
    assert loaded(file(content)).labels == []


def test_a_vehicle_routing_folder(file, tmp_path):
    graph_file = file("4 2\n1 2\n2 3\n", "conflict_graph.txt")
    assert "node_weights.txt" in refusal(tmp_path)
    file(gzip.compress(b"2 6\n1 5\n3 7\n4 8\n"), "node_weights.txt.gz")
    for path in (tmp_path, graph_file):
        graph = loaded(path)
        assert (graph.edges, graph.weights) == ({(1, 2), (2, 3)}, [5, 6, 7, 8])
    assert loaded(tmp_path, weights="unit").weights == [1, 1, 1, 1]


def test_another_attribute_may_hold_the_weights(file):
    path = file(support.gml(PATH).replace(b"weight", b"profit"))
    assert loaded(path, weight_attribute="profit").weights == PATH.weights
    assert "they have: profit" in refusal(path, weight_attribute="gain")


@pytest.mark.parametrize("content", [support.metis(PATH), lzma.compress(support.parhip(PATH))])
def test_standard_input_and_pipes(monkeypatch, content):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(content)))
    assert loaded("-", rank_counts=(3,)).weights == PATH.weights
    reading, writing = os.pipe()
    os.write(writing, content)
    os.close(writing)
    assert loaded(f"/dev/fd/{reading}", rank_counts=(2,)).weights == PATH.weights
    os.close(reading)


def test_real_ranks_read_what_one_rank_reads(tmp_path):
    assert mpiexec(3, "-m", "tests.reading.real_ranks", tmp_path).strip() == "agreed"


def test_every_graph_of_the_manifest():
    manifest = real_data("manifest.tsv")
    rows = list(csv.DictReader(manifest.read_text().splitlines(), delimiter="\t"))
    assert rows
    for row in (row for row in rows if row["format"] != "sidecar"):
        path = manifest.parent / row["file"]
        if "TRUNCATED" in row["notes"]:
            with pytest.raises(InputError, match="truncated"):
                load(path)
            continue
        weights = f"{path}.weights" if row["format"].endswith("+weights") else None
        graph = load(path, options=InputOptions(weights=weights)).graph
        assert (graph.n, graph.m) == (int(row["n"]), int(row["m"])), row["file"]
