"""The line on a terminal that shows what a run is doing."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from threading import Event, Thread

from mwis.algorithm import Progress
from mwis.cli.output import console
from mwis.comm.job import Listener, ignore

REDRAW_SECONDS = 0.2
BAR_WIDTH = 20


class StatusLine:
    """Keeps the latest report, and the best weight and bound through reports that lack them."""

    def __init__(self) -> None:
        self.latest = Progress("starting")
        self.started = time.monotonic()

    def hear(self, progress: Progress) -> None:
        self.latest = replace(
            progress,
            weight=self.latest.weight if progress.weight is None else progress.weight,
            upper_bound=progress.upper_bound or self.latest.upper_bound,
        )

    def text(self) -> str:
        now = self.latest
        parts = [f"{time.monotonic() - self.started:5.1f} s", now.phase]
        if now.fraction is not None:
            filled = round(BAR_WIDTH * min(1.0, max(0.0, now.fraction)))
            parts.append("━" * filled + "·" * (BAR_WIDTH - filled))
        if now.weight is not None:
            parts.append(f"weight {now.weight:,}")
            if now.upper_bound:
                parts.append(f"gap {1 - now.weight / now.upper_bound:.2%}")
        return "  ".join(parts)

    def draw_until(self, finished: Event) -> None:
        """Runs in a thread. The cursor rests at the line's start, so other output overwrites it."""
        if finished.wait(REDRAW_SECONDS):
            return
        terminal = console(stderr=True)
        while terminal.is_interactive:
            line = self.text()[: terminal.width - 1]
            sys.stderr.write(f"\r{line}\x1b[K\r")
            sys.stderr.flush()
            if finished.wait(REDRAW_SECONDS):
                sys.stderr.write("\x1b[K")
                sys.stderr.flush()
                return


@contextmanager
def live_progress(wanted: bool) -> Iterator[Listener]:
    if not (wanted and sys.stderr.isatty()):
        yield ignore
        return
    line, finished = StatusLine(), Event()
    drawing = Thread(target=line.draw_until, args=[finished], daemon=True)

    def hear(progress: Progress) -> None:
        line.hear(progress)
        if drawing.ident is None:  # not before, since ranks may be forked until then
            drawing.start()

    try:
        yield hear
    finally:
        finished.set()
        if drawing.ident is not None:
            drawing.join()
