"""The buffered asynchronous message queue, with termination detection."""

from collections.abc import Callable

import numpy as np

from mwis.arrays import AnyArray, Int64Array, Rows
from mwis.comm.communicator import Communicator
from mwis.comm.routing import group_by_rank


class MessageQueue:
    """Rows of `width` integers, first in, first out between each pair of ranks.

    A rank's rows for one destination are held until there are `buffer_size` of them, or until
    `flush`. Every rank must create the queue, and use it until `terminated` is true.
    """

    def __init__(self, comm: Communicator, width: int, buffer_size: int) -> None:
        self.comm = comm
        self._width = width
        self._buffer_size = buffer_size
        self._channel = comm.open_channel()
        self._buffers: dict[int, list[Rows]] = {}
        self._sent = 0
        self._received = 0
        self._probe: Callable[[], Int64Array | None] | None = None
        self._last_totals: list[int] | None = None

    def post(self, destinations: AnyArray, rows: Rows) -> None:
        """Buffer a copy of each row for its destination, which is another rank."""
        if len(rows) == 0:
            return
        if self.comm.size == 2:
            return self._hold(1 - self.comm.rank, rows.copy())
        order, counts = group_by_rank(destinations, self.comm.size)
        rows = rows.take(order, axis=0)
        start = 0
        for rank in counts.nonzero()[0].tolist():
            self._hold(rank, rows[start : start + counts[rank]])
            start += counts[rank]

    def _hold(self, rank: int, rows: Rows) -> None:
        buffer = self._buffers.setdefault(rank, [])
        buffer.append(rows)
        if sum(map(len, buffer)) >= self._buffer_size:
            self._send(rank)

    def flush(self) -> None:
        for rank in list(self._buffers):
            self._send(rank)

    def _send(self, rank: int) -> None:
        parts = self._buffers.pop(rank)
        rows = parts[0] if len(parts) == 1 else np.concatenate(parts)
        self.comm.send(rank, self._channel, rows.reshape(-1))
        self._sent += 1

    def poll(self) -> Rows | None:
        """The rows that have arrived, if any."""
        arrived = []
        while (words := self.comm.poll(self._channel)) is not None:
            arrived.append(words)
        if not arrived:
            return None
        self._received += len(arrived)
        return (arrived[0] if len(arrived) == 1 else np.concatenate(arrived)).reshape(
            -1, self._width
        )

    def terminated(self) -> bool:
        """Whether every rank is idle with nothing in flight. Call it only while idle.

        Never blocks. Two successive sums of the sent and received counts that agree, and
        balance, show that nothing happened between them (Mattern's four counters).
        """
        self.flush()
        if self._probe is None:
            self.comm.traffic.rounds += 1
            self._probe = self.comm.start_sum(np.array([self._sent, self._received], np.int64))
        if (result := self._probe()) is None:
            return False
        self._probe = None
        previous, self._last_totals = self._last_totals, result.tolist()
        sent, received = map(int, result)
        return sent == 0 or (sent == received and previous == self._last_totals)
