"""Global ids and the outbox."""

from mwis.arrays import NONE, AnyArray
from mwis.jit import entry, kernel
from mwis.reductions.state import Border, DynamicGraph, Kind, Messages

# Fibonacci hashing: 2**64 divided by the golden ratio, as an int64.
GOLDEN = 0x9E3779B97F4A7C15 - 2**64


@kernel
def home_cell(border: Border, global_id: int) -> int:
    return (global_id * GOLDEN >> 31) & (len(border.lookup) - 1)


@kernel
def lookup_cell(border: Border, global_id: int) -> int:
    """The cell that holds this id, or the empty one where it belongs."""
    cell = home_cell(border, global_id)
    while border.lookup[cell] != NONE and border.global_id[border.lookup[cell]] != global_id:
        cell = (cell + 1) & (len(border.lookup) - 1)
    return cell


@kernel
def give_id(border: Border, v: int, global_id: int) -> None:
    border.global_id[v - border.originals] = global_id
    border.lookup[lookup_cell(border, global_id)] = v - border.originals


@entry
def index_border(graph: DynamicGraph) -> None:
    border = graph.border
    for v in range(border.originals, graph.size):
        # Nobody will speak of a ghost that was sifted out.
        if border.global_id[v - border.originals] != NONE and graph.vertex[v].weight > 0:
            give_id(border, v, border.global_id[v - border.originals])


@kernel
def local_id(border: Border, global_id: int) -> int:
    """NONE for a vertex that this rank has not heard of."""
    if border.first <= global_id < border.first + border.originals:
        return global_id - border.first
    index: int = border.lookup[lookup_cell(border, global_id)]
    return NONE if index == NONE else border.originals + index


@kernel
def global_id_of(border: Border, v: int) -> int:
    """A vertex that a rule has made gets its id when it is first asked for one."""
    if v < border.originals:
        return border.first + v
    if border.global_id[v - border.originals] == NONE:
        give_id(border, v, border.next_id)
        border.next_id += border.ranks
    return int(border.global_id[v - border.originals])


@kernel
def owner_of(border: Border, v: int) -> int:
    return border.rank if v < border.originals else int(border.owner[v - border.originals])


@kernel
def post(
    border: Border, rank: int, kind: Kind, vertex: int, weight: int, other: int, tag: int
) -> None:
    message = border.outbox[border.posted]
    message.kind, message.tag = kind, tag
    message.vertex, message.weight, message.other = vertex, weight, other
    border.destination[border.posted] = rank
    border.posted += 1


def take_messages(graph: DynamicGraph) -> tuple[AnyArray, Messages]:
    """Empty the outbox: the destinations, and the messages."""
    border = graph.border
    posted, border.posted = border.posted, 0
    return border.destination[:posted], border.outbox[:posted]
