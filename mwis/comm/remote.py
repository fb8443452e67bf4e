"""Starting ranks through a user's own launcher, on any machines that share a folder with us."""

import os
import pickle
import shlex
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from mwis.algorithm import Progress
from mwis.comm.job import JOINED, Listener, Rank, ignore
from mwis.comm.mailbox import Mailbox, Order
from mwis.errors import InputError, RanksUnavailable, RunError
from mwis.system.environment import outside_any_job
from mwis.system.processes import guarded, last_words
from mwis.system.text import printable

POLL_SECONDS = 0.05
PATIENCE_SECONDS = 20  # before saying that the ranks have yet to start
GRACE_SECONDS = 5  # for a launcher to end its ranks
DEFAULTS = {
    "SLURM_KILL_BAD_EXIT": "1",  # else the others would wait for a dead rank
    "OPENBLAS_NUM_THREADS": "1",
}


class RankDied(RunError):
    """The launcher ended without a word from the ranks."""


@dataclass(frozen=True)
class Launcher:
    """A command line such as `srun -n {ranks}`, to which a program is appended."""

    words: tuple[str, ...]

    @classmethod
    def parse(cls, line: str) -> "Launcher":
        try:
            words = shlex.split(line)
        except ValueError as error:
            raise InputError(f"the launcher {line!r} cannot be read: {error}") from None
        if "{ranks}" not in line:
            raise InputError(
                f"the launcher {line!r} needs {{ranks}}, as in 'srun --mpi=pmix -n {{ranks}}'"
            )
        if shutil.which(words[0]) is None:
            raise InputError(f"the launcher {words[0]} is not a program that can be run")
        return cls(tuple(words))

    def line(self, ranks: int, threads: int) -> list[str]:
        return [
            word.replace("{ranks}", str(ranks)).replace("{threads}", str(threads))
            for word in self.words
        ]


def launch_remotely(
    job: Callable[[Rank], Any], line: list[str], ranks: int, shared: Path, progress: Listener
) -> Any:
    """Rank 0's result, from the ranks that this launcher's line starts."""
    try:
        return attempt(job, line, ranks, shared, progress)
    except RankDied:
        # A lost allocation or node looks like a crash, but then no job starts any more.
        attempt(do_nothing, line, ranks, shared, ignore)
        raise


def do_nothing(rank: Rank) -> None:
    """The job that shows whether a launcher works."""


def attempt(
    job: Callable[[Rank], Any], line: list[str], ranks: int, shared: Path, progress: Listener
) -> Any:
    ours = {name: value for name, value in os.environ.items() if name.startswith("MWIS_")}
    with TemporaryDirectory(dir=shared, ignore_cleanup_errors=True) as folder:
        mailbox = Mailbox(Path(folder).resolve())
        mailbox.place(Order(pickle.dumps(job), ranks, sys.path, Path.cwd(), ours))
        program = [sys.executable, "-P", "-m", "mwis.comm.remote_rank", str(mailbox.folder)]
        environment = DEFAULTS | outside_any_job()
        with (
            mailbox.log.open("wb") as log,
            guarded([*line, *program], log, log, environment, GRACE_SECONDS) as process,
        ):
            heard = follow(process, mailbox, progress)
        if os.environ.get("MWIS_DEBUG"):
            sys.stderr.write(mailbox.log.read_text(errors="replace"))
        if heard and heard[-1] != JOINED:
            return heard[-1][0]
        if error := mailbox.first_error():
            raise error if heard or isinstance(error, InputError) else RanksUnavailable(str(error))
        said = last_words(mailbox.log) or f"exit status {process.returncode}"
        # A launcher also signals the survivors of a crash, but then one rank is missing.
        if mailbox.signalled_ranks() == ranks:
            raise RanksUnavailable("the ranks were told to stop, perhaps as their time ran out")
        if not heard:
            raise RanksUnavailable(f"`{shlex.join(line)}` started no job: {said}")
        raise RankDied(f"a rank died: {said}")


def follow(process: subprocess.Popen[bytes], mailbox: Mailbox, progress: Listener) -> list[Any]:
    """Pass progress on until the launcher ends, and return the other news."""
    heard: list[Any] = []
    overdue: float | None = time.monotonic() + PATIENCE_SECONDS
    while True:
        ended = process.poll() is not None
        for news in mailbox.news():
            if isinstance(news, Progress):
                progress(news)
            else:
                heard.append(news)
        if ended:
            return heard
        if not heard and overdue and time.monotonic() > overdue:
            overdue, said = None, printable(last_words(mailbox.log))
            print(f"mwis: still waiting for the launcher. {said}", file=sys.stderr)
        time.sleep(POLL_SECONDS)
