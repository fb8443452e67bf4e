"""Files beside an output. The user has not named them, so only those that we wrote are replaced.

They have no room for a signature, so the microseconds of a file's time are set to its checksum.
An edit, or a file from elsewhere, then shows.
"""

import os
import zlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from mwis.errors import InputError
from mwis.system.files import atomic_write, check_output

MICROSECONDS = 10**6


def mark_of(content: bytes) -> int:
    """Never 0, which a file system with whole seconds would give every file."""
    return zlib.crc32(content) % (MICROSECONDS - 1) + 1


def check_side_file(path: str, content: bytes, inputs: Iterable[str | None]) -> None:
    with suppress(OSError):
        if Path(path).is_file() and Path(path).read_bytes() == content:
            return
    check_output(path, inputs)
    if os.path.lexists(path) and not is_ours(Path(path)):
        raise InputError(
            f"cannot write {path}: mwis did not write the file that is there; "
            "move it, or choose another name for the graph"
        )


def is_ours(path: Path) -> bool:
    with suppress(OSError):
        mark = path.stat().st_mtime_ns // 1000 % MICROSECONDS
        return path.is_file() and mark == mark_of(path.read_bytes())
    return False


def write_side_file(path: str, content: bytes) -> None:
    """A file that has this content already is left as it is, and stays its owner's."""
    with suppress(OSError):
        if Path(path).read_bytes() == content:
            return
    with atomic_write(path) as stream:
        stream.write(content)
    with suppress(OSError):
        second_before = Path(path).stat().st_mtime_ns // 10**9 - 1
        moment = 1000 * (second_before * MICROSECONDS + mark_of(content))
        os.utime(path, ns=(moment, moment))
