"""Luby's algorithms A and B on blocks of vertices, after Mahankali and Xu's MPI version V3.

In each round the active vertices get distinct keys; one whose key is below its neighbours'
joins the set, and leaves the graph with them. A draws the keys afresh. B marks a vertex with
probability 1 / (2 degree), and keys the marked ones by falling degree, then rising id.

A step sends one message to a rank that an active edge leads to, and none to any other.
"""

from collections.abc import Callable

import numpy as np

from mwis.algorithm import Options, Solution
from mwis.arrays import NONE, BoolArray, Int32Array, Int64Array
from mwis.baselines.adjacency import Adjacency, adjacency_of, neighbours_of
from mwis.baselines.priorities import PRIORITY_LIMIT, priority, salt_of
from mwis.baselines.rounds import run_rounds
from mwis.comm.routing import deliver
from mwis.graph.partitioned import Graph
from mwis.jit import Struct, entry
from mwis.solvers.announcements import (
    Announcements,
    announce,
    announcements_for,
    read_announcement,
)

UNMARKED = PRIORITY_LIMIT
REMOVED = PRIORITY_LIMIT + 1


class Block(Struct):
    graph: Adjacency
    ghost_ids: Int64Array
    ghost_owners: Int32Array
    first: int
    n: int
    keys: Int64Array  # of owned vertices, then ghosts
    chosen: BoolArray
    active: Int32Array  # the owned vertices that were in the graph when the round began
    announcements: Announcements


@entry
def find_links(block: Block, linked: BoolArray, links: int) -> None:
    """Flag the ranks that an active edge leads to. There are at most `links` of them."""
    owned = len(block.chosen)
    for v in block.active:
        if links == 0:
            return
        if block.announcements.first_replica[v] == NONE:
            continue
        for u in neighbours_of(block.graph, v):
            if u >= owned and block.keys[u] != REMOVED:
                links -= not linked[block.ghost_owners[u - owned]]
                linked[block.ghost_owners[u - owned]] = True


@entry
def draw_priorities(block: Block, salt: int) -> None:
    for v in block.active:
        block.keys[v] = priority(salt, block.first + v)
    for ghost, global_id in enumerate(block.ghost_ids, len(block.chosen)):
        if block.keys[ghost] != REMOVED:
            block.keys[ghost] = priority(salt, global_id)


@entry
def draw_marks(block: Block, salt: int) -> None:
    """Mark owned vertices, and announce the degrees of the marked."""
    keys = block.keys
    for ghost in range(len(block.chosen), len(keys)):
        keys[ghost] = max(keys[ghost], UNMARKED)
    for v in block.active:
        degree = 0
        for u in neighbours_of(block.graph, v):
            degree += keys[u] != REMOVED
        keys[v] = UNMARKED
        if 2.0 * degree * priority(salt, block.first + v) < PRIORITY_LIMIT:
            keys[v] = block.first + v - degree * block.n
            announce(block.announcements, v, degree)


@entry
def mark_ghosts(block: Block, messages: Int64Array) -> None:
    for message in messages:
        ghost, degree = read_announcement(message)
        block.keys[ghost] = block.ghost_ids[ghost - len(block.chosen)] - degree * block.n


@entry
def choose_local_minima(block: Block) -> None:
    keys = block.keys
    for v in block.active:
        if keys[v] == UNMARKED:
            continue
        for u in neighbours_of(block.graph, v):
            if keys[u] < keys[v]:
                break
        else:
            block.chosen[v] = True


@entry
def remove_neighbourhoods(block: Block, ghosts: Int32Array) -> int:
    """Remove the newly chosen and their neighbours; list the ghosts among these and count them."""
    keys, owned = block.keys, len(block.chosen)
    count = 0
    for v in block.active:
        if block.chosen[v]:
            keys[v] = REMOVED
            for u in neighbours_of(block.graph, v):
                if u >= owned and keys[u] != REMOVED:
                    ghosts[count] = u - owned
                    count += 1
                keys[u] = REMOVED
    return count


@entry
def retire_removed(block: Block) -> int:
    """Announce the removed vertices, move the others to the front of `active` and count them."""
    count = 0
    for v in block.active:
        if block.keys[v] == REMOVED:
            announce(block.announcements, v, 0)
        else:
            block.active[count] = v
            count += 1
    return count


class LubyA:
    def __init__(self, graph: Graph, seed: int) -> None:
        self.graph = graph
        self.seed = seed
        self.chosen = np.zeros(graph.owned, np.bool_)
        self.linked = np.bincount(graph.ghost_owners, minlength=graph.comm.size) > 0
        self.block = Block(
            graph=adjacency_of(graph),
            ghost_ids=graph.ghost_ids,
            ghost_owners=graph.ghost_owners,
            first=graph.first,
            n=graph.n,
            keys=np.zeros(len(graph.weights), np.int64),
            chosen=self.chosen,
            active=np.arange(graph.owned, dtype=np.int32),
            announcements=announcements_for(graph),
        )

    def active_count(self) -> int:
        return len(self.block.active)

    def steps(self) -> list[Callable[[int], None]]:
        return [self.draw, self.select, self.remove, self.update]

    def draw(self, round_number: int) -> None:
        draw_priorities(self.block, salt_of(self.seed, round_number))

    def select(self, round_number: int) -> None:
        choose_local_minima(self.block)

    def remove(self, round_number: int) -> None:
        graph = self.graph
        ghosts = np.empty(len(graph.ghost_ids), np.int32)
        ghosts = ghosts[: remove_neighbourhoods(self.block, ghosts)]
        removed = deliver(graph.comm, graph.ghost_owners[ghosts], graph.ghost_ids[ghosts])
        self.block.keys[removed - graph.first] = REMOVED

    def update(self, round_number: int) -> None:
        self.block.active = self.block.active[: retire_removed(self.block)]
        self.block.keys[self.exchange_announcements()] = REMOVED
        links = int(self.linked.sum())
        self.linked[:] = False
        find_links(self.block, self.linked, links)

    def exchange_announcements(self) -> Int64Array:
        ranks, messages = self.block.announcements.take()
        wanted = self.linked[ranks]
        return deliver(self.graph.comm, ranks[wanted], messages.reshape(-1)[wanted])


class LubyB(LubyA):
    def draw(self, round_number: int) -> None:
        draw_marks(self.block, salt_of(self.seed, round_number))
        mark_ghosts(self.block, self.exchange_announcements())


def luby_a(graph: Graph, options: Options) -> Solution:
    return run_rounds(graph, options, LubyA(graph, options.seed))


def luby_b(graph: Graph, options: Options) -> Solution:
    return run_rounds(graph, options, LubyB(graph, options.seed))
