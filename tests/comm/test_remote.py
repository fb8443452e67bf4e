"""Ranks that a user's launcher starts, here on this machine."""

import json
import os
import signal
import sys
import time
from functools import partial

import psutil
import pytest

from mwis.algorithm import Progress
from mwis.comm.job import ignore
from mwis.comm.mailbox import Mailbox
from mwis.comm.remote import RankDied, launch_remotely
from mwis.errors import InputError, MpiUnusable, RanksUnavailable
from tests.cli.processes import BIN, ROOT, all_ended, descendants, start, wait_until
from tests.comm import jobs

MPIEXEC = [str(BIN / "mpiexec"), "-n", "2"]


def wait_for_ever(rank):
    """One rank waits in Python, and the other in MPI."""
    rank.progress(Progress(json.dumps(rank.comm.allgather(os.getpid()))))
    if rank.comm.rank == 0:
        time.sleep(120)
    rank.comm.barrier()


@pytest.mark.parametrize(
    ("how", "error", "message"),
    [("input", InputError, "^line 3 is bad$"), (signal.SIGKILL, RankDied, "a rank died")],
)
def test_a_failing_rank_gives_one_error_and_leaves_nothing(tmp_path, how, error, message):
    processes = []

    def note(progress):
        processes.extend(filter(psutil.pid_exists, json.loads(progress.phase)))

    with pytest.raises(error, match=message):
        launch_remotely(partial(jobs.fail, how), MPIEXEC, 2, tmp_path, note)
    wait_until(lambda: not any(map(psutil.pid_exists, processes)), 10)
    assert not list(tmp_path.iterdir())


def test_ranks_that_are_all_told_to_stop_are_not_to_blame(tmp_path):
    def end_the_job(progress):
        for pid in json.loads(progress.phase):
            os.kill(pid, signal.SIGTERM)

    with pytest.raises(RanksUnavailable, match="told to stop"):
        launch_remotely(wait_for_ever, MPIEXEC, 2, tmp_path, end_the_job)


def test_nor_are_ranks_that_die_with_their_allocation(tmp_path):
    once = f'mkdir {tmp_path}/used || exit; exec "$@"'
    with pytest.raises(RanksUnavailable, match=r"started no job: .*used"):
        launch_remotely(
            partial(jobs.fail, signal.SIGKILL), ["sh", "-c", once, "sh"], 1, tmp_path, ignore
        )


def test_nor_are_ranks_that_fail_before_the_job_begins(tmp_path, monkeypatch):
    (tmp_path / "mpi4py.py").write_text("1 / 0")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(RanksUnavailable, match="ZeroDivisionError"):
        launch_remotely(jobs.introduce, MPIEXEC, 2, tmp_path, ignore)


@pytest.mark.parametrize(
    ("line", "ranks", "cause"), [(["env"], 2, "--mpi=pmix"), (MPIEXEC, 1, "2 ranks in place of 1")]
)
def test_a_launcher_that_starts_another_job_than_was_asked_for(tmp_path, line, ranks, cause):
    with pytest.raises(MpiUnusable, match=cause):
        launch_remotely(jobs.introduce, line, ranks, tmp_path, ignore)


def test_ranks_end_with_a_caller_that_is_killed(tmp_path):
    program = (
        "from mwis.comm.remote import launch_remotely;"
        "from tests.comm.test_remote import wait_for_ever;"
        f"launch_remotely(wait_for_ever, {MPIEXEC}, 2, '{tmp_path}', lambda p: print(flush=True))"
    )
    with start(sys.executable, "-c", program, cwd=ROOT) as caller:
        caller.stdout.readline()
        processes = descendants(caller)
        caller.kill()
    assert len(processes) >= 4
    wait_until(lambda: all_ended(processes), 20)


def test_news_that_has_arrived_in_part_waits_for_its_rest(tmp_path):
    mailbox, path = Mailbox(tmp_path), tmp_path / "news"
    path.touch()
    told = ["first", {"long": list(range(50))}]
    for news in told:
        mailbox.tell(news)
    whole, heard = path.read_bytes(), []
    for end in range(len(whole) + 1):
        path.write_bytes(whole[:end])
        heard += mailbox.news()
    assert heard == told
