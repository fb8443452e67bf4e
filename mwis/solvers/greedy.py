"""Distributed greedy (GS and GA), and the greedy pass that makes any set maximal.

A vertex joins once its static rating beats all its undecided neighbours', ties going to the
lower global id. That is the sequential greedy set, whatever the ranks and the schedule.

Nothing is sorted. A vertex reads its list until it meets a better undecided neighbour, waits
for that one alone, and later reads on from there, so the work is linear. A decided vertex's
rating is overwritten by IN or OUT, which beat and lose to every rating.
"""

from dataclasses import dataclass

import numpy as np

from mwis.algorithm import Clock, Options, Solution
from mwis.arrays import NONE, AnyArray, BoolArray, Int32Array, Int64Array, Rows
from mwis.comm.transport import Asynchronous, Synchronous, Transport
from mwis.graph.partitioned import Graph
from mwis.jit import SLICE, Struct, entry, kernel, span
from mwis.solvers.announcements import (
    Announcements,
    announce,
    announcements_for,
    read_announcement,
)
from mwis.solvers.free_vertices import add_locally, free_vertices, maximise_hastily

IN = np.iinfo(np.int64).max
OUT = np.iinfo(np.int64).min


class Greedy(Struct):
    offsets: Int64Array
    neighbours: Int32Array
    ratings: Int64Array  # of owned vertices, then ghosts
    first_waiter: Int32Array
    next_waiter: Int32Array  # also links the woken vertices
    cursors: Int32Array  # how much of its list a waiting vertex has read
    announcements: Announcements
    lower_ghosts_end: int
    first_woken: int = NONE
    first_unvisited: int = 0


@kernel
def decide(greedy: Greedy, v: int, outcome: int) -> None:
    greedy.ratings[v] = outcome
    announce(greedy.announcements, v, 1 if outcome == IN else 0)
    waiter = greedy.first_waiter[v]
    greedy.first_waiter[v] = NONE
    while waiter != NONE:
        following = greedy.next_waiter[waiter]
        greedy.next_waiter[waiter] = greedy.first_woken
        greedy.first_woken = waiter
        waiter = following


@kernel
def visit(greedy: Greedy, v: int) -> int:
    """Decide v, or make it wait for a better neighbour. Returns the work done."""
    ratings, owned = greedy.ratings, len(greedy.cursors)
    rating, cursor = ratings[v], greedy.cursors[v]
    neighbours = span(
        greedy.neighbours, greedy.offsets[v], greedy.offsets[v + 1] - greedy.offsets[v]
    )
    for i in range(cursor, len(neighbours)):
        u = neighbours[i]
        if ratings[u] < rating:
            continue
        if ratings[u] == IN:
            decide(greedy, v, OUT)
            return i - int(cursor)
        if ratings[u] > rating or u < v or owned <= u < greedy.lower_ghosts_end:
            greedy.cursors[v] = i
            greedy.next_waiter[v] = greedy.first_waiter[u]
            greedy.first_waiter[u] = v
            return i - int(cursor)
    decide(greedy, v, IN)
    for u in neighbours:
        if ratings[u] != OUT:
            decide(greedy, u, OUT)
    return len(neighbours)


@entry
def visit_some(greedy: Greedy, budget: int) -> bool:
    """Returns whether vertices are left to visit."""
    while budget > 0:
        if greedy.first_woken != NONE:
            v = greedy.first_woken
            greedy.first_woken = greedy.next_waiter[v]
        elif greedy.first_unvisited < len(greedy.cursors):
            v = greedy.first_unvisited
            greedy.first_unvisited += 1
        else:
            return False
        if greedy.ratings[v] != OUT:
            budget -= 1 + visit(greedy, v)
    return True


@entry
def decide_ghosts(greedy: Greedy, messages: Int64Array) -> None:
    for message in messages:
        ghost, joined = read_announcement(message)
        decide(greedy, ghost, IN if joined else OUT)


@entry
def subtract_neighbours(
    offsets: Int64Array, neighbours: Int32Array, weights: Int64Array, ratings: Int64Array
) -> None:
    for v in range(len(ratings)):
        rating = ratings[v]
        for i in range(offsets[v], offsets[v + 1]):
            rating -= weights[neighbours[i]]
        ratings[v] = rating


@entry
def has_listed_ghost(
    offsets: Int64Array, neighbours: Int32Array, vertices: Int64Array, listed: BoolArray
) -> bool:
    owned = len(offsets) - 1
    for v in vertices:
        for u in span(neighbours, offsets[v], offsets[v + 1] - offsets[v]):
            if u >= owned and listed[u]:
                return True
    return False


@dataclass
class GreedyProcess:
    greedy: Greedy
    clock: Clock
    timed_out: bool = False
    width: int = 1

    def advance(self) -> bool:
        self.timed_out = self.clock.expired()
        return not self.timed_out and visit_some(self.greedy, SLICE)

    def take_outbox(self) -> tuple[AnyArray, Rows]:
        return self.greedy.announcements.take()

    def receive(self, rows: Rows) -> None:
        decide_ghosts(self.greedy, rows.reshape(-1))


def choose_by_rating(
    graph: Graph, ratings: Int64Array, transport: Transport, clock: Clock
) -> tuple[BoolArray, bool]:
    """The greedy set, or a part of it if this rank ran out of time. Uses up the ratings."""
    ratings = graph.with_ghosts(ratings)
    greedy = Greedy(
        offsets=graph.offsets,
        neighbours=graph.neighbours,
        ratings=ratings,
        first_waiter=np.full(len(ratings), NONE, np.int32),
        next_waiter=np.empty(graph.owned, np.int32),
        cursors=np.zeros(graph.owned, np.int32),
        announcements=announcements_for(graph),
        lower_ghosts_end=graph.lower_ghosts_end,
    )
    process = GreedyProcess(greedy, clock)
    transport.run(graph.comm, process)
    return ratings[: graph.owned] == IN, process.timed_out


def maximise(graph: Graph, chosen: BoolArray, transport: Transport) -> BoolArray:
    """An independent set with free vertices added, heaviest first, but none of negative weight.

    Collective. Returns a new array.
    """
    free, grades = free_vertices(graph, chosen)
    if not compete_across_ranks(graph, free):
        return add_locally(graph, chosen, free, grades)  # the same set, sooner
    ratings = np.full(graph.owned, OUT)
    ratings[free] = grades
    return chosen | choose_by_rating(graph, ratings, transport, Clock())[0]


def compete_across_ranks(graph: Graph, vertices: Int64Array) -> bool:
    """Whether a cut edge joins two of the ranks' listed vertices. Collective."""
    if graph.comm.size == 1 or not graph.comm.any(len(vertices) > 0):
        return False
    listed = np.zeros(graph.owned, np.bool_)
    listed[vertices] = True
    found = has_listed_ghost(graph.offsets, graph.neighbours, vertices, graph.with_ghosts(listed))
    return graph.comm.any(found)


def finish(graph: Graph, chosen: BoolArray, timed_out: bool) -> Solution:
    """The solution of a run whose set is maximal unless some rank ran out of time."""
    if graph.comm.any(timed_out):
        return Solution(maximise_hastily(graph, chosen), timed_out=True)
    return Solution(chosen)


def greedy_solution(graph: Graph, rating: str, transport: Transport, clock: Clock) -> Solution:
    ratings = graph.owned_weights.copy()
    if rating == "weight-diff":
        subtract_neighbours(graph.offsets, graph.neighbours, graph.weights, ratings)
    return finish(graph, *choose_by_rating(graph, ratings, transport, clock))


def greedy_set(graph: Graph, rating: str, transport: Transport) -> BoolArray:
    """The greedy set by one of `RATINGS`, as a flag for each owned vertex. Collective."""
    return greedy_solution(graph, rating, transport, Clock()).chosen


def gs(graph: Graph, options: Options) -> Solution:
    return greedy_solution(graph, options.rating, Synchronous(), options.clock)


def ga(graph: Graph, options: Options) -> Solution:
    return greedy_solution(graph, options.rating, Asynchronous(options.buffer_size), options.clock)
