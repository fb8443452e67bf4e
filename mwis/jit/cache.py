"""The cache of code that was not shipped: a checksummed file for each entry.

A file's name holds a hash of everything its code depends on, so it never goes stale. Without a
writable directory, or with a damaged file, entries are simply compiled again.
"""

import hashlib
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

from mwis.system.environment import launched_rank
from mwis.system.files import cache_root

CHECKSUM_BYTES = hashlib.sha256().digest_size


def cache_folder() -> Path:
    return cache_root() / "kernels"


def cached(name: str, make: Callable[[], bytes], on_miss: Callable[[], None]) -> bytes:
    """Of several processes one makes the code while the others wait."""
    path = cache_folder() / name
    if (code := read(path)) is not None:
        return code
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
    on_miss()
    with exclusively(path):
        if (code := read(path)) is None:
            code = make()
            # In place: the lock keeps other writers out, and the checksum tells a partial file.
            with suppress(OSError):
                path.write_bytes(hashlib.sha256(code).digest() + code)
    return code


def read(path: Path) -> bytes | None:
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    checksum, code = stored[:CHECKSUM_BYTES], stored[CHECKSUM_BYTES:]
    return code if hashlib.sha256(code).digest() == checksum else None


@contextmanager
def exclusively(path: Path) -> Iterator[None]:
    from filelock import FileLock

    with ExitStack() as stack:
        with suppress(OSError, NotImplementedError):
            stack.enter_context(FileLock(path.with_suffix(".lock")))
        yield


@cache
def announce_compiling(reason: str) -> None:
    folder = cache_folder()
    if os.access(folder, os.W_OK):
        outlook = "this happens once"
    else:
        outlook = f"{folder} is not writable, so set MWIS_CACHE_DIR to keep the result"
    if not launched_rank():
        because = f", because {reason}" if reason else ""
        print(f"mwis: compiling{because}; {outlook}", file=sys.stderr, flush=True)
