"""A result folder may hold a user's files too. Ours are told by their content, and only ours go.

So a folder needs no list of what was written, and may be copied, pruned or from any release.
"""

import os
import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mwis.errors import InputError

RESULTS = "results.jsonl"
REPORT = "report.html"
SETTINGS = "settings.json"
LOCK = ".mwis-compare.lock"
SCRATCH_PREFIX = ".mwis-compare-scratch-"
PLOT_NAMES = (
    *("quality-time", "profiles", "convergence", "time-to-good", "proven"),
    *("strong-scaling", "weak-scaling", "kernels"),
)
HEAD_BYTES = 1024


def table_opening(*columns: str) -> str:
    """Matches these column names at the head of a table, in CSV, Markdown or LaTeX."""
    return r"(\| |\\begin\{tabular\}\{[lr]+\}\s+\\toprule\s+)?" + "(,| [|&] )".join(columns)


TABLE_OPENINGS = {
    "summary": table_opening("algorithm", "ranks", "gap", "seconds", "speed-up"),
    "table": table_opening("graph", "algorithm", "ranks", "runs", "weight", "gap", "seconds"),
}
# Our width, and none of the metadata that matplotlib would put before the definitions.
PLOT_OPENING = r'<\?xml [^>]*>\s*<!DOCTYPE svg [^>]*>\s*<svg [^>]* width="691\.2pt"[^>]*>\s*<defs>'
# How each file of a report begins. These must go on matching what earlier releases wrote.
REPORT_FILES = {
    REPORT: r"(?s)<!doctype html>.*<title>mwis comparison</title>",
    "results.csv": "format,graph,",
    **{
        f"{name}.{suffix}": opening
        for name, opening in TABLE_OPENINGS.items()
        for suffix in ("csv", "md", "tex")
    },
    **{f"{name}.svg": PLOT_OPENING for name in PLOT_NAMES},
}
OPENINGS = REPORT_FILES | {SETTINGS: r'\{"baseline": "([^"\\]|\\.)*("\}\s*)?$'}


def is_ours(path: Path) -> bool:
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return bool(re.match(OPENINGS[path.name], file.read(HEAD_BYTES).decode("latin-1")))
    return False


def require_free(folder: Path, names: Iterable[str]) -> None:
    """Refuse, before anything is written, if one of these names is that of a user's file."""
    for path in (folder / name for name in names):
        if os.path.lexists(path) and not is_ours(path):
            raise InputError(
                f"the report would overwrite {path}, which mwis did not write; "
                "move it, or keep the results in another folder"
            )


def require_apart(folder: Path, inputs: Iterable[str]) -> None:
    """Refuse an input that the comparison would write to, whatever its content and by any link."""
    for path in inputs:
        for name in (RESULTS, LOCK, *OPENINGS):
            with suppress(OSError):
                if (folder / name).samefile(path):
                    raise InputError(
                        f"the results would overwrite the input {path}; choose another --out"
                    )


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Create the folder, keep other comparisons out, and clear what a killed one has left."""
    import fcntl  # Windows lacks it, and can still make reports

    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = (folder / LOCK).open("a")
    except OSError as error:
        raise InputError(f"{folder} cannot hold results: {error.strerror}") from None
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"another comparison is running in {folder}") from None
        except OSError:
            # Some clusters' file systems have no locks. A marker file in their place would
            # outlast a job that is killed, and keep it from resuming.
            pass
        else:
            for stale in folder.glob(f"{SCRATCH_PREFIX}*"):
                shutil.rmtree(stale, ignore_errors=True)
        yield
