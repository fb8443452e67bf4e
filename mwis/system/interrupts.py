"""What Ctrl-C, SIGTERM and SIGHUP do: stop a clock if a result can be saved, else end the run."""

# The public functions only wrap their results in enums, which takes ten times as long.
import _signal  # type: ignore[import-not-found]
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

from mwis.algorithm import Clock

INTERRUPTED = 130
SIGNALS = tuple(n for n in signal.Signals if n.name in ("SIGINT", "SIGTERM", "SIGHUP"))
# One key press can arrive twice: from the terminal, and again through a launcher.
ECHO_SECONDS = 0.5
CLEAN_UP_SECONDS = 1.5
WATCHDOG = "mwis watchdog"

_clocks: list[Clock] = []
_handlers: list[Callable[[int, FrameType | None], None]] = []


@contextmanager
def stopping(clock: Clock) -> Iterator[None]:
    """A signal raises KeyboardInterrupt; while the clock is graceful, the first only stops it.

    Signals that the calling program ignores, or handles itself, are left alone.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    first_signal = 0.0

    def handle(number: int, frame: FrameType | None) -> None:
        nonlocal first_signal
        if not clock.interrupted:
            first_signal, clock.interrupted = time.monotonic(), True
            if clock.graceful:
                return
        elif time.monotonic() - first_signal < ECHO_SECONDS:
            return
        clock.graceful = False
        raise KeyboardInterrupt

    replaceable = (_signal.SIG_DFL, signal.default_int_handler, *_handlers[-1:])
    previous = {
        number: _signal.signal(number, handle)
        for number in SIGNALS
        if _signal.getsignal(number) in replaceable
    }
    _clocks.append(clock)
    _handlers.append(handle)
    try:
        yield
    except Exception as error:
        # Imports and the compiler turn a KeyboardInterrupt into errors of their own.
        if clock.interrupted and not clock.graceful:
            raise KeyboardInterrupt from error
        raise
    finally:
        _clocks.pop()
        _handlers.pop()
        for number, handler in previous.items():
            _signal.signal(number, handler)


def satisfy_clock() -> None:
    """End the run in progress with its best set, as its caller asks. For any thread."""
    for clock in _clocks[-1:]:
        clock.satisfied = True


def is_ours() -> bool:
    """Whether this process is a command or a rank, and no caller of the library."""
    return any(thread.name == WATCHDOG for thread in threading.enumerate())


def start_watchdog() -> None:
    """End the process soon after a signal, even if it is stuck in the compiler or in MPI.

    Python runs signal handlers between bytecodes only, so a thread has to listen as well. This
    is for processes that are wholly ours, never for a caller of the library.
    """
    if sys.platform == "win32":  # where only a socket can carry the signals
        return
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    signal.set_wakeup_fd(writer, warn_on_full_buffer=False)

    def watch() -> None:
        excused_at = None
        while True:
            if os.read(reader, 1)[0] not in SIGNALS:
                continue
            if excused_at is None and _clocks and _clocks[-1].graceful:
                excused_at = time.monotonic()
            elif excused_at is None or time.monotonic() - excused_at > ECHO_SECONDS:
                time.sleep(CLEAN_UP_SECONDS)
                os._exit(INTERRUPTED)

    threading.Thread(target=watch, name=WATCHDOG, daemon=True).start()
