"""What algorithms may ask of the machine, and its one-rank form."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from typing import Literal, TypeVar

import numpy as np

from mwis.arrays import AnyArray, Int64Array
from mwis.errors import InputError

T = TypeVar("T")
Operation = Literal["sum", "min", "max"]


@dataclass
class Traffic:
    """What one rank has sent to others. A round is an all-to-all or a termination probe."""

    messages: int = 0
    bytes: int = 0
    rounds: int = 0


class Communicator(ABC):
    """A group of ranks. All methods but `send`, `poll` and `idle` are collective."""

    def __init__(self, rank: int, size: int) -> None:
        self.rank = rank
        self.size = size
        self.traffic = Traffic()
        self._channels_opened = 0

    @abstractmethod
    def allreduce(self, values: AnyArray, operation: Operation = "sum") -> AnyArray:
        """The element-wise combination of every rank's numbers."""

    @abstractmethod
    def allgather(self, value: T) -> list[T]:
        """Every rank's small Python object. Not for data per vertex or edge."""

    @abstractmethod
    def broadcast(self, value: T, root: int = 0) -> T:
        """The root's Python object or array."""

    @abstractmethod
    def _exchange(self, rows: AnyArray, counts: Int64Array) -> tuple[AnyArray, Int64Array]: ...

    @abstractmethod
    def _send(self, destination: int, channel: int, words: Int64Array) -> None: ...

    @abstractmethod
    def poll(self, channel: int) -> Int64Array | None:
        """The words of one message that has arrived, first in, first out for each sender."""

    @abstractmethod
    def start_sum(self, values: Int64Array) -> Callable[[], Int64Array | None]:
        """Begin a non-blocking sum. The returned function gives None until it is complete."""

    @abstractmethod
    def idle(self) -> None:
        """Yield the core while waiting for other ranks."""

    def latency(self) -> float:
        """The seconds of an empty collective on a real network; the same on all ranks."""
        return 0.0

    def sum(self, value: int) -> int:
        return int(self.allreduce(np.array([value], np.int64))[0])

    def max(self, value: int) -> int:
        return int(self.allreduce(np.array([value], np.int64), "max")[0])

    def min(self, value: int) -> int:
        return int(self.allreduce(np.array([value], np.int64), "min")[0])

    def any(self, flag: bool) -> bool:
        return self.sum(int(flag)) > 0

    def barrier(self) -> None:
        self.sum(0)

    def exchange(self, rows: AnyArray, counts: Int64Array) -> tuple[AnyArray, Int64Array]:
        """All-to-all: the first counts[0] rows go to rank 0, and so on.

        Returns the rows received, in the order of their senders, and the count from each. One
        rank gets its own array back, not a copy.
        """
        if self.size == 1:
            return rows, counts
        own = int(counts[self.rank])
        self.traffic.rounds += 1
        self.traffic.messages += int(np.count_nonzero(counts)) - (own > 0)
        self.traffic.bytes += rows[own:].nbytes
        return self._exchange(np.ascontiguousarray(rows), counts)

    def gather(self, rows: AnyArray, root: int = 0) -> AnyArray:
        """All ranks' rows on the root, in rank order; no rows elsewhere."""
        counts = np.zeros(self.size, np.int64)
        counts[root] = len(rows)
        return self.exchange(rows, counts)[0]

    def concatenate(self, rows: AnyArray) -> AnyArray:
        """All ranks' rows on every rank. For data known to be small."""
        return self.broadcast(self.gather(rows))

    def open_channel(self) -> int:
        """A tag that keeps an asynchronous phase's messages apart from the next phase's."""
        self._channels_opened += 1
        return self._channels_opened % 1024 + 1

    def send(self, destination: int, channel: int, words: Int64Array) -> None:
        """Send without waiting. The caller must leave the array alone afterwards."""
        self.traffic.messages += 1
        self.traffic.bytes += words.nbytes
        self._send(destination, channel, words)

    @contextmanager
    def agreeing_on_errors(self) -> Iterator[None]:
        """Raise the lowest rank's InputError on every rank. The body must not communicate."""
        failure = None
        try:
            yield
        except InputError as error:
            failure = error
        if self.any(failure is not None):
            raise next(error for error in self.allgather(failure) if error is not None)


class SingleRank(Communicator):
    """One rank, with no MPI."""

    def __init__(self) -> None:
        super().__init__(rank=0, size=1)

    def allreduce(self, values: AnyArray, operation: Operation = "sum") -> AnyArray:
        return values.copy()

    def sum(self, value: int) -> int:
        return int(value)

    max = min = sum

    def agreeing_on_errors(self) -> AbstractContextManager[None]:  # type: ignore[override]
        return nullcontext()

    def allgather(self, value: T) -> list[T]:
        return [value]

    def broadcast(self, value: T, root: int = 0) -> T:
        return value

    def _exchange(self, rows: AnyArray, counts: Int64Array) -> tuple[AnyArray, Int64Array]:
        return rows, counts

    def _send(self, destination: int, channel: int, words: Int64Array) -> None:
        raise ValueError("a single rank has nobody to send to")

    def poll(self, channel: int) -> Int64Array | None:
        return None

    def start_sum(self, values: Int64Array) -> Callable[[], Int64Array | None]:
        return values.copy

    def idle(self) -> None:
        """There is nobody to wait for."""
