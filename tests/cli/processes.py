"""Running the `mwis` command as users do, in processes of its own."""

import os
import subprocess
import sys
import time
from pathlib import Path

import psutil

from tests.cli.invoke import Done

BIN = Path(sys.executable).parent
ROOT = Path(__file__).parents[2]
MWIS = [sys.executable, "-m", "mwis"]
# Long enough for a first run to compile.
PATIENCE = 400


def under_mpiexec(ranks):
    return [BIN / "mpiexec", "-n", ranks, *MWIS]


def start(*command, env=None, **more):
    return subprocess.Popen(
        [str(word) for word in command],
        env=os.environ | {name: str(value) for name, value in (env or {}).items()},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        **more,
    )


def finish(process, stdin=None):
    with process:
        try:
            stdout, stderr = process.communicate(stdin, PATIENCE)
        finally:
            process.kill()
    said = [line for line in stderr.splitlines(True) if "compiling" not in line]
    return Done(process.returncode, stdout, "".join(said))


def call(*command, stdin=None, **more):
    return finish(start(*command, **more), stdin)


def wait_until(condition, seconds=PATIENCE):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)


def descendants(process):
    return psutil.Process(process.pid).children(recursive=True)


def all_ended(processes):
    def ended(process):
        try:
            return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return all(map(ended, processes))
