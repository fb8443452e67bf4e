"""FIX, FIX-Bucket and FIX-PQ: the random-order greedy set, by messages along a DAG.

Kanewala, Zalewski and Lumsdaine, "Parallel Asynchronous Distributed-Memory Maximal Independent
Set Algorithm with Work Ordering", Algorithms 3 to 5. Edges point from lower to higher priority.
A decided vertex tells each successor its state: one predecessor in the set (FIX1) puts a vertex
out (FIX0), and it joins when all its predecessors are out. The variants order this work:

- FIX follows each message at once, depth first, from one source after the other.
- FIX-Bucket has the FIX1 and the FIX0 vertices speak in alternating epochs.
- FIX-PQ acts on FIX1 at once, and queues FIX0 messages by their distance from a source.

A message is one word: the receiver's global id, the distance, and whether the sender joined.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mwis.algorithm import Clock, Options, Solution
from mwis.arrays import NONE, AnyArray, Int32Array, Int64Array, Rows, UInt8Array
from mwis.baselines.priorities import priorities
from mwis.comm.transport import Asynchronous
from mwis.graph.partitioned import Graph
from mwis.jit import SLICE, Struct, entry, kernel, prefetch, span
from mwis.solvers.greedy import finish

# Values of `waiting` for a decided vertex.
FIX1 = 0
FIX0 = -1
# Random priorities keep the DAG shallow but on dense graphs. Longer distances count as this one.
FARTHEST = 255
DISTANCE_BITS = 8
LOOK_AHEAD = 8


class DistanceQueue(Struct):
    """The receivers of FIX0 messages, in a linked list for each distance."""

    receivers: Int32Array
    following: Int64Array
    heads: Int64Array
    direction: int  # 1 to take the nearest first, -1 the farthest
    level: int = 0  # no queued distance comes before this one
    used: int = 0
    size: int = 0


class Fix(Struct):
    offsets: Int64Array
    successors: Int32Array
    waiting: Int32Array  # the predecessors not known to be out, or FIX1 or FIX0
    distances: UInt8Array
    decided: Int32Array  # those from `told` to `decided_count` have yet to tell their successors
    ordered: bool  # whether FIX0 messages go through the queue
    queue: DistanceQueue
    first: int
    ghost_ids: Int64Array
    ghost_owners: Int32Array
    destinations: Int32Array
    messages: Int64Array
    message_count: int = 0
    told: int = 0
    decided_count: int = 0
    epoch_end: int = 0
    received: int = 0
    effective: int = 0


@entry
def orient(fix: Fix, offsets: Int64Array, neighbours: Int32Array, priorities: Int64Array) -> None:
    """List each vertex's successors, count its predecessors, and put the sources in the set."""
    successors = fix.successors
    end = 0
    for v in range(len(fix.waiting)):
        for i in range(offsets[v], offsets[v + 1]):
            # Branching on a coin toss would cost more than the spare write.
            successors[end] = neighbours[i]
            end += priorities[neighbours[i]] > priorities[v]
        fix.offsets[v + 1] = end
        fix.waiting[v] = offsets[v + 1] - offsets[v] - (end - fix.offsets[v])
        if fix.waiting[v] == FIX1:
            fix.decided[fix.decided_count] = v
            fix.decided_count += 1


@kernel
def enqueue(queue: DistanceQueue, v: int, distance: int) -> None:
    queue.receivers[queue.used] = v
    queue.following[queue.used] = queue.heads[distance]
    queue.heads[distance] = queue.used
    if queue.size == 0 or (distance - queue.level) * queue.direction < 0:
        queue.level = distance
    queue.used += 1
    queue.size += 1


@kernel
def dequeue(queue: DistanceQueue) -> int:
    """The next receiver. Its distance is left in `level`."""
    while queue.heads[queue.level] == NONE:
        queue.level += queue.direction
    item = queue.heads[queue.level]
    queue.heads[queue.level] = queue.following[item]
    queue.size -= 1
    return int(queue.receivers[item])


@kernel
def handle(fix: Fix, v: int, sender_joined: bool, distance: int) -> None:
    """Act on a message to an undecided vertex."""
    fix.effective += 1
    fix.waiting[v] = FIX0 if sender_joined else fix.waiting[v] - 1
    if fix.waiting[v] <= FIX1:
        fix.distances[v] = distance
        fix.decided[fix.decided_count] = v
        fix.decided_count += 1


@kernel
def receive(fix: Fix, v: int, sender_joined: bool, distance: int) -> None:
    fix.received += 1
    if fix.waiting[v] <= FIX1:
        return
    if fix.ordered and not sender_joined:
        enqueue(fix.queue, v, distance)
    else:
        handle(fix, v, sender_joined, distance)


@kernel
def tell_successors(fix: Fix, v: int) -> int:
    """Returns the work done."""
    owned = len(fix.waiting)
    joined, distance = fix.waiting[v] == FIX1, min(fix.distances[v] + 1, FARTHEST)
    successors = span(fix.successors, fix.offsets[v], fix.offsets[v + 1] - fix.offsets[v])
    for u in successors:
        if u < owned:
            receive(fix, u, joined, distance)
        else:
            address = fix.ghost_ids[u - owned] << DISTANCE_BITS | distance
            fix.messages[fix.message_count] = address << 1 | joined
            fix.destinations[fix.message_count] = fix.ghost_owners[u - owned]
            fix.message_count += 1
    return 1 + len(successors)


@entry
def receive_messages(fix: Fix, messages: Int64Array) -> None:
    for message in messages:
        v = (message >> 1 >> DISTANCE_BITS) - fix.first
        receive(fix, v, message & 1 == 1, message >> 1 & FARTHEST)


@entry
def work_depth_first(fix: Fix, budget: int) -> bool:
    """Returns whether work is left."""
    while budget > 0:
        if fix.decided_count > 0:
            fix.decided_count -= 1
            budget -= tell_successors(fix, fix.decided[fix.decided_count])
        elif fix.queue.size > 0:
            v = dequeue(fix.queue)
            if fix.waiting[v] > FIX1:
                handle(fix, v, False, fix.queue.level)
            budget -= 1
        else:
            return False
    return True


@entry
def work_through_bucket(fix: Fix, budget: int) -> bool:
    """Returns whether work is left in this epoch. Whatever it decides fills the other bucket."""
    while budget > 0 and fix.told < fix.epoch_end:
        if fix.told + 2 * LOOK_AHEAD < fix.epoch_end:
            prefetch(fix.offsets, fix.decided[fix.told + 2 * LOOK_AHEAD])
            prefetch(fix.successors, fix.offsets[fix.decided[fix.told + LOOK_AHEAD]])
        budget -= tell_successors(fix, fix.decided[fix.told])
        fix.told += 1
    return fix.told < fix.epoch_end


@dataclass
class FixProcess:
    fix: Fix
    work: Callable[[Fix, int], bool]
    clock: Clock
    timed_out: bool = False
    width: int = 1

    def advance(self) -> bool:
        self.timed_out = self.clock.expired()
        return not self.timed_out and self.work(self.fix, SLICE // 4)

    def take_outbox(self) -> tuple[AnyArray, Rows]:
        count, self.fix.message_count = self.fix.message_count, 0
        return self.fix.destinations[:count], self.fix.messages[:count, None]

    def receive(self, rows: Rows) -> None:
        receive_messages(self.fix, rows.reshape(-1))


def initialise(graph: Graph, seed: int, ordered: bool = False, direction: int = 1) -> Fix:
    # An edge carries one message. The pages of these arrays that stay unused cost no memory.
    arcs = len(graph.neighbours)
    queued = arcs if ordered else 0
    outbox = min(arcs, SLICE + len(graph.ghost_ids))
    fix = Fix(
        offsets=np.zeros(graph.owned + 1, np.int64),
        successors=np.empty(arcs, np.int32),
        waiting=np.empty(graph.owned, np.int32),
        distances=np.zeros(graph.owned, np.uint8),
        decided=np.empty(graph.owned, np.int32),
        ordered=ordered,
        queue=DistanceQueue(
            receivers=np.empty(queued, np.int32),
            following=np.empty(queued, np.int64),
            heads=np.full(FARTHEST + 1, NONE),
            direction=direction,
        ),
        first=graph.first,
        ghost_ids=graph.ghost_ids,
        ghost_owners=graph.ghost_owners,
        destinations=np.empty(outbox, np.int32),
        messages=np.empty(outbox, np.int64),
    )
    orient(fix, graph.offsets, graph.neighbours, priorities(graph.global_ids(), seed))
    return fix


def conclude(graph: Graph, options: Options, process: FixProcess, epochs: int) -> Solution:
    fix = process.fix
    solution = finish(graph, fix.waiting == FIX1, process.timed_out)
    received, effective = graph.comm.allreduce(np.array([fix.received, fix.effective])).tolist()
    solution.counters = {
        "skipped_receives": received - effective,
        "effective_receives": effective,
        "epochs": epochs,
    }
    return solution


def in_one_epoch(graph: Graph, options: Options, fix: Fix) -> Solution:
    process = FixProcess(fix, work_depth_first, options.clock)
    Asynchronous(options.buffer_size).run(graph.comm, process)
    return conclude(graph, options, process, epochs=1)


def fix(graph: Graph, options: Options) -> Solution:
    return in_one_epoch(graph, options, initialise(graph, options.seed))


def fix_pq(graph: Graph, options: Options, farthest_first: bool = False) -> Solution:
    direction = -1 if farthest_first else 1
    return in_one_epoch(graph, options, initialise(graph, options.seed, True, direction))


def fix_bucket(graph: Graph, options: Options) -> Solution:
    fix = initialise(graph, options.seed)
    process = FixProcess(fix, work_through_bucket, options.clock)
    epochs = 0
    while graph.comm.any(fix.told < fix.decided_count and not process.timed_out):
        fix.epoch_end = fix.decided_count
        Asynchronous(options.buffer_size).run(graph.comm, process)
        epochs += 1
    return conclude(graph, options, process, epochs)
