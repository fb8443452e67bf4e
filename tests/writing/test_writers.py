from pathlib import Path

import pytest

from mwis.comm.simulated import simulate
from mwis.errors import InputError, RunError
from mwis.reading.assembly import instance_from_graph
from mwis.reading.door import load
from mwis.reading.options import OUTPUT_FORMATS
from mwis.writing import writers
from mwis.writing.conversion import write_graph
from mwis.writing.writers import write_metis
from tests.reading import support
from tests.reading.support import agreed, loaded
from tests.support import Sample, random_sample


@pytest.mark.parametrize("format", OUTPUT_FORMATS)
def test_round_trips(tmp_path, monkeypatch, format):
    monkeypatch.setattr(writers, "BATCH", 5)
    base = 0 if format == "parhip" else 1
    for seed in range(30):
        sample = random_sample(seed)
        if seed % 3 == 0:
            sample.weights = [(weight - 2) * 2**50 for weight in sample.weights]
        path = tmp_path / f"{seed}{['', '.gz', '.bz2', '.xz', '.zst'][seed % 5]}"

        def write(comm, sample=sample, path=path):
            instance = instance_from_graph(sample.graph(comm, 3), first_label=base)
            return write_graph(instance, path, format)

        notes = agreed(write, [1 + seed % 4])
        weights = str(tmp_path / f"{seed}.weights") if notes else None
        graph = loaded(path, [1 + seed % 3], weights=weights)
        assert (graph.format, graph.weights) == (format, sample.weights)
        assert not graph.warnings or (sample.n == 0 and "no vertices" in graph.warnings)
        assert graph.edges == {(u + base, v + base) for u, v in sample.edges}


def test_the_bytes_are_those_of_a_plain_writer(tmp_path):
    sample, path = random_sample(5, smallest=10), tmp_path / "graph"
    for write, plain in ((write_metis, support.metis), (writers.write_parhip, support.parhip)):
        simulate(3, lambda comm, write=write: write(sample.graph(comm, 1), path))
        assert path.read_bytes() == plain(sample)


def convert(source, target):
    return "\n".join(agreed(lambda comm: write_graph(load(source, comm), target)))


def test_changed_ids_get_a_label_map(file, tmp_path):
    assert "out.graph.labels" in convert(file("b,c\nb,a\n"), tmp_path / "out.graph")
    assert (tmp_path / "out.graph").read_text() == "3 2\n2\n1 3\n2\n"
    assert (tmp_path / "out.graph.labels").read_text() == "a\nb\nc\n"
    assert convert(file("5 90\n"), tmp_path / "out.edges") == ""
    assert loaded(tmp_path / "out.edges").edges == {(5, 90)}


def test_fractional_weights_are_never_lost(file, tmp_path):
    source = file("2 1 10\n0.25 2\n1e-3 1\n")
    assert convert(source, tmp_path / "out.dimacs") == ""
    assert loaded(tmp_path / "out.dimacs").total == 0.251
    assert "multiplied by 1000" in convert(source, tmp_path / "out.graph")
    assert loaded(tmp_path / "out.graph").weights == [250, 1]
    assert loaded(tmp_path / "out.graph", weights=f"{tmp_path}/out.graph.weights").total == 0.251
    with pytest.raises(InputError, match="standard output"):
        write_graph(load(source), "-", "edgelist")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_stops_every_rank():
    sample = Sample([1] * 20_000, [])

    def program(comm):
        with pytest.raises(RunError, match="No space left"):
            write_metis(sample.graph(comm), "/dev/full")

    simulate(3, program)
