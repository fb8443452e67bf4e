import os
import resource
import signal
import subprocess
import sys

import pytest

from tests.cli.processes import (
    MWIS,
    ROOT,
    all_ended,
    call,
    descendants,
    finish,
    start,
    under_mpiexec,
    wait_until,
)

LAUNCHES = {
    "alone": (1, [*MWIS, "run"]),
    "started": (2, [*MWIS, "run", "-n", 2]),
    "joined": (2, [*under_mpiexec(2), "run"]),
}


@pytest.fixture
def begin(path_graph, tmp_path):
    """Starts a run of one of the faulty algorithms, which are installed as a plug-in."""
    (plug_in := tmp_path / "faulty-1.dist-info").mkdir()
    (plug_in / "METADATA").write_text("Name: faulty\nVersion: 1\n")
    (plug_in / "entry_points.txt").write_text("[mwis.algorithms]\nf = tests.cli.faulty:ALGORITHMS")
    (tmp_path / "set").write_text("old")
    env, begun = {"PYTHONPATH": f"{tmp_path}{os.pathsep}{ROOT}", "TMPDIR": tmp_path}, []

    def begin_run(launch, algorithm):
        ranks, command = LAUNCHES[launch]
        arguments = [path_graph, "--algo", algorithm, "-o", "set", "--json"]
        process = start(*command, *arguments, env=env, cwd=tmp_path)
        begun.append(process)
        wait_until(
            lambda: len([*tmp_path.glob("running-*")]) == ranks or process.poll() is not None
        )
        return process, descendants(process) if process.poll() is None else []

    yield begin_run
    for process in begun:
        process.kill()


@pytest.mark.parametrize(
    ("launch", "number"),
    [
        *(("alone", signal.SIGTERM), ("started", signal.SIGINT), ("joined", signal.SIGINT)),
        *(("alone", signal.SIGHUP), ("started", signal.SIGHUP)),
    ],
)
def test_an_interrupted_search_writes_its_best_set(begin, tmp_path, launch, number):
    process, family = begin(launch, "search")
    process.send_signal(number)
    done = finish(process)
    assert '"interrupted": true' in done.stdout, done.stderr
    assert (tmp_path / "set").read_text() == "2\n4\n"
    assert done.status == 130 or launch == "joined"  # mpiexec has its own idea of the status
    wait_until(lambda: all_ended(family), 10)
    assert not [*tmp_path.glob("mwis-*")]


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_ranks_end_with_their_launcher_and_the_old_file_stays(begin, tmp_path, number):
    process, family = begin("started", "stall")
    process.send_signal(number)
    done = finish(process)
    wait_until(lambda: all_ended(family), 10)
    expected = (130, "mwis: interrupted\n") if number == signal.SIGTERM else (-number, "")
    assert (done.status, done.stderr.lstrip()) == expected
    assert (tmp_path / "set").read_text() == "old"


@pytest.mark.parametrize(
    ("number", "cause"), [(signal.SIGKILL, "lack of memory"), (signal.SIGSEGV, "crashed")]
)
def test_the_death_of_a_forked_rank_is_explained(begin, number, cause):
    process, family = begin("started", "stall")
    ranks = [member for member in family if member.cmdline() == process.args]
    assert len(ranks) == 2
    ranks[1].send_signal(number)
    done = finish(process)
    assert done.status == 1 and "a rank died" in done.stderr and cause in done.stderr
    wait_until(lambda: all_ended(family), 10)


def test_a_rank_that_raises_aborts_the_job_that_it_joined(begin):
    done = finish(begin("joined", "break_down")[0])
    assert done.status == 1
    assert done.stderr.count("mwis: error: rank 1 failed with IndexError: oops") == 1
    assert "Traceback" not in done.stderr


def test_the_watchdog_ends_a_process_that_cannot_run_its_handler():
    program = (
        "import hashlib; from mwis.system.interrupts import *; start_watchdog()\n"
        "with stopping(Clock()): print(flush=True); hashlib.pbkdf2_hmac('sha1', b'', b'', 2**30)"
    )
    process = start(sys.executable, "-c", program)
    process.stdout.readline()
    with pytest.raises(subprocess.TimeoutExpired):
        process.wait(0.2)
    process.terminate()
    assert finish(process).status == 130


def test_a_disk_that_fills_up_leaves_the_old_file(path_graph, tmp_path):
    def allow_three_bytes():
        resource.setrlimit(resource.RLIMIT_FSIZE, (3, 3))

    (tmp_path / "set").write_text("old")
    command = [*MWIS, "run", path_graph, "-a", "gs", "-o", tmp_path / "set"]
    # Neither bytecode nor compiled code may be cut short for the other tests.
    assert call(*command[:-2]).status == 0
    done = call(*command, env={"PYTHONDONTWRITEBYTECODE": 1}, preexec_fn=allow_three_bytes)
    assert done.status == 1
    assert "cannot write" in done.stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["path.graph", "set"]
    assert (tmp_path / "set").read_text() == "old"


def test_first_runs_at_once_then_a_damaged_cache_then_none(tmp_path):
    program = (
        "import numpy as np; from mwis.check.checker import find_faults as f;"
        "print(f(np.zeros(2, int), np.zeros(0, 'i4'), np.ones(1, int), np.zeros(1, bool)))"
    )

    def check_with(cache, count):
        env = {"MWIS_CACHE_DIR": cache, "NUMBA_BOUNDSCHECK": 1}  # so that it has to compile
        for process in [start(sys.executable, "-c", program, env=env) for _ in range(count)]:
            done = finish(process)
            assert (done.stdout, done.stderr) == ("(-1, -1, 0)\n", "")

    check_with(tmp_path, 2)
    (stored,) = tmp_path.rglob("*.bin")
    stored.write_bytes(stored.read_bytes()[:500])
    check_with(tmp_path, 1)
    assert stored.stat().st_size > 500
    check_with(stored / "not-a-folder", 1)
