"""Writing graphs as METIS, ParHIP, DIMACS or an edge list. The writers are collective."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from mwis.arrays import Int32Array, Int64Array, UInt8Array
from mwis.graph.build import block_boundaries
from mwis.graph.partitioned import Graph
from mwis.jit import entry, kernel
from mwis.system.files import PathName
from mwis.writing.output import write_in_rank_order

BATCH = 1 << 18
LONGEST_NUMBER = len(f"{-(2**63)} ")
NEWLINE, SPACE, MINUS, ZERO, EDGE_TAG = b"\n -0e"


def write_metis(graph: Graph, path: PathName, weighted: bool = True) -> None:
    header = f"{graph.n} {graph.m}{' 10' * weighted}\n"
    write_in_rank_order(graph.comm, path, [list_lines(graph, weighted)], header.encode())


def write_dimacs(graph: Graph, path: PathName, weight_lines: Iterable[bytes] = ()) -> None:
    sections = [weight_lines, edge_lines(graph, graph.global_ids() + 1, tagged=True)]
    write_in_rank_order(graph.comm, path, sections, f"p edge {graph.n} {graph.m}\n".encode())


def write_edge_list(graph: Graph, path: PathName, ids: Int64Array) -> None:
    """`ids` are what the file calls the owned vertices."""
    lines = edge_lines(graph, graph.with_ghosts(ids), tagged=False)
    # The names of the columns keep a reader from taking the first edge for a METIS header.
    write_in_rank_order(graph.comm, path, [lines], b"# source target\n")


def write_parhip(graph: Graph, path: PathName, weighted: bool = True) -> None:
    """With 64 bits for everything, which every reader of the format takes."""
    from mwis.reading.formats.parhip import HEADER, Layout, Version

    comm, ids = graph.comm, graph.global_ids()
    version = Version.NO_EDGE_WEIGHTS | (0 if weighted else Version.NO_VERTEX_WEIGHTS)
    start = Layout(version, graph.n, 2 * graph.m).neighbours_start
    arcs_before = block_boundaries(comm, len(graph.neighbours))[comm.rank]
    # A block's first offset is the last one of the block before.
    offsets = start + 8 * (arcs_before + graph.offsets[1 if comm.rank else 0 :])
    starts = range(0, len(graph.neighbours), BATCH)
    sections = [
        [offsets.astype("<u8").tobytes()],
        (ids[graph.neighbours[i : i + BATCH]].astype("<u8").tobytes() for i in starts),
        [graph.owned_weights.astype("<i8").tobytes()] if weighted else [],
    ]
    write_in_rank_order(comm, path, sections, HEADER.pack(version, graph.n, 2 * graph.m))


def batches(graph: Graph) -> Iterator[tuple[int, int, int]]:
    """Runs of owned vertices, each with its number of vertices plus arcs."""
    load = graph.offsets + np.arange(graph.owned + 1)
    cuts = sorted({*load.searchsorted(np.arange(0, load[-1], BATCH)).tolist(), graph.owned})
    for start, end in pairwise(cuts):
        yield start, end, int(load[end] - load[start])


def list_lines(graph: Graph, weighted: bool) -> Iterator[bytes]:
    ids = graph.global_ids() + 1
    for start, end, load in batches(graph):
        text = np.empty(load * LONGEST_NUMBER, np.uint8)
        offsets, weights = graph.offsets[start : end + 1], graph.weights[start:end]
        length = print_lists(offsets, graph.neighbours, ids, weights, weighted, text)
        yield text[:length].tobytes()


def edge_lines(graph: Graph, ids: Int64Array, tagged: bool) -> Iterator[bytes]:
    for start, end, load in batches(graph):
        text = np.empty(load * 2 * LONGEST_NUMBER, np.uint8)
        length = print_edges(graph.offsets, graph.neighbours, ids, start, end, tagged, text)
        yield text[:length].tobytes()


@kernel
def print_number(text: UInt8Array, at: int, number: int) -> int:
    """Write the number and a blank; return where the next one goes."""
    if number < 0:
        text[at] = MINUS
        at += 1
    ten = np.uint64(10)
    rest = value = np.uint64(-number if number < 0 else number)
    end = at + 1
    while rest >= ten:
        rest //= ten
        end += 1
    for place in range(end - 1, at - 1, -1):
        text[place] = ZERO + np.int64(value % ten)
        value //= ten
    text[end] = SPACE
    return end + 1


@entry
def print_lists(
    offsets: Int64Array,
    neighbours: Int32Array,
    ids: Int64Array,
    weights: Int64Array,
    weighted: bool,
    text: UInt8Array,
) -> int:
    at = 0
    for v in range(len(weights)):
        start = at
        if weighted:
            at = print_number(text, at, weights[v])
        for i in range(offsets[v], offsets[v + 1]):
            at = print_number(text, at, ids[neighbours[i]])
        at += at == start
        text[at - 1] = NEWLINE
    return at


@entry
def print_edges(
    offsets: Int64Array,
    neighbours: Int32Array,
    ids: Int64Array,
    start: int,
    end: int,
    tagged: bool,
    text: UInt8Array,
) -> int:
    at = 0
    for v in range(start, end):
        for i in range(offsets[v], offsets[v + 1]):
            if ids[v] < ids[neighbours[i]]:
                if tagged:
                    text[at], text[at + 1] = EDGE_TAG, SPACE
                    at += 2
                at = print_number(text, print_number(text, at, ids[v]), ids[neighbours[i]])
                text[at - 1] = NEWLINE
    return at
