"""Running another program so that nothing it starts outlives it, or us."""

import subprocess
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO

# Waits until our end of its input closes, even by a kill, then ends the program's process group:
# by asking, for so many tenths of a second, and then by force.
GUARD = """
read line; tenths=$1
kill -s TERM -- "-$0" || exit
while [ $((tenths -= 1)) -ge 0 ] && kill -s 0 -- "-$0"; do sleep 0.1; done
kill -s KILL -- "-$0"
"""


@contextmanager
def guarded(
    words: Sequence[str],
    stdout: IO[bytes],
    stderr: IO[bytes],
    environment: dict[str, str] | None = None,
    grace_seconds: int = 0,
) -> Iterator[subprocess.Popen[bytes]]:
    """The running program, which ends with the block. Ctrl-C reaches it through us alone."""
    with (
        subprocess.Popen(
            words,
            stdin=subprocess.DEVNULL,
            stdout=stdout,
            stderr=stderr,
            env=environment,
            start_new_session=True,
        ) as process,
        subprocess.Popen(
            ["sh", "-c", GUARD, str(process.pid), str(10 * grace_seconds)],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        ) as guard,
    ):
        try:
            yield process
        finally:
            assert guard.stdin is not None
            guard.stdin.close()
            process.wait()  # or the guard would take its remains for a living group


def last_words(log: Path) -> str:
    """The end of what a program wrote, as one line."""
    lines = log.read_text(errors="replace").splitlines()
    said = [line.strip(" \t=") for line in lines if any(map(str.isalpha, line))]
    return " ".join(said[-6:])
