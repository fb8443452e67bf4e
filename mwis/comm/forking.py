"""Ranks as copies of the command's own process, which spares each an interpreter and its imports.

mpiexec starts stand-ins, and each copy joins the job in the place of one.
"""

import marshal
import os
import signal
import socket
import sys
import warnings
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from mwis.comm import worker

STAND_IN = [sys.executable, "-I", "-S", str(Path(__file__).with_name("stand_in.py"))]
LONGEST_GREETING = 1 << 16


def can_fork_under(launcher: list[str]) -> bool:
    """Only MPICH's launcher, as pip installs it, is known to ask no more of a process."""
    folder = Path(sys.executable).parent
    bundled = launcher[:1] == [str(folder / "mpiexec")] and launcher[1] == "-n"
    return sys.platform == "linux" and bundled and (folder / "hydra_pmi_proxy").exists()


class Copies:
    def __init__(self, door: socket.socket, size: int, log: Path, env: dict[str, str]) -> None:
        self._door, self._size, self._log, self._env = door, size, log, env
        self._stand_ins: list[socket.socket] = []
        self._running: list[int] = []

    @property
    def lacking(self) -> bool:
        """Whether the next to knock is a stand-in. No copy exists before all of them have."""
        return len(self._stand_ins) < self._size

    def admit(self) -> None:
        self._stand_ins.append(self._door.accept()[0])
        if self.lacking:
            return
        sys.stdout.flush()
        for stand_in in self._stand_ins:
            # The only other thread is waiting for a signal.
            with stand_in, warnings.catch_warnings(action="ignore", category=DeprecationWarning):
                self._running.append(os.fork() or self._become_rank(stand_in))

    def _become_rank(self, stand_in: socket.socket) -> NoReturn:
        try:
            os.setsid()  # Ctrl-C reaches the ranks through the launcher alone
            address = self._door.getsockname()
            for other in (self._door, *self._stand_ins):
                if other is not stand_in:
                    other.close()
            greeting, (line,), _, _ = socket.recv_fds(stand_in, LONGEST_GREETING, 1)
            os.environ.clear()
            os.environ.update(self._env | marshal.loads(greeting), PMI_FD=str(line))
            log = os.open(self._log, os.O_WRONLY | os.O_APPEND)
            for number, stream in enumerate((os.open(os.devnull, os.O_RDONLY), log, log)):
                os.dup2(stream, number)
            worker.main(address, self._size)
        finally:
            os._exit(1)

    def status(self) -> int | None:
        """The exit status or fatal signal of a copy that has ended. mpiexec cannot know it."""
        for pid in self._running:
            with suppress(ChildProcessError):  # where SIGCHLD is ignored
                fate = os.waitid(os.P_PID, pid, os.WEXITED | os.WNOHANG | os.WNOWAIT)
                if fate:
                    return fate.si_status
        return None

    def end(self) -> None:
        for pid in self._running:
            with suppress(ProcessLookupError, ChildProcessError):
                os.kill(pid, signal.SIGKILL)
                os.waitpid(pid, 0)
        for stand_in in self._stand_ins:
            stand_in.close()
