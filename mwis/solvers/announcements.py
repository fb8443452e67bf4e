"""Telling the ranks that hold a vertex as a ghost what has become of it."""

import numpy as np

from mwis.arrays import NONE, Int32Array, Int64Array, Rows
from mwis.graph.partitioned import Graph
from mwis.jit import Struct, entry, kernel


class Announcements(Struct):
    """An outbox with room to announce each owned vertex once to each of its replicas.

    A message is one word: 31 bits of news, then the replica's local id on its rank.
    """

    first_replica: Int32Array  # of each owned vertex; empty if no vertex has one
    next_replica: Int32Array
    replica_ranks: Int32Array
    replica_ids: Int64Array
    destinations: Int32Array
    messages: Int64Array
    count: int = 0

    def take(self) -> tuple[Int32Array, Rows]:
        count, self.count = self.count, 0
        return self.destinations[:count], self.messages[:count, None]


@entry
def link_replicas(box: Announcements, vertices: Int32Array) -> None:
    for replica in range(len(vertices)):
        box.next_replica[replica] = box.first_replica[vertices[replica]]
        box.first_replica[vertices[replica]] = replica


@kernel
def announce(box: Announcements, v: int, news: int) -> None:
    replica = box.first_replica[v] if v < len(box.first_replica) else NONE
    while replica != NONE:
        box.destinations[box.count] = box.replica_ranks[replica]
        box.messages[box.count] = news << 32 | box.replica_ids[replica]
        box.count += 1
        replica = box.next_replica[replica]


@kernel
def read_announcement(message: int) -> tuple[int, int]:
    """The ghost and the news."""
    return message & 0xFFFFFFFF, message >> 32


def announcements_for(graph: Graph) -> Announcements:
    """Collective."""
    comm = graph.comm
    vertices, ranks, ids = np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0, np.int64)
    if comm.size > 1:
        vertices, counts = graph.replicas
        ranks = np.repeat(np.arange(comm.size, dtype=np.int32), counts)
        # A rank numbers its ghosts consecutively, owner by owner.
        ghost_starts = graph.owned + np.searchsorted(graph.ghost_ids, graph.boundaries[:-1])
        starts, _ = comm.exchange(ghost_starts, np.ones(comm.size, np.int64))
        ids = np.repeat(starts - (counts.cumsum() - counts), counts) + np.arange(len(vertices))
    box = Announcements(
        first_replica=np.full(graph.owned if len(vertices) else 0, NONE, np.int32),
        next_replica=np.empty_like(vertices),
        replica_ranks=ranks,
        replica_ids=ids,
        destinations=np.empty_like(ranks),
        messages=np.empty_like(ids),
    )
    link_replicas(box, vertices)
    return box
