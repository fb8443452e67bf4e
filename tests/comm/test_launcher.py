import json
import signal
import sys
from functools import partial

import psutil
import pytest

from mwis.algorithm import Clock, Progress
from mwis.comm.job import throttled
from mwis.comm.launcher import launch
from mwis.errors import InputError, MpiUnusable, RunError
from tests.cli.processes import ROOT, all_ended, call, wait_until
from tests.comm import jobs


def test_ranks_get_their_shares_and_standard_input_and_only_rank_zero_is_heard():
    program = (
        "from mwis.comm.launcher import launch; from tests.comm.jobs import introduce;"
        "heard = []; shares, text = launch(introduce, 3, heard.append, share=lambda r: 10 * r);"
        "print(shares, len(text), [(p.phase, p.weight) for p in heard])"
    )
    done = call(sys.executable, "-c", program, stdin="x" * 3_000_000, cwd=ROOT)
    assert done.stdout == "[0, 10, 20] 3000000 [('greeting', 0)]\n", done.stderr


@pytest.mark.parametrize(
    ("ranks", "how", "error", "message"),
    [
        (2, "input", InputError, "^line 3 is bad$"),
        (3, "bug", RunError, "rank 2 failed with ZeroDivisionError: oops"),
        (1, "memory", RunError, "ran out of memory"),
        (2, signal.SIGKILL, RunError, "was killed"),
        (1, signal.SIGSEGV, RunError, "crashed"),
    ],
)
def test_a_failing_rank_gives_one_error_and_leaves_no_process(ranks, how, error, message, capfd):
    processes = []

    def note(progress):
        processes.extend(map(psutil.Process, json.loads(progress.phase)))

    with pytest.raises(error, match=message):
        launch(partial(jobs.fail, how), ranks, note)
    assert len(processes) == ranks
    wait_until(lambda: all_ended(processes), 10)
    assert capfd.readouterr() == ("", "")


def test_ranks_may_remove_their_drafts_before_they_are_killed(tmp_path, monkeypatch):
    monkeypatch.setattr("mwis.comm.launcher.UNWIND_SECONDS", 60)
    with pytest.raises(InputError, match="bad"):
        launch(partial(jobs.fail_while_rank_zero_writes, tmp_path / "set"), 2)
    assert list(tmp_path.iterdir()) == []


def test_a_launcher_that_fails_is_quoted(monkeypatch):
    monkeypatch.setenv("MWIS_MPIEXEC", "sh -c 'echo no slots left; exit 1'")
    with pytest.raises(RunError, match="could not be started: no slots left"):
        launch(jobs.introduce, 2)


@pytest.mark.parametrize("variable", ["MWIS_MPIEXEC", "MPI4PY_LIBMPI"])
def test_without_a_launcher_or_a_library_the_error_says_what_to_install(variable, monkeypatch):
    monkeypatch.setenv(variable, "/no/such/file")
    with pytest.raises(MpiUnusable, match="pip install mpich"):
        launch(jobs.introduce, 2)


def test_a_job_that_cannot_be_pickled_is_refused():
    with pytest.raises(InputError, match="cannot be sent"):
        launch(lambda rank: None, 2)


def test_a_satisfied_caller_stops_every_ranks_clock():
    clock = Clock()

    def be_content(progress):
        clock.satisfied = True

    assert launch(jobs.wait_for_the_clock, 2, be_content, clock=clock) == [(True, False)] * 2


def test_throttling_drops_only_reports_without_news(monkeypatch):
    monkeypatch.setattr("mwis.comm.job.PROGRESS_SECONDS", 600)
    heard = []
    news = [Progress("a", weight=1), Progress("a", weight=2), Progress("a", upper_bound=3)]
    listen = throttled(heard.append)
    for report in news:
        listen(report)
        listen(report)
        listen(Progress("a", 0.5))
    assert heard == news
