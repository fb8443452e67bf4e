"""The memory of one rank's dynamic graph."""

from enum import IntEnum
from typing import Annotated

import numpy as np

from mwis.arrays import AnyArray, Int32Array, Int64Array, UInt8Array
from mwis.jit import Struct
from mwis.reductions.trail import Trail

# Peeling keeps one upper bound on the ratings of each block of 2**BLOCK_BITS vertices.
BLOCK_BITS = 4
UNKNOWN_RATING = 2**63 - 1
# The most vertices that fit the bits of a non-negative int64.
LARGEST_SUBGRAPH = 63


class State(IntEnum):
    OWNED = 0
    GHOST = 1
    # Removed, and provisionally in or out of the set:
    IN = 2
    OUT = 3
    MOVED = 4


class Queue(IntEnum):
    """Dependency checking: stacks of the vertices for which something is left to do."""

    LOW = 0  # degree one and neighbourhood removal
    TWO = 1  # degree two
    WIDE = 2  # the rules that read a whole neighbourhood
    MOVE = 3  # light pendants of ghosts
    SPREAD = 4  # hubs whose neighbours still count an old weight
    ANNOUNCE = 5  # interface vertices whose replicas still have an old weight
    BORDER = 6  # degree-two vertices that only several ranks together can fold
    STRONG = 7


class Flag(IntEnum):
    SAVED = 1  # in the journal of the current trial
    IN_NO_TRIANGLE = 2  # as far as last examined, and not the target of a fold since
    NEAR_GHOST = 4  # it has, or once had, a ghost neighbour


# 32 bytes, so that a vertex costs one cache miss.
VERTEX = np.dtype(
    [
        ("weight", np.int64),
        ("around", np.int64),  # w(N(v)) if owned; too high while a neighbour awaits Queue.SPREAD
        ("start", np.uint32),
        ("length", np.int32),  # of the list, in which removed vertices linger
        ("degree", np.int32),
        ("state", np.uint8),
        ("queued", np.uint8),  # a bit for each Queue
        ("flags", np.uint8),
        ("spare", np.uint8),  # the list has room for 2**spare entries; 0: it cannot grow
    ]
)
Vertices = Annotated[AnyArray, VERTEX]


class Kind(IntEnum):
    """What a message says about `vertex`."""

    WEIGHT = 0  # it has become lighter
    EXCLUDED = 1
    INCLUDED = 2  # a proposal
    MOVED = 3  # it is a pendant of `other`, and the receiver's now; `tag` is the ticket
    CLAIMED = 4  # a border fold with priority `weight` wants it
    EDGE = 5  # it gains the neighbour `other`, of weight `weight` and rank `tag`
    ASKED = 6  # rank `other` wants ticket `tag` answered
    RATE = 7  # it is the heavier end of the V-shape `other`; `weight` is the lighter, of rank `tag`
    RATED = 8  # folding the V-shape `other` would add `weight` to its rating


MESSAGE = np.dtype(
    [
        ("kind", np.int32),
        ("tag", np.int32),
        ("vertex", np.int64),
        ("weight", np.int64),
        ("other", np.int64),
    ]
)
Messages = Annotated[AnyArray, MESSAGE]

TALLY = np.dtype([("applied", np.int64), ("removed", np.int64), ("work", np.int64)])


class Border(Struct):
    """What a rank knows of the others. Vertices from `originals` on are ghosts or new."""

    rank: int
    ranks: int
    first: int
    originals: int
    next_id: int  # for a new vertex that another rank must hear of
    # By local id less `originals`:
    global_id: Int64Array
    owner: Int32Array
    remover: Int32Array  # the included vertex for whose sake a ghost was removed
    lookup: Int32Array  # a hash table of those local ids, by global id
    outbox: Messages
    destination: Int32Array
    posted: int = 0
    last_told: Int64Array  # for each rank, the last announcement that it was sent
    announcements: int = 0
    outdated: int = 0
    mutual_moves: int = 0
    conflicts: int = 0


class Subgraph(Struct):
    """The graph induced by one neighbourhood, as bit rows. Edges between ghosts are unknown."""

    size: int = 0
    exact: bool = True  # no edge is unknown
    member: Int32Array
    weight: Int64Array
    row: Int64Array
    # Room for searching it:
    open_sets: Int64Array
    taken: Int64Array
    taken_weight: Int64Array
    found: Int64Array


class DynamicGraph(Struct):
    vertex: Vertices
    size: int  # local ids in use
    live: int  # owned vertices that remain
    offset: int = 0
    edges: Int32Array
    edges_end: int
    edges_wanted: int = 0  # set by a rule that found too little room
    unspread: Int64Array  # what a vertex in Queue.SPREAD has lost
    degree_when_tested: Int32Array  # of hubs only
    queue: Annotated[Int32Array, 2]
    queue_size: Int64Array
    untested: int = 0  # so many at the bottom of Queue.WIDE await their first test
    first_tests: int = 0  # that are to come before the next retest
    trail: Trail
    trail_limit: int = 0  # beyond these two, one more rule might not fit
    outbox_limit: int = 0
    border: Border
    # Scratch; every mark is zero between rules.
    mark: UInt8Array
    candidates: Int32Array
    slack: Int64Array
    subgraph: Subgraph
    # The rule set:
    rules: int = 0
    widest: int = 0
    retested: int = 0
    longest_copy: int = 0
    largest_subproblem: int = 0
    feeds_strong_rules: bool = False
    # A trial is a series of changes that may be undone.
    on_trial: bool = False
    trial_edges_start: int = 0
    journal: Vertices
    journal_ids: Int32Array
    journal_length: int = 0
    # Peeling:
    ceiling: Int64Array
    threshold: int = 0
    cursor: int = 0
    quota: int = 0
    trusted_flags: int = 0
    triangle_votes: int = 0  # tests that found one, less those that did not
    due: Int32Array  # the next blocks that may reach the threshold
    due_top: Int32Array
    due_count: int = 0
    due_next: int = 0
    # Accounts; work is counted in list entries read.
    work: int = 0
    next_spread: int = 0
    tally: Annotated[AnyArray, TALLY]
    tallied_work: int = 0
    tallied_live: int
