"""Writing what all ranks hold into one file. Only rank 0 needs to see the file."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any, BinaryIO

import numpy as np

from mwis.comm.communicator import Communicator
from mwis.errors import MwisError
from mwis.reading.text.compression import MODULES, split_compression
from mwis.system.files import PathName, atomic_write

WRITE_SETTINGS: dict[str, dict[str, Any]] = {"gz": {"compresslevel": 6}, "zst": {"closefd": False}}


@contextmanager
def packed_write(path: PathName) -> Iterator[BinaryIO]:
    """An atomic write, compressed if the extension asks for it."""
    _, compression = split_compression(path)
    with atomic_write(path) as file:
        if compression is None:
            yield file
            return
        settings = WRITE_SETTINGS.get(compression, {})
        with import_module(MODULES[compression]).open(file, "wb", **settings) as stream:
            yield stream


def write_on_root(
    comm: Communicator, write: Callable[[], None], incoming: Iterable[bytes] = ()
) -> None:
    """Call `write` on rank 0, and raise its failure on every rank. Collective.

    `incoming` is what `write` takes from all ranks. They are heard out after a failure too.
    """
    failure = None
    if comm.rank == 0:
        try:
            write()
        except MwisError as error:
            failure = error
    for _ in incoming if comm.size > 1 else ():
        pass
    if (failure := comm.broadcast(failure)) is not None:
        raise failure


def write_in_rank_order(
    comm: Communicator, path: PathName, sections: Iterable[Iterable[bytes]], header: bytes = b""
) -> None:
    """The header, then for each section every rank's pieces in turn. Atomic and collective."""
    pieces = (piece for section in sections for piece in pieces_on_root(comm, iter(section)))

    def write() -> None:
        with packed_write(path) as stream:
            stream.write(header)
            for piece in pieces:
                stream.write(piece)

    write_on_root(comm, write, pieces)


def pieces_on_root(comm: Communicator, own: Iterator[bytes]) -> Iterator[bytes]:
    for sender in range(comm.size):
        while True:
            piece = next(own, None) if comm.rank == sender else None
            if not comm.any(piece is not None):
                break
            yield comm.gather(np.frombuffer(piece or b"", np.uint8)).tobytes()
