"""A cover of a graph's edges by few large cliques, which makes resources of them.

Each vertex in turn grows a clique from every edge of its own that none covers yet. A clique prefers
the common neighbours that cover a further edge of the vertex, and among them those that a sample
of the others is adjacent to. A graph that was made of cliques mostly gets them back; the chance
ones found on the way are dropped at the end, when others cover their edges.
"""

from typing import Annotated

import numpy as np

from mwis.arrays import NONE, AnyArray, BoolArray, Int32Array, Int64Array, UInt8Array
from mwis.graph.partitioned import Graph
from mwis.graph.sets import Sets, restricted, transposed
from mwis.jit import SLICE, Status, Struct, entry, kernel, prefetch, span

SAMPLE = 8
# A vertex leaves out the neighbours whose lists are this much longer than its own.
HUB_RATIO = 32
# In entries of a list: a cache line, and as much as is worth fetching ahead.
LINE, FETCHED = 16, 512

USE = np.dtype([("clique", np.int64), ("previous", np.int64)])


class Cover(Struct):
    offsets: Int64Array
    neighbours: Int32Array
    order: Int64Array  # the owned vertices. Ghosts follow them, with empty lists
    done: int = 0  # vertices of the order whose edges are covered
    checked: int = 0  # cliques that were dropped or found needed
    work: int = 0
    starts: Int64Array
    members: Int32Array
    count: int = 0
    uses: Annotated[AnyArray, USE]  # beside `members`: each vertex's linked list of cliques
    last_use: Int64Array
    kept: BoolArray
    near: Int32Array  # the last vertex in turn that had this one as a neighbour
    covered: Int64Array  # `mark`, if this one shares a clique with the vertex in turn
    mark: int = 0
    hits: UInt8Array  # how often a scanned list had this vertex; only differences count
    candidates: Int32Array
    expected: UInt8Array  # each candidate's hits when it was last looked at
    scored: Int64Array  # each candidate below its score
    places: Int64Array  # for each score


@kernel
def degree(cover: Cover, v: int) -> int:
    return int(cover.offsets[v + 1] - cover.offsets[v])


@kernel
def list_of(cover: Cover, v: int) -> Int32Array:
    cover.work += degree(cover, v) + 8
    neighbours: Int32Array = span(cover.neighbours, cover.offsets[v], degree(cover, v))
    return neighbours


@kernel
def fetch_list(cover: Cover, v: int) -> None:
    """Lists lie far apart, and waiting for each in turn would take most of the time."""
    for arc in range(cover.offsets[v], cover.offsets[v] + min(degree(cover, v), FETCHED), LINE):
        prefetch(cover.neighbours, arc)


@kernel
def members_of(cover: Cover, clique: int) -> Int32Array:
    size = cover.starts[clique + 1] - cover.starts[clique]
    cover.work += size + 4
    members: Int32Array = span(cover.members, cover.starts[clique], size)
    return members


@kernel
def mark_covered(cover: Cover, v: int) -> None:
    cover.mark += 1
    use, covered, mark = cover.last_use[v], cover.covered, cover.mark
    while use != NONE:
        if cover.kept[cover.uses[use].clique]:
            for u in members_of(cover, cover.uses[use].clique):
                covered[np.uint32(u)] = mark
        use = cover.uses[use].previous


@kernel
def hit_neighbours(cover: Cover, v: int) -> None:
    hits = cover.hits
    for u in list_of(cover, v):
        hits[np.uint32(u)] += 1


@kernel
def find_candidates(cover: Cover, v: int, u: int) -> int:
    """List and score the common neighbours, and count them."""
    candidates, near, count = cover.candidates, cover.near, 0
    for x in list_of(cover, u):
        candidates[np.uint64(count)] = x
        count += near[np.uint32(x)] == v
    fresh = 0
    for i in range(count):
        x = candidates[i]
        if cover.covered[x] != cover.mark and x < len(cover.order):
            candidates[i], candidates[fresh] = candidates[fresh], x
            fresh += 1
    for i in range(count):
        cover.expected[i] = cover.hits[candidates[i]]
    samples = min(SAMPLE, fresh // 2)
    for i in range(samples):
        x = candidates[i * fresh // samples]
        cover.hits[x] += 1
        hit_neighbours(cover, x)
    for i in range(count):
        score = np.uint8(cover.hits[candidates[i]] - cover.expected[i]) + (SAMPLE + 1) * (i < fresh)
        cover.scored[i] = (score + 1) * (candidates[i] < len(cover.order)) << 32 | candidates[i]
    return count


@kernel
def rank_candidates(cover: Cover, count: int) -> None:
    """Best first, by counting."""
    places = cover.places
    for score in range(len(places)):
        places[score] = 0
    for scored in span(cover.scored, 0, count):
        places[scored >> 32] += 1
    for score in range(len(places) - 2, -1, -1):
        places[score] += places[score + 1]
    for scored in span(cover.scored, 0, count):
        places[scored >> 32] -= 1
        cover.candidates[places[scored >> 32]] = scored & 0xFFFFFFFF
        cover.expected[places[scored >> 32]] = cover.hits[scored & 0xFFFFFFFF]


@kernel
def add_member(cover: Cover, v: int) -> None:
    place = cover.starts[cover.count + 1]
    cover.starts[cover.count + 1] += 1
    cover.members[place] = v
    cover.uses[place].clique = cover.count
    cover.uses[place].previous = cover.last_use[v]
    cover.last_use[v] = place
    cover.covered[v] = cover.mark


@kernel
def grow_clique(cover: Cover, v: int, u: int) -> None:
    candidates, expected, hits = cover.candidates, cover.expected, cover.hits
    count = find_candidates(cover, v, u)
    rank_candidates(cover, count)
    cover.starts[cover.count + 1] = cover.starts[cover.count]
    add_member(cover, v)
    add_member(cover, u)
    while count > 0:
        if candidates[0] >= len(cover.order):
            for ghost in span(candidates, 0, count):
                add_member(cover, ghost)
            break
        add_member(cover, candidates[0])
        if count == 1:
            break
        fetch_list(cover, candidates[min(2, count - 1)])
        hit_neighbours(cover, candidates[0])
        cover.work += count
        kept = np.uint64(0)
        for i in range(1, count):
            x, before = candidates[np.uint64(i)], expected[np.uint64(i)]
            now = hits[np.uint32(x)]
            candidates[kept], expected[kept] = x, now
            kept += np.uint64(now != before)
        count = int(np.int64(kept))
    cover.kept[cover.count] = True
    cover.count += 1


@entry
def cover_edges(cover: Cover, deadline: int) -> Status:
    """Go on until the work count reaches the deadline, and at least for one clique."""
    while cover.done < len(cover.order):
        v = cover.order[cover.done]
        fetch_list(cover, cover.order[min(cover.done + 1, len(cover.order) - 1)])
        mark_covered(cover, v)
        listed, longest = False, HUB_RATIO * degree(cover, v)
        for u in list_of(cover, v):
            # The edges to hubs are left to them.
            if cover.covered[u] == cover.mark or not 0 < degree(cover, u) <= longest:
                continue
            if cover.starts[cover.count] + degree(cover, v) >= len(cover.members):
                return Status.NEEDS_ROOM
            if not listed:
                listed = True
                for x in list_of(cover, v):
                    cover.near[x] = v if degree(cover, x) <= longest else NONE
            grow_clique(cover, v, u)
            if cover.work >= deadline + 64 * longest:
                return Status.BUDGET_SPENT
        cover.done += 1
        if cover.work >= deadline:
            return Status.BUDGET_SPENT
    return Status.DONE


@kernel
def is_needed(cover: Cover, clique: int) -> bool:
    """Whether the kept cliques miss one of its edges. Those at hubs are taken to be missed."""
    members = members_of(cover, clique)
    if len(members) == 2:
        return True
    for v in members:
        if degree(cover, v) > HUB_RATIO * len(members) ** 2:
            return True
        mark_covered(cover, v)
        for u in members:
            if cover.covered[u] != cover.mark:
                return True
    return False


@entry
def drop_needless(cover: Cover, cliques: Int64Array, deadline: int) -> Status:
    while cover.checked < len(cliques):
        if cover.work >= deadline:
            return Status.BUDGET_SPENT
        clique = cliques[cover.checked]
        cover.kept[clique] = False
        cover.kept[clique] = is_needed(cover, clique)
        cover.checked += 1
    return Status.DONE


class Covering:
    """The search for a cover of the edges within a block, in steps.

    A clique also gets the ghosts next to all its owned members, adjacent to each other or not.
    """

    def __init__(self, graph: Graph) -> None:
        self._graph, n, degrees = graph, len(graph.weights), graph.degrees()
        widest = int(degrees.max(initial=0)) + 1
        self._smallest_first: Int64Array | None = None
        self.cover = Cover(
            offsets=np.append(graph.offsets, np.full(n - graph.owned, graph.offsets[-1])),
            neighbours=graph.neighbours,
            # A vertex of low degree is in few cliques, which are then easy to tell apart.
            order=np.argsort(np.minimum(degrees, 0xFFFF).astype(np.uint16), kind="stable"),
            starts=np.zeros(1, np.int64),
            members=np.empty(0, np.int32),
            uses=np.empty(0, USE),
            last_use=np.full(n, NONE),
            kept=np.empty(0, np.bool_),
            near=np.full(n, NONE, np.int32),
            covered=np.zeros(n, np.int64),
            hits=np.zeros(n, np.uint8),
            candidates=np.empty(widest, np.int32),
            expected=np.empty(widest, np.uint8),
            scored=np.empty(widest, np.int64),
            places=np.empty(2 * SAMPLE + 3, np.int64),
        )

    @property
    def size(self) -> int:
        """The members of all cliques so far."""
        return int(self.cover.starts[self.cover.count])

    def advance(self, budget: int) -> bool:
        """Do about this much work; return whether there is more."""
        cover, deadline = self.cover, self.cover.work + budget
        while (status := cover_edges(cover, deadline)) == Status.NEEDS_ROOM:
            self._make_room()
        if status != Status.DONE:
            return True
        if self._smallest_first is None:
            self._smallest_first = np.diff(cover.starts[: cover.count + 1]).argsort(kind="stable")
        return drop_needless(cover, self._smallest_first, deadline) != Status.DONE

    def sets(self) -> Sets:
        """The cliques so far, as resources. They cover all edges once there is no more work."""
        graph, cover, count = self._graph, self.cover, self.cover.count
        lists = transposed(
            cover.starts[: count + 1], cover.members[: self.size], len(graph.weights)
        )
        found = Sets(graph.comm, *lists, count, graph.weights)
        return restricted(found, np.arange(found.n), cover.kept[:count])

    def _make_room(self) -> None:
        cover = self.cover
        room = 2 * (self.size + len(cover.candidates)) + 4 * len(cover.order)
        cover.members, cover.uses = longer(cover.members, room), longer(cover.uses, room)
        cover.starts, cover.kept = longer(cover.starts, room // 2 + 2), longer(cover.kept, room)


def longer(array: AnyArray, length: int) -> AnyArray:
    copy = np.empty(length, array.dtype)
    copy[: len(array)] = array
    return copy


def cover_by_cliques(graph: Graph) -> Sets:
    """The conflicts of a one-rank graph as resources, each a clique of two vertices or more."""
    covering = Covering(graph)
    while covering.advance(16 * SLICE):
        pass
    return covering.sets()
