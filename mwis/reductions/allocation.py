"""Building a dynamic graph and growing its buffers.

Buffers are generous: pages that are never touched cost no memory.
"""

import numpy as np

from mwis.arrays import NONE, AnyArray, Int32Array, Int64Array, UInt32Array
from mwis.errors import RunError
from mwis.graph.partitioned import Graph
from mwis.jit import entry, prefetch
from mwis.reductions.adjacency import settle_account
from mwis.reductions.messages import index_border
from mwis.reductions.peeling import BATCH
from mwis.reductions.rule_sets import Rule
from mwis.reductions.sifting import sift
from mwis.reductions.state import (
    BLOCK_BITS,
    LARGEST_SUBGRAPH,
    MESSAGE,
    TALLY,
    UNKNOWN_RATING,
    VERTEX,
    Border,
    DynamicGraph,
    Flag,
    Queue,
    State,
    Subgraph,
)
from mwis.reductions.trail import STEP, Trail
from mwis.system.buffers import buffer, grown

MOST_LIST_ENTRIES = 2**32 - 1
MOST_CANDIDATES = 1024
MOST_SETS = 256
PREFETCH_DISTANCE = 24


@entry
def fill_vertices(
    graph: DynamicGraph,
    offsets: Int64Array,
    neighbours: Int32Array,
    weights: Int64Array,
    cut_edges: Int32Array,
) -> int:
    """Write the owned vertices' records and lists. Lists the cut edges' two ends; counts them."""
    owned, edges, end, cut = graph.border.originals, graph.edges, 0, 0
    for v in range(owned):
        vertex = graph.vertex[v]
        if weights[v] == 0:
            vertex.state = State.IN if vertex.state == State.IN else State.OUT
            graph.live -= 1
            continue
        around, start = 0, end
        for i in range(offsets[v], offsets[v + 1]):
            prefetch(weights, neighbours[min(i + PREFETCH_DISTANCE, len(neighbours) - 1)])
            u = edges[end] = neighbours[i]
            around += weights[u]
            end += weights[u] > 0
        for i in range(start, end if graph.size > owned else start):
            cut_edges[2 * cut], cut_edges[2 * cut + 1] = v, edges[i]
            cut += edges[i] >= owned
        vertex.weight, vertex.around, vertex.start = weights[v], around, start
        vertex.degree = vertex.length = end - start
    graph.edges_end = end
    return cut


@entry
def fill_ghosts(
    graph: DynamicGraph, weights: Int64Array, cut_edges: Int32Array, ends: UInt32Array
) -> None:
    """Counting in `ends`, which starts as zeros, misses the cache less than in the records."""
    owned = graph.border.originals
    for i in range(1, len(cut_edges), 2):
        ends[cut_edges[i] - owned] += 1
        graph.vertex[cut_edges[i - 1]].flags = Flag.NEAR_GHOST
    for v in range(owned, graph.size):
        ghost = graph.vertex[v]
        ghost.weight, ghost.start = weights[v], graph.edges_end
        ghost.state = State.GHOST if weights[v] else State.OUT
        ghost.degree = ghost.length = ends[v - owned]
        ends[v - owned] = graph.edges_end
        graph.edges_end += ghost.degree
    for i in range(1, len(cut_edges), 2):
        upcoming = cut_edges[min(i + 2 * PREFETCH_DISTANCE, len(cut_edges) - 1)]
        prefetch(graph.edges, ends[upcoming - owned])
        graph.edges[ends[cut_edges[i] - owned]] = cut_edges[i - 1]
        ends[cut_edges[i] - owned] += 1


def new_queues(slots: int) -> AnyArray:
    return buffer(len(Queue) * (slots + 1), np.int32).reshape(len(Queue), -1)


def new_border(graph: Graph) -> Border:
    comm, ghosts = graph.comm, len(graph.ghost_ids)
    return Border(
        rank=comm.rank,
        ranks=comm.size,
        first=graph.first,
        originals=graph.owned,
        next_id=graph.n + comm.rank,
        global_id=graph.ghost_ids,
        owner=graph.ghost_owners,
        remover=np.full(ghosts, NONE, np.int32),
        lookup=np.empty(0, np.int32),
        outbox=np.empty(0, MESSAGE),
        destination=np.empty(0, np.int32),
        last_told=np.zeros(comm.size, np.int64),
    )


def new_subgraph() -> Subgraph:
    def words() -> Int64Array:
        return np.zeros(LARGEST_SUBGRAPH + 1, np.int64)

    return Subgraph(
        member=np.zeros(LARGEST_SUBGRAPH, np.int32),
        weight=words(),
        row=words(),
        open_sets=words(),
        taken=words(),
        taken_weight=words(),
        found=np.zeros(MOST_SETS, np.int64),
    )


class Memory:
    """Owns a dynamic graph's buffers, and grows them when a rule needs room."""

    def __init__(self, source: Graph) -> None:
        size, arcs = len(source.weights), len(source.neighbours)
        slots = size + size // 4 + 2 * MOST_SETS
        # The ghosts' lists need at most as much again.
        capacity = list_capacity(2 * arcs if source.comm.size > 1 else arcs)
        ghosts = len(source.ghost_ids)
        # A narrow border touches its buffers in a few places only.
        self.wide_border = ghosts > size // 8
        self.graph = graph = DynamicGraph(
            vertex=buffer(slots, VERTEX, dense=True),
            size=size,
            live=source.owned,
            tallied_live=source.owned,
            edges=buffer(capacity, np.int32, dense=True),
            edges_end=0,
            unspread=buffer(slots, np.int64),
            degree_when_tested=buffer(slots, np.int32),
            queue=new_queues(slots),
            queue_size=np.zeros(len(Queue), np.int64),
            trail=Trail(steps=buffer(2 * size, STEP, dense=True)),
            border=new_border(source),
            mark=buffer(slots, np.uint8),
            candidates=np.empty(MOST_CANDIDATES, np.int32),
            slack=np.empty(MOST_CANDIDATES, np.int64),
            subgraph=new_subgraph(),
            journal=buffer(slots, VERTEX),
            journal_ids=buffer(slots, np.int32),
            ceiling=np.full((slots >> BLOCK_BITS) + 1, UNKNOWN_RATING),
            due=np.empty(BATCH, np.int32),
            due_top=np.empty(BATCH, np.int32),
            tally=np.zeros(len(Rule), TALLY),
        )
        cut = buffer(2 * (arcs if ghosts else 0) + 2, np.int32, self.wide_border)
        weights = sift(source, graph)
        self.cut_edges = fill_vertices(graph, source.offsets, source.neighbours, weights, cut)
        fill_ghosts(graph, weights, cut[: 2 * self.cut_edges], np.zeros(ghosts, np.uint32))
        settle_account(graph, Rule.NEIGHBOURHOOD_REMOVAL, False)
        self._fit_border()
        self.make_room()

    def make_room(self, vertices: int = 0, steps: int = 0, messages: int = 0) -> None:
        """Leave room for any one rule, and for this much more."""
        graph, trail, border = self.graph, self.graph.trail, self.graph.border
        if graph.size + vertices > len(graph.vertex):
            self._grow_vertices((graph.size + vertices) * 3 // 2)
        if graph.edges_end + graph.edges_wanted > len(graph.edges):
            capacity = list_capacity(graph.edges_end + graph.edges_wanted)
            graph.edges = grown(graph.edges, graph.edges_end, capacity, dense=True)
        graph.edges_wanted = 0

        # A rule records a step for each vertex of a clique, or of each set of a struction.
        reserve = min(len(graph.vertex), 1 << 16) + MOST_SETS * (LARGEST_SUBGRAPH + 1)
        if trail.length + steps + reserve >= len(trail.steps):
            capacity = 2 * (trail.length + steps + reserve + graph.size)
            trail.steps = grown(trail.steps, trail.length, capacity, dense=True)
        graph.trail_limit = len(trail.steps) - reserve

        # Each vertex is removed once, and then announced at most once to each rank.
        reserve = min(self.cut_edges, len(graph.vertex) * (border.ranks - 1)) + border.ranks
        if border.posted + messages + reserve >= len(border.outbox):
            capacity = border.posted + 2 * messages + reserve + (1 << 16 if reserve > 1 else 1)
            border.outbox = grown(border.outbox, border.posted, capacity, self.wide_border)
            border.destination = grown(
                border.destination, border.posted, capacity, self.wide_border
            )
        graph.outbox_limit = len(border.outbox) - reserve

    def _grow_vertices(self, slots: int) -> None:
        graph = self.graph
        queue = new_queues(slots)
        for stack, length in enumerate(graph.queue_size):
            queue[stack, :length] = graph.queue[stack, :length]
        graph.queue = queue
        graph.vertex = grown(graph.vertex, graph.size, slots, dense=True)
        graph.unspread = grown(graph.unspread, graph.size, slots)
        graph.degree_when_tested = grown(graph.degree_when_tested, graph.size, slots)
        graph.mark = buffer(slots, np.uint8)
        graph.journal, graph.journal_ids = buffer(slots, VERTEX), buffer(slots, np.int32)
        graph.ceiling = np.full((slots >> BLOCK_BITS) + 1, UNKNOWN_RATING)
        self._fit_border()

    def _fit_border(self) -> None:
        graph, border = self.graph, self.graph.border
        used, slots = graph.size - border.originals, len(graph.vertex) - border.originals
        border.global_id = grown(border.global_id, used, slots, self.wide_border)
        border.owner = grown(border.owner, used, slots, self.wide_border)
        border.remover = grown(border.remover, used, slots, self.wide_border)
        if border.ranks > 1:
            border.lookup = np.full(1 << (slots * 3 // 2).bit_length(), NONE, np.int32)
            index_border(graph)


def list_capacity(needed: int) -> int:
    if needed > MOST_LIST_ENTRIES:
        raise RunError(
            f"a rank's adjacency lists need {needed:,} entries, but hold at most "
            f"{MOST_LIST_ENTRIES:,}; use more ranks"
        )
    return min(2 * needed + (1 << 12), MOST_LIST_ENTRIES)
