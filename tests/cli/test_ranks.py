"""Which ranks a command ends up on, under launchers that work and launchers that do not."""

import sys

import pytest

import mwis
from tests.cli.invoke import invoke
from tests.cli.processes import BIN, MWIS, call

JOB = ["run", "1dc.128", "--algo=ga", "--json"]
WANTING_TWO = (
    "import mwis.running.rank_count as r; r.EDGES_PER_RANK, r.usable_cores = 1, lambda: 2;"
    "from mwis.cli.main import main; main()"
)
BROKEN = {
    "missing": ("MWIS_MPIEXEC", "/no/such/launcher", "was not found"),
    "misquoted": ("MWIS_MPIEXEC", "mpiexec '", "was not found"),
    "failing": ("MWIS_MPIEXEC", "sh -c 'echo no slots; exit 1'", "no slots"),
    "idle": ("MWIS_MPIEXEC", "true", "exit status 0"),
    "without MPI": ("MWIS_MPIEXEC", """sh -c 'shift 2; exec "$@"' sh""", "does not match"),
    "miscounting": (
        "MWIS_MPIEXEC",
        f"""sh -c 'shift 2; exec {BIN}/mpiexec -n 1 "$@"' sh""",
        "started 1 rank in place of 2",
    ),
    "no library": ("MPI4PY_LIBMPI", "/no/such/library", "pip install mpich"),
    "aborting": ("UCX_TLS", "none-such", "could not be started"),
}


@pytest.fixture
def wanting_two(monkeypatch):
    monkeypatch.setattr("mwis.running.rank_count.EDGES_PER_RANK", 1)
    monkeypatch.setattr("mwis.running.rank_count.usable_cores", lambda: 2)


@pytest.mark.parametrize(("variable", "value", "cause"), BROKEN.values(), ids=BROKEN)
def test_ranks_that_nobody_asked_for_may_fail_to_start(
    variable, value, cause, wanting_two, monkeypatch, capfd
):
    monkeypatch.setenv(variable, value)
    done = invoke(*JOB)
    assert (done.status, done.json["ranks"]) == (0, 1)
    (warning,) = done.stderr.splitlines()
    assert cause in warning
    assert warning.endswith("going on with one rank")
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(("launcher", "status"), [("/no/such/launcher", 2), ("false", 1)])
def test_ranks_that_were_asked_for_may_not(launcher, status, monkeypatch):
    monkeypatch.setenv("MWIS_MPIEXEC", launcher)
    done = invoke(*JOB, "-n", 2)
    assert (done.status, done.stdout) == (status, "")


def test_a_launcher_that_hangs_is_given_up(wanting_two, monkeypatch):
    monkeypatch.setattr("mwis.comm.launcher.SILENT_SECONDS", -1.9)
    monkeypatch.setenv("MWIS_MPIEXEC", "sh -c 'sleep 600'")
    done = invoke(*JOB)
    assert done.json["ranks"] == 1
    assert "the launcher hangs" in done.stderr


def test_a_bad_graph_is_no_failure_to_start(wanting_two, path_graph):
    path_graph.write_text("3 2\n2\n1 3\n2 9\n" + "% long enough for two ranks\n" * 3)
    done = invoke("run", path_graph, "--algo=ga")
    assert done.status == 2
    assert "one rank" not in done.stderr


@pytest.mark.parametrize("in_a_file", [False, True])
def test_python_leaves_the_choice_to_us_with_none(in_a_file, path_graph, wanting_two, monkeypatch):
    graph = path_graph if in_a_file else [(1, 2), (2, 3), (3, 4)]
    assert mwis.solve(graph, "ga", ranks=None).ranks == 2
    monkeypatch.setenv("MWIS_MPIEXEC", "false")
    with pytest.warns(mwis.InputWarning, match="going on with one rank") as caught:
        result = mwis.solve(graph, "ga", ranks=None, include=iter([1]))
    assert [warning.filename for warning in caught] == [__file__]
    assert result.ranks == 1
    assert 1 in result.vertices
    with pytest.raises(mwis.RunError, match="could not be started"):
        mwis.solve(graph, "ga", ranks=2)


@pytest.mark.parametrize(("options", "ranks"), [("ro", 1), ("size=64k", 1), ("size=16m", 2)])
def test_scant_shared_memory_is_made_do_with_and_left_empty(options, ranks):
    mount = f"mount -t tmpfs -o {options} none /dev/shm"
    if call("sh", "-c", f"unshare --mount {mount}").status:
        pytest.skip("this machine allows no mount namespaces")
    script = f'{mount} && "$@" && ls /dev/shm'
    done = call(
        "unshare", "--mount", "sh", "-c", script, "sh", sys.executable, "-c", WANTING_TWO, *JOB
    )
    assert (done.status, done.json["ranks"]) == (0, ranks)
    assert done.stderr.count("\n") == done.stderr.count("/dev/shm") == 2 - ranks


def test_a_temporary_folder_too_long_for_a_socket_is_avoided(tmp_path_factory, monkeypatch):
    base = tmp_path_factory.getbasetemp()
    (folder := base / ("語" * max(20, 68 - len(str(base))))).mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    assert invoke(*JOB, "-n", 2).json["ranks"] == 2


def test_a_launcher_that_names_only_a_port_is_joined():
    assert call(BIN / "mpiexec", "-pmi-port", "-n", 2, *MWIS, *JOB).json["ranks"] == 2


def test_tasks_that_only_their_library_can_connect_are_joined():
    program = (
        "import mwis.system.environment as e; e.RANK_VARIABLES = ();"
        "from mwis.cli.main import main; main()"
    )
    command = [BIN / "mpiexec", "-n", 2, sys.executable, "-c", program, *JOB]
    done = call(*command, env={"SLURM_STEP_NUM_TASKS": 2})
    assert (done.json["ranks"], done.stderr) == (2, "")


def test_under_a_launcher_one_rank_means_separate_runs():
    done = call(BIN / "mpiexec", "-n", 2, *MWIS, *JOB, "-n", 1)
    assert (done.status, done.stdout.count('"ranks": 1'), done.stderr) == (0, 2, "")
