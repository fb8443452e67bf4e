"""reduce, an independent exact solver, lift."""

import io
import json
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import LinearConstraint, milp

from mwis.algorithm import Options
from mwis.comm.simulated import simulate
from mwis.comm.transport import Asynchronous, Synchronous
from mwis.errors import RunError
from mwis.reading.assembly import instance_from_graph
from mwis.reductions import reduction
from mwis.running.kernel_files import lift_file, reduce_positive, write_kernel
from tests.cli.invoke import invoke
from tests.support import Sample, random_sample

VERSION_1 = Path(__file__).parent / "trace_v1"


def write_graph(sample, path):
    rows = zip(sample.weights, sample.adjacency(), strict=True)
    lines = [" ".join(map(str, [weight, *(u + 1 for u in row)])) for weight, row in rows]
    path.write_text("\n".join([f"{sample.n} {len(sample.edges)} 10", *lines]) + "\n")


def read_graph(path):
    rows = [list(map(int, line.split())) for line in path.read_text().splitlines()[1:]]
    edges = [(v, u - 1) for v, row in enumerate(rows) for u in row[1:] if v < u - 1]
    return Sample([row[0] for row in rows], edges)


def highs(sample):
    """An optimal set's flags."""
    weights, m = np.array(sample.weights), len(sample.edges)
    if m == 0:
        return weights > 0
    ends = (np.repeat(np.arange(m), 2), np.ravel(sample.edges))
    edges = LinearConstraint(sparse.csr_array((np.ones(2 * m), ends), (m, sample.n)), ub=1)
    options = {"mip_rel_gap": 0, "presolve": False}
    return milp(-weights, constraints=edges, integrality=1, bounds=(0, 1), options=options).x > 0.5


def solve_kernel(folder):
    chosen = highs(read_graph(folder / "kernel"))
    (folder / "kernel.sol").write_text("".join(f"{int(flag)}\n" for flag in chosen))


def tangle(seed=0, n=50):
    """Partly reducible, with some weights that are not positive."""
    rng = np.random.default_rng(seed)
    pairs = rng.integers(0, n, (n * 5 // 2, 2)).tolist()
    weights = rng.integers(5, 12, n) * rng.choice([1, 0, -1], n, p=[0.94, 0.03, 0.03])
    return Sample(weights.tolist(), sorted({(min(e), max(e)) for e in pairs if e[0] != e[1]}))


@pytest.mark.parametrize("partition", ["none", "pr", "rpr"])
@pytest.mark.parametrize("transport", [Synchronous(), Asynchronous(2)], ids=["sync", "async"])
def test_an_optimal_kernel_set_lifts_to_an_optimum(tmp_path, monkeypatch, transport, partition):
    kernels = 0
    for seed in range(15):
        sample = tangle(seed) if seed % 3 else random_sample(seed, largest=40)
        # RPR gathers the kernel for odd seeds and partitions it for even ones.
        monkeypatch.setattr(reduction, "GATHERED_AT_MOST", 1000 * (seed % 2))

        def program(comm, sample=sample, seed=seed):
            instance = instance_from_graph(sample.graph(comm, seed))
            options = Options(partition=partition, rules="strong" if seed == 7 else None)
            reduced = reduce_positive(instance, options, transport)
            write_kernel(instance, reduced, tmp_path / "kernel", tmp_path / "trace")
            return reduced.size.n

        kernels += simulate(1 + seed % 5, program, seed)[0] > 0
        solve_kernel(tmp_path)
        paths = [tmp_path / name for name in ("trace", "kernel.sol", "lifted")]
        lifted = lift_file(paths[0], paths[1], "indicator", paths[2], "indicator")
        chosen = np.array(paths[2].read_text().split()) == "1"
        assert sample.weight_of(chosen) == lifted.weight == sample.weight_of(highs(sample))
        assert lifted.maximal
    assert kernels >= 5


@pytest.fixture
def reduced(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_graph(tangle(), tmp_path / "graph")
    done = invoke("reduce", "graph", "-o", "kernel", "--trace", "trace")
    assert done.status == 0, done.stderr
    solve_kernel(tmp_path)
    return done


def test_reduce_prints_what_each_rule_did(reduced):
    assert "vertices removed" in reduced.stdout
    assert "neighbourhood removal" in reduced.stdout


def test_real_ranks_reduce_and_a_process_without_mpi_lifts(reduced, tmp_path):
    arguments = ["-o", "kernel", "--trace", "trace", "-n", 3, "--partition", "pr", "--json"]
    result = invoke("reduce", "graph", *arguments).json
    removed = sum(row["removed"] for row in result["rules"].values())
    assert removed == sum(weight > 0 for weight in tangle().weights) - result["kernel"]["n"]
    solve_kernel(tmp_path)
    program = "import sys; sys.modules['mpi4py'] = None; from mwis.cli.main import main; main()"
    command = [sys.executable, "-c", program, "lift", "trace", "kernel.sol", "-o", "sol", "--json"]
    lifted = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert lifted["weight"] == tangle().weight_of(highs(tangle()))
    assert invoke("validate", "graph", "sol", "--json").json["weight"] == lifted["weight"]


def test_names_and_fractional_weights_come_back(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("g.csv").write_text("source,target\nZoë,Bo\nBo,Al\n")
    Path("w.csv").write_text("Zoë,0.5\nBo,0.6\nAl,0.25\n")
    result = invoke("reduce", "g.csv", "--weights", "w.csv", "-o", "k", "--trace", "t", "--json")
    assert result.json["kernel"] == {"n": 0, "m": 0, "offset": 0.75}
    Path("empty").touch()
    assert invoke("lift", "t", "empty", "-o", "sol", "--json").json["weight"] == 0.75
    assert sorted(Path("sol").read_text().split()) == ["Al", "Zoë"]


def assert_refused(cause, trace="trace", solution="kernel.sol"):
    done = invoke("lift", trace, solution, "-o", "sol")
    assert (done.status, cause in done.stderr) == (2, True), done.stderr
    assert not Path("sol").exists()


def test_a_truncated_or_damaged_trace_is_refused(reduced):
    whole = Path("trace").read_bytes()
    for length in (0, 3, 100, len(whole) // 2, len(whole) - 1):
        Path("short").write_bytes(whole[:length])
        assert_refused("truncated", "short")
    Path("flipped").write_bytes(whole[:200] + bytes([whole[200] ^ 1]) + whole[201:])
    assert_refused("damaged", "flipped")
    assert_refused("not a trace", "graph")
    assert_refused("No such file", "missing")


@pytest.mark.parametrize(
    ("name", "change", "cause"),
    [
        ("targets", lambda old: old + 10**6, "targets does not fit"),
        ("values", lambda old: ~old, "do not fit its graph"),
        ("graph_neighbours", lambda old: -old, "does not fit"),
        (
            "header",
            lambda old: np.frombuffer(bytes(old).replace(b'n": 1', b'n": 9'), "u1"),
            "upgrade",
        ),
    ],
)
def test_a_trace_that_contradicts_itself_is_refused(reduced, name, change, cause):
    with zipfile.ZipFile("trace") as old, zipfile.ZipFile("changed", "w") as new:
        for member in old.namelist():
            array, data = np.load(io.BytesIO(old.read(member))), io.BytesIO()
            np.save(data, change(array) if member == f"{name}.npy" else array)
            new.writestr(member, data.getvalue())
    assert_refused(cause, "changed")


def test_a_solution_that_does_not_fit_is_refused(reduced):
    kernel = read_graph(Path("kernel"))
    Path("edge").write_text("".join(f"{v + 1}\n" for v in kernel.edges[-1]))
    assert_refused("not independent", solution="edge")
    Path("far").write_text(f"{kernel.n + 1}\n")
    assert_refused(f"has {kernel.n} vertices", solution="far")
    Path("long").write_text("0\n" * (kernel.n + 1))
    assert_refused(f"has {kernel.n} vertices", solution="long")


def test_an_incomplete_solution_lifts_with_a_warning(reduced):
    Path("empty").touch()
    done = invoke("lift", "trace", "empty", "-o", "sol", "--json")
    assert (done.json["maximal"], done.json["kernel_maximal"]) == (True, False)
    assert "is the file complete?" in done.stderr
    assert invoke("lift", "trace", "kernel.sol", "-o", "sol").stderr == ""


@pytest.mark.parametrize("paths", [("graph", "t"), ("k", "graph"), ("k", "k"), ("k", "no/t")])
def test_reduce_overwrites_no_file_that_it_needs(reduced, paths):
    done = invoke("reduce", "graph", "-o", paths[0], "--trace", paths[1])
    assert (done.status, "cannot write" in done.stderr) == (2, True)
    assert read_graph(Path("graph")) == tangle()


def test_a_trace_of_format_version_1_still_lifts(tmp_path):
    files = [VERSION_1 / "trace", VERSION_1 / "kernel.sol", "-o", tmp_path / "sol", "--json"]
    weight = invoke("lift", *files).json["weight"]
    sample = read_graph(VERSION_1 / "graph")
    assert weight == sample.weight_of(highs(sample))


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_trace_that_cannot_be_written_stops_every_rank_before_the_kernel(tmp_path):
    def program(comm):
        instance = instance_from_graph(tangle().graph(comm))
        reduced = reduce_positive(instance, Options(), Synchronous())
        with pytest.raises(RunError, match="No space left"):
            write_kernel(instance, reduced, tmp_path / "kernel", "/dev/full")

    simulate(3, program)
    assert list(tmp_path.iterdir()) == []
