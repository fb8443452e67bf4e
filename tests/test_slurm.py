"""The manual's ways of using Slurm, on a cluster of one node that these tests start."""

import json
import shlex
import sys

import pytest

from mwis.compare.results import read_rows
from mwis.system.files import cache_root
from tests.cli.invoke import invoke
from tests.cli.processes import MWIS, ROOT, call, wait_until
from tests.slurm import slurm_cluster
from tests.test_clusters import ON_THIS_MACHINE, needs_open_mpi
from tests.test_docs import blocks

SBATCH = ["sbatch", "--parsable", "--nodes=1", "--ntasks=2", "--ntasks-per-node=2", "--output=log"]
JOB = ["run", "1dc.128", "--algo=ga", "--json"]


@pytest.fixture(scope="module")
def cluster():
    with slurm_cluster() as variables:
        yield variables


@pytest.fixture(autouse=True)
def on_the_cluster(cluster, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, value in (cluster | ON_THIS_MACHINE).items():
        monkeypatch.setenv(name, value)


def submit(*arguments, env=None):
    done = call(*SBATCH, *arguments, env=env)
    assert done.status == 0, done.stderr
    return done.stdout.strip()


def has_ended(job):
    return job not in call("squeue", "--noheader", "--format=%i").stdout.split()


@needs_open_mpi
def test_the_manuals_script_runs_and_compares(tmp_path):
    if "pmix" not in call("srun", "--mpi=list").stdout:
        pytest.skip("Slurm finds no PMIx library; Debian's is libpmix-dev")
    (script,) = blocks(ROOT / "docs/clusters.md", "bash")
    (tmp_path / "script").write_text(script)
    (tmp_path / "mwis-env").symlink_to(sys.prefix)
    assert invoke("convert", "1dc.128", "graph.parhip").status == 0
    site = {"HOME": tmp_path, "MWIS_CACHE_DIR": cache_root(), "BASH_FUNC_module%%": "() { :; }"}
    job = submit("script", env=site)
    wait_until(lambda: has_ended(job))
    assert "Report:" in (log := (tmp_path / "log").read_text()), log
    assert json.loads((tmp_path / "run.json").read_text())["ranks"] == 2
    assert invoke("validate", "graph.parhip", "graph.sol").status == 0
    rows = read_rows(tmp_path / "scaling")
    assert [(row["ranks"], row["status"]) for row in rows] == [(1, "ok")] * 6 + [(2, "ok")] * 6


def test_a_comparison_resumes_after_slurm_has_ended_its_job(tmp_path, monkeypatch):
    monkeypatch.setattr("mwis.compare.publishing.PLOTS", {})
    grid = ["compare", "hamming10-4", "--ranks=2", "--seeds=1"]
    grid += ["--launcher=srun --mpi=pmi2 -n {ranks}", "--out=."]
    endless = ["--algos=ga,arw:time-limit=3600"]
    (tmp_path / "script").write_text(f"#!/bin/sh\n{shlex.join([*MWIS, *grid, *endless])}\n")
    job, results = submit("script"), tmp_path / "results.jsonl"
    wait_until(lambda: has_ended(job) or (results.exists() and read_rows(tmp_path)))
    call("scancel", job)  # with the signals that end a job whose time has run out
    wait_until(lambda: has_ended(job))
    before = read_rows(tmp_path)
    assert [row["algorithm"] for row in before] == ["ga"], (tmp_path / "log").read_text()
    done = invoke(*grid, "--algos=ga,arw:time-limit=0.1")
    assert done.status == 0, done.stderr
    after = read_rows(tmp_path)
    assert after[:1] == before
    assert [(row["algorithm"], row["status"]) for row in after] == [("ga", "ok"), ("arw", "ok")]


@pytest.mark.parametrize(
    ("flags", "own", "ranks", "warnings"),
    [([], [], [1, 1], 2), ([], ["-n", 1], [1, 1], 0), (["--mpi=pmi2"], [], [2], 0)],
)
def test_tasks_share_the_work_or_say_that_they_do_not(flags, own, ranks, warnings):
    done = call("srun", "-n", 2, *flags, *MWIS, *JOB, *own)
    assert done.status == 0, done.stderr
    assert [json.loads(line)["ranks"] for line in done.stdout.splitlines()] == ranks
    assert done.stderr.count("--mpi=pmix") == warnings


@needs_open_mpi
def test_open_mpi_does_not_abort_the_tasks_of_a_plain_srun():
    done = call("srun", "-n", 2, *MWIS, *JOB, env={"MPI4PY_LIBMPI": "libmpi.so.40"})
    assert (done.status, done.stderr.count("--mpi=pmix")) == (0, 2)
