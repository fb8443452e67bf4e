"""Handing out a stream that cannot be split, piece by piece, as rank 0 unpacks it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from mwis.comm.communicator import Communicator
from mwis.errors import InputError
from mwis.reading.text.source import Source


class Piece(NamedTuple):
    rank: int
    data: bytes
    note: Any = None


class Dealer:
    """In each round one rank gets one piece, and works on it while rank 0 unpacks the next.

    A rank that gives up says so in the next round, so the first fault in the stream ends it.
    """

    def __init__(self, comm: Communicator, pieces: Iterable[Piece]) -> None:
        self.comm, self.over = comm, False
        self._pieces = iter(pieces if comm.rank == 0 else ())

    def __iter__(self) -> Iterator[Piece]:
        comm = self.comm
        while not self.over:
            piece, fault = None, None
            try:
                piece = next(self._pieces, None)
            except (InputError, MemoryError) as error:
                fault = error
            news = comm.allgather((True, piece and piece._replace(data=b"")))
            going, next_up = all(willing for willing, _ in news), news[0][1]
            if not going or next_up is None:
                self.over = True
                if fault is not None and going:
                    raise fault
                return
            data = np.frombuffer(piece.data if piece else b"", np.uint8)
            received, _ = comm.exchange(data, len(data) * (np.arange(comm.size) == next_up.rank))
            if next_up.rank == comm.rank:
                yield next_up._replace(data=received.tobytes())

    def give_up(self) -> None:
        if not self.over:
            self.over = True
            self.comm.allgather((False, None))


@contextmanager
def dealt(comm: Communicator, pieces: Iterable[Piece]) -> Iterator[Dealer]:
    """This rank's pieces. They end early if another rank fails. Collective."""
    dealer = Dealer(comm, pieces)
    try:
        yield dealer
    except (InputError, MemoryError):
        dealer.give_up()
        raise
    dealer.give_up()


def is_dealt(comm: Communicator, source: Source) -> bool:
    return comm.size > 1 and not source.splittable


@contextmanager
def own_blocks(
    comm: Communicator, source: Source, start: int, end: int
) -> Iterator[Iterable[bytes]]:
    """The bytes that this rank asks for. Collective."""
    if not is_dealt(comm, source):
        yield source.blocks(start, end) if start < end else ()
        return
    wanted = [(rank, *span) for rank, span in enumerate(comm.allgather((start, end)))]
    with dealt(comm, cut(source, [span for span in wanted if span[1] < span[2]])) as pieces:
        yield (piece.data for piece in pieces)


def cut(source: Source, wanted: list[tuple[int, int, int]]) -> Iterator[Piece]:
    at = wanted[0][1] if wanted else 0
    for block in source.blocks(at, wanted[-1][2]) if wanted else ():
        for rank, start, end in wanted:
            if start < at + len(block) and at < end:
                yield Piece(rank, block[max(start - at, 0) : end - at])
        at += len(block)
