"""The cache of compiled entries: one checksummed file each, in the user's cache directory.

A file's name holds a hash of everything its code depends on, so it never goes stale. Without a
writable directory, or with a damaged file, entries are simply compiled again.
"""

import hashlib
import os
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.compiler import CompileResult
from numba.core.registry import cpu_target
from numba.core.serialize import dumps

from mwis.system.environment import launched_rank
from mwis.system.files import cache_root

CHECKSUM_BYTES = hashlib.sha256().digest_size


def cache_folder() -> Path:
    return cache_root() / "kernels"


@cache
def toolchain() -> str:
    """What all compiled code depends on: versions, processor, settings and this package."""
    sources = [path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))]
    processor = cpu_target.target_context.codegen().magic_tuple()
    facts = (sys.version, numba.__version__, numba.config.BOUNDSCHECK, processor, sources)
    return hashlib.sha256(repr(facts).encode()).hexdigest()


def load_or_compile(name: str, fingerprint: str, compile_now: Callable[[], Any]) -> Any:
    """An entry's compile result. Of several processes one compiles while the others wait."""
    key = hashlib.sha256((toolchain() + fingerprint).encode()).hexdigest()[:24]
    path = cache_folder() / f"{name}-{key}.bin"
    if (result := read(path)) is not None:
        return result
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
    announce_compiling()
    with exclusively(path):
        if (result := read(path)) is None:
            result = compile_now()
            write(path, result)
    return result


def read(path: Path) -> Any:
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    checksum, payload = stored[:CHECKSUM_BYTES], stored[CHECKSUM_BYTES:]
    if hashlib.sha256(payload).digest() != checksum:
        return None
    return CompileResult._rebuild(cpu_target.target_context, *pickle.loads(payload))


def write(path: Path, result: Any) -> None:
    # Written in place: the lock keeps other writers out, and the checksum tells a partial file.
    # Callees' environments serve object mode only, and unpickling them imports half of numba.
    *parts, _environments = result._reduce()
    payload = dumps((*parts, ()))
    with suppress(OSError):
        path.write_bytes(hashlib.sha256(payload).digest() + payload)


@contextmanager
def exclusively(path: Path) -> Iterator[None]:
    from filelock import FileLock

    with ExitStack() as stack:
        with suppress(OSError, NotImplementedError):
            stack.enter_context(FileLock(path.with_suffix(".lock")))
        yield


@cache
def announce_compiling() -> None:
    folder = cache_folder()
    if os.access(folder, os.W_OK):
        outlook = "this happens once"
    else:
        outlook = f"{folder} is not writable, so set MWIS_CACHE_DIR to keep the result"
    if not launched_rank():
        print(f"mwis: compiling; {outlook}", file=sys.stderr, flush=True)
