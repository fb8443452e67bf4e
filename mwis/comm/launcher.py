"""Starting ranks on this machine and watching over them. This process never initialises MPI.

Every rank connects to a private Unix socket. Over it the rank gets the job and the caller's
standard streams, and sends progress and its result or error. A closed connection tells either
side that the other has died, so neither waits for ever and no rank is left behind.
"""

import os
import pickle
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from importlib import import_module
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Any, TypeVar

from mwis.algorithm import Clock, Progress
from mwis.comm.forking import STAND_IN, Copies, can_fork_under
from mwis.comm.job import JOINED, SATISFIED, Listener, Rank, ignore
from mwis.comm.world import LOCAL_TRANSPORTS
from mwis.errors import InputError, MpiUnusable, RanksUnavailable, RunError
from mwis.system.environment import INSTALL_HINT, find_mpiexec, outside_any_job
from mwis.system.interrupts import stopping
from mwis.system.processes import last_words

T = TypeVar("T")

WORKER = [sys.executable, "-P", "-m", "mwis.comm.worker"]
MOST_RANKS = 512
POLL_SECONDS = 0.05
UNWIND_SECONDS = 0.3
SILENT_SECONDS = 20  # without a sign of life from starting ranks, a launcher counts as broken
LONGEST_SOCKET_FOLDER = 70  # a socket's whole path must fit about 100 bytes
LOCAL_DEFAULTS = {
    # Inside a Slurm allocation the launcher would otherwise spread the ranks over its hosts.
    "HYDRA_LAUNCHER": "fork",
    "HYDRA_RMK": "user",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    # One machine needs no network cards, nor UCX's watch over memory, whose set-up takes 45 ms.
    "UCX_TLS": LOCAL_TRANSPORTS,
    "UCX_MEM_EVENTS": "no",
}


def launch(
    job: Callable[[Rank], T],
    ranks: int,
    progress: Listener = ignore,
    share: Callable[[int], Any] = lambda rank: None,
    clock: Clock | None = None,
    imports: Sequence[str] = (),
) -> T:
    """Rank 0's result from fresh processes. The first error on any rank is raised here.

    START_FAILURES precede the job. The ranks stop when `clock` is satisfied. A process that is
    wholly ours may name the job's `imports`: it then makes them, and is forked where that works.
    """
    launcher = launcher_for(ranks)
    forking = bool(imports) and can_fork_under(launcher)
    try:
        order = pickle.dumps((sys.path, pickle.dumps(job), progress is not ignore))
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise InputError(f"the job cannot be sent to other processes: {error}") from None
    clock = clock or Clock()
    with stopping(clock), ExitStack() as cleanup:
        try:
            crew = Crew(launcher, ranks, forking, cleanup)
        except OSError as error:
            raise not_started(str(error)) from None
        for module in imports if forking else ():
            import_module(module)
        result: T = crew.supervise(order, share, clock, progress)
        return result


def not_started(cause: str) -> RanksUnavailable:
    return RanksUnavailable(f"the ranks could not be started: {cause}")


def launcher_for(ranks: int) -> list[str]:
    if not 1 <= ranks <= MOST_RANKS:
        raise InputError(f"one machine can start from 1 to {MOST_RANKS} ranks, not {ranks}")
    if ranks == 1:
        return []
    if not hasattr(socket, "send_fds"):
        raise MpiUnusable("on this system only mpiexec can start ranks: `mpiexec -n P mwis ...`")
    if (mpiexec := find_mpiexec()) is None:
        wanted = os.environ.get("MWIS_MPIEXEC") or "mpiexec"
        raise MpiUnusable(f"{ranks} ranks need MPI, but {wanted} was not found. {INSTALL_HINT}")
    return [*mpiexec, "-n", str(ranks)]


class Crew:
    """The processes of one job. They end when `cleanup` closes."""

    def __init__(self, launcher: list[str], size: int, forking: bool, cleanup: ExitStack) -> None:
        self.size = size
        self.members: dict[Connection, tuple[int, int]] = {}  # the rank and process id
        self.joined = 0  # how many have begun the job; none does before MPI works on all
        self.results: dict[int, Any] = {}
        self.reported: set[int] = set()  # the ranks that have sent a result or an error
        fits = len(os.fsencode(tempfile.gettempdir())) <= LONGEST_SOCKET_FOLDER
        parent = None if fits else "/tmp"
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory(None, "mwis-", parent)))
        self.door = cleanup.enter_context(socket.socket(socket.AF_UNIX))
        self.door.bind(str(folder / "socket"))
        self.door.listen(size)
        self.log = folder / "log"
        env = LOCAL_DEFAULTS | outside_any_job()
        self.copies = Copies(self.door, size, self.log, env) if forking else None
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                [*launcher, *(STAND_IN if forking else WORKER), str(folder / "socket"), str(size)],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env=env,
                close_fds=False,  # a graph may be the shell's /dev/fd/63
                start_new_session=True,  # Ctrl-C reaches the ranks through us alone
            )
        cleanup.callback(self.dismiss)

    def supervise(
        self, order: bytes, share: Callable[[int], Any], clock: Clock, progress: Listener
    ) -> Any:
        told_to_stop = told_satisfied = False
        silent_polls = 0  # counted rather than timed, so that a suspended job is not given up
        while len(self.results) < self.size:
            if clock.interrupted and not told_to_stop:
                told_to_stop = True
                self.signal(signal.SIGTERM)
            if clock.satisfied and self.joined == self.size and not told_satisfied:
                told_satisfied = True
                self.tell(SATISFIED)
            ready = wait([self.door, *self.members], POLL_SECONDS)
            if not ready and self.process.poll() is not None:
                raise self.loss()
            silent_polls = 0 if ready or self.joined else silent_polls + 1
            if silent_polls * POLL_SECONDS > SILENT_SECONDS + self.size:
                raise not_started(f"the launcher hangs. {last_words(self.log)}".rstrip(". "))
            for source in ready:
                if isinstance(source, Connection):
                    self.hear(source, clock, progress)
                elif self.copies and self.copies.lacking:
                    self.fork(self.copies)
                else:
                    self.admit(order, share)
                    # From here on the ranks know best what an interrupt means.
                    clock.graceful = len(self.members) == self.size
        return self.results[0]

    def fork(self, copies: Copies) -> None:
        try:
            copies.admit()
        except OSError as error:
            raise not_started(str(error)) from None

    def admit(self, order: bytes, share: Callable[[int], Any]) -> None:
        link, _ = self.door.accept()
        try:
            with link:
                socket.send_fds(link, [b"\0"], [0, 1, 2])
                connection = Connection(link.detach())
            rank, _ = self.members[connection] = connection.recv()
            connection.send_bytes(order)
            connection.send(share(rank))
        except (EOFError, OSError):
            raise self.loss() from None

    def hear(self, connection: Connection, clock: Clock, progress: Listener) -> None:
        rank, _ = self.members[connection]
        try:
            message = connection.recv()
        except (EOFError, OSError):
            del self.members[connection]
            if clock.interrupted:
                raise KeyboardInterrupt from None
            raise self.loss() from None
        if isinstance(message, Progress):
            return progress(message)
        if message == JOINED:
            self.joined += 1
            return None
        self.reported.add(rank)
        if isinstance(message, RunError) and not self.joined:
            raise not_started(str(message))
        if isinstance(message, BaseException):
            raise message
        (self.results[rank],) = message

    def loss(self) -> RunError:
        """mpiexec kills the other ranks at once, so it is not known which went first."""
        cause = self.cause_of_death()
        if self.joined:
            return RunError(f"a rank died: {cause}")
        return not_started(last_words(self.log) or cause)

    def cause_of_death(self) -> str:
        deadline = time.monotonic() + 1
        while (status := self.status()) is None:
            if time.monotonic() > deadline:
                return "it left the job"
            time.sleep(0.01)
        number = abs(status) & 0x7F
        if number == signal.SIGKILL:
            return "it was killed, perhaps for lack of memory"
        if number in (signal.SIGSEGV, signal.SIGBUS, signal.SIGABRT, signal.SIGILL):
            return f"it crashed ({signal.strsignal(number)})"
        return f"exit status {status}"

    def status(self) -> int | None:
        if self.copies and not self.copies.lacking:
            return self.copies.status()
        return self.process.poll()

    def tell(self, word: bytes) -> None:
        for connection in self.members:
            with suppress(OSError):
                connection.send_bytes(word)

    def signal(self, number: int) -> None:
        for _, pid in self.members.values():
            with suppress(ProcessLookupError):
                os.kill(pid, number)

    def await_last_reports(self) -> None:
        """Give ranks a moment to unwind, so that they remove the drafts of files."""
        deadline = time.monotonic() + UNWIND_SECONDS
        for connection, (rank, _) in self.members.items():
            with suppress(EOFError, OSError):
                while rank not in self.reported and connection.poll(
                    max(0, deadline - time.monotonic())
                ):
                    if not isinstance(connection.recv(), Progress | str):
                        break

    def dismiss(self) -> None:
        """Wait for ranks that have finished, and end those that have not."""
        self.door.close()
        finished = len(self.results) == self.size
        if finished:
            self.tell(b"")
        else:
            self.signal(signal.SIGTERM)
            self.await_last_reports()
            self.signal(signal.SIGKILL)
        deadline = time.monotonic() + (5 if finished else 0.5)
        while self.process.poll() is None and time.monotonic() < deadline:
            time.sleep(0.001)
        if self.process.poll() is None:
            with suppress(ProcessLookupError):
                os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()
        if self.copies:
            self.copies.end()
        for connection in self.members:
            connection.close()
