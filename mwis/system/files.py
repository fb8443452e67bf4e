"""Writing files so that a full disk or a kill leaves the old file, or none, but never half of one.

The path "-" is standard output. Devices and pipes cannot be replaced, so they are written directly.
"""

import os
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from mwis.errors import InputError, RunError

PathName = str | os.PathLike[str]

STANDARD_STREAM = "-"


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def cache_root() -> Path:
    from platformdirs import user_cache_path

    return Path(os.environ.get("MWIS_CACHE_DIR") or user_cache_path("mwis"))


def check_writable(path: PathName) -> None:
    """Refuse a path that `atomic_write` could not write, and leave nothing behind."""
    if os.fspath(path) == STANDARD_STREAM:
        return
    try:
        if not os.fspath(path):
            raise InputError("cannot write a file whose name is empty")
        if Path(path).is_dir() or os.fspath(path).endswith(os.sep):
            raise InputError(f"cannot write {path}: it is a folder")
        if Path(path).exists() and not os.access(path, os.W_OK):
            raise InputError(f"cannot write {path}: it is read-only")
        if not is_special(path):
            draft = draft_beside(Path(os.path.realpath(path)))
            draft.touch(exist_ok=False)
            draft.unlink()
    except FileNotFoundError:
        raise InputError(f"cannot write {path}: its folder does not exist") from None
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def check_output(path: PathName, others: Iterable[str | None]) -> None:
    """The path must be writable, and by no link one of the command's other files."""
    check_writable(path)
    if os.fspath(path) == STANDARD_STREAM or is_special(path):
        return
    if any(other and is_same_file(path, other) for other in others):
        raise InputError(f"cannot write {path}: this command needs it as an input or other output")


def is_same_file(path: PathName, other: str) -> bool:
    with suppress(OSError, ValueError):
        status = os.fstat(0) if other == STANDARD_STREAM else Path(other).stat()
        return os.path.samestat(Path(path).stat(), status)
    return os.path.realpath(path) == os.path.realpath(other)


@contextmanager
def atomic_write(path: PathName) -> Iterator[BinaryIO]:
    """A stream whose bytes take the path's place only if the block ends without an exception."""
    check_writable(path)
    try:
        if os.fspath(path) == STANDARD_STREAM:
            sys.stdout.flush()
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
        elif is_special(path):
            with Path(path).open("wb") as stream:
                yield stream
        else:
            with replacing(Path(os.path.realpath(path))) as stream:
                yield stream
    except OSError as error:
        raise RunError(f"cannot write {path}: {error.strerror or error}") from None


def write_text(path: PathName, text: str) -> None:
    with atomic_write(path) as stream:
        stream.write(text.encode(errors="backslashreplace"))


@contextmanager
def replacing(target: Path) -> Iterator[BinaryIO]:
    draft = draft_beside(target)
    try:
        with draft.open("xb") as stream:
            with suppress(OSError):
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def draft_beside(target: Path) -> Path:
    return target.with_name(f".{target.name[:40]}.{os.urandom(4).hex()}.part")


def is_special(path: PathName) -> bool:
    return Path(path).exists() and not Path(path).is_file()
