"""Other launchers and other hosts. These tests skip where the machine lacks them."""

import json
import shutil
import sys

import pytest

from benchmarks.namespaces import can_make_hosts, two_hosts
from mwis.compare.results import read_rows
from tests.cli.invoke import invoke
from tests.cli.processes import BIN, MWIS, call

OPEN_MPI = shutil.which("mpiexec.openmpi")
ON_THIS_MACHINE = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_btl": "^tcp",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_oob_tcp_if_include": "lo",
}
JOB = ["run", "europe-cities", "--algo", "rnps", "--json"]

needs_open_mpi = pytest.mark.skipif(not OPEN_MPI, reason="Open MPI is not installed")


@needs_open_mpi
def test_open_mpi_gives_the_same_set_whether_it_starts_us_or_we_start_it(monkeypatch):
    joined = call(OPEN_MPI, "--oversubscribe", "-n", 2, *MWIS, *JOB, env=ON_THIS_MACHINE).json
    for name, value in (ON_THIS_MACHINE | {"MWIS_MPIEXEC": OPEN_MPI}).items():
        monkeypatch.setenv(name, value)
    started = invoke(*JOB, "-n", 2).json
    assert joined["ranks"] == started["ranks"] == 2
    assert joined["weight"] == started["weight"]


@needs_open_mpi
def test_a_launcher_that_does_not_match_the_library_is_named_once():
    env = ON_THIS_MACHINE | {"MPI4PY_LIBMPI": "libmpi.so.40"}
    done = call(BIN / "mpiexec", "-n", 2, *MWIS, *JOB, env=env)
    assert (done.status, done.stdout) == (2, "")
    assert done.stderr.count("the launcher does not match the MPI library (Open MPI") == 1


@needs_open_mpi
def test_open_mpi_with_the_bundled_library_is_a_mismatch_too():
    env = ON_THIS_MACHINE | {"MPI4PY_LIBMPI": BIN.parent / "lib"}
    done = call(OPEN_MPI, "--oversubscribe", "-n", 2, *MWIS, *JOB, env=env)
    assert (done.status, done.stdout) == (2, "")
    assert done.stderr.count("the launcher does not match the MPI library (MPICH") == 1


def test_both_transports_work_across_two_hosts_over_tcp():
    if not can_make_hosts():
        pytest.skip("this machine allows no network namespaces")
    program = (
        "from mpi4py import MPI; import mwis, json;"
        "from mwis.datasets.sources import open_graph; from mwis.comm.mpi import MpiCommunicator;"
        "graph = open_graph('europe-cities', MpiCommunicator());"
        "results = [mwis.solve(graph, name).to_json() for name in ('rnpa', 'rnps')];"
        "MPI.COMM_WORLD.rank or print(json.dumps(results))"
    )
    with two_hosts() as hosts:
        results = json.loads(hosts.mpiexec(sys.executable, "-m", "mpi4py", "-c", program))
        assert hosts.bytes_carried() > sum(result["counters"]["bytes"] for result in results) > 0
    assert [(result["ranks"], result["maximal"]) for result in results] == [(2, True)] * 2


def test_a_comparison_runs_across_two_hosts(tmp_path, monkeypatch):
    if not can_make_hosts():
        pytest.skip("this machine allows no network namespaces")
    monkeypatch.setattr("mwis.compare.publishing.PLOTS", {})
    grid = ["europe-cities", "--algos=rnps", "--ranks=2", "--seeds=2", "--out", tmp_path]
    with two_hosts() as hosts:
        done = invoke("compare", *grid, "--launcher", hosts.launcher())
        assert done.status == 0, done.stderr
        rows = read_rows(tmp_path)
        assert hosts.bytes_carried() > sum(row["counters"]["bytes"] for row in rows) > 0
    assert [(row["ranks"], row["seed"], row["maximal"]) for row in rows] == [
        (2, 0, True),
        (2, 1, True),
    ]
