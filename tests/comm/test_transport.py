import numpy as np
import pytest

from mwis.comm.simulated import simulate
from mwis.comm.transport import Asynchronous, Synchronous
from mwis.errors import InputError
from tests.support import mpiexec

TRANSPORTS = [Synchronous(), Asynchronous(1), Asynchronous(50)]


class Relay:
    """Passes each token on to the next rank until its hops are used up."""

    width = 1

    def __init__(self, comm):
        self.next_rank = (comm.rank + 1) % comm.size
        self.held = list(range(10))
        self.outbox = []
        self.received = 0

    def advance(self):
        if self.held and (hops := self.held.pop()):
            self.outbox.append(hops - 1)
        return bool(self.held)

    def take_outbox(self):
        rows, self.outbox = np.array(self.outbox, np.int64).reshape(-1, 1), []
        return np.full(len(rows), self.next_rank), rows

    def receive(self, rows):
        self.held += rows[:, 0].tolist()
        self.received += len(rows)


def relay_everything(comm):
    for transport in TRANSPORTS * 2:
        relay = Relay(comm)
        transport.run(comm, relay)
        assert relay.received == sum(range(10))


def test_transports_end_only_when_everything_has_arrived():
    for seed in range(30):
        simulate(2 + seed % 6, relay_everything, seed)


def test_the_asynchronous_transport_uses_no_all_to_all():
    def program(comm):
        comm.exchange = comm.allreduce = None
        relay = Relay(comm)
        Asynchronous(4).run(comm, relay)
        return relay.received

    assert simulate(3, program) == [45] * 3


def test_one_ranks_input_error_reaches_all():
    def program(comm):
        with pytest.raises(InputError, match="rank 1"), comm.agreeing_on_errors():
            if comm.rank:
                raise InputError(f"rank {comm.rank}")

    simulate(3, program)


def test_real_ranks_relay_and_split_large_exchanges():
    assert mpiexec(3, "-m", "tests.comm.test_transport").count("ok") == 3


if __name__ == "__main__":
    from mwis.comm import mpi
    from mwis.system.environment import usable_cores

    world = mpi.MpiCommunicator()
    assert world.crowded == (world.size > usable_cores())
    for world.crowded in (True, False):
        relay_everything(world)
        assert world.allgather(world.broadcast(world.rank)) == [0] * 3
    mpi.LARGEST_MESSAGE_BYTES = 24
    rows, counts = world.exchange(np.full((30, 2), world.rank), np.full(3, 10))
    assert rows[:, 1].tolist() == [0] * 10 + [1] * 10 + [2] * 10
    assert counts.tolist() == [10] * 3
    world.close()
    print("ok")
