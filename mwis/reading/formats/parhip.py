"""ParHIP binary: version, n and arcs; n + 1 byte offsets; neighbours; vertex and edge weights."""

import struct
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import IntFlag

import numpy as np

from mwis.arrays import AnyArray, Int32Array, Int64Array
from mwis.graph.build import even_boundaries
from mwis.graph.capacity import require_room
from mwis.graph.tidying import Lists
from mwis.problem.labels import Consecutive
from mwis.reading.contents import Contents, Request, contents_of_lists
from mwis.reading.text.dealing import own_blocks
from mwis.reading.text.growing import Growing
from mwis.reading.text.source import Source, agreeing, on_root

HEADER = struct.Struct("<QQQ")


class Version(IntFlag):
    NO_EDGE_WEIGHTS = 1
    NO_VERTEX_WEIGHTS = 2
    SHORT_OFFSETS = 4
    SHORT_IDS = 8
    SHORT_VERTEX_WEIGHTS = 16
    SHORT_EDGE_WEIGHTS = 32


@dataclass(frozen=True)
class Layout:
    version: int
    n: int
    arcs: int

    def width(self, short: Version) -> int:
        return 4 if self.version & short else 8

    @property
    def weighted(self) -> bool:
        return not self.version & Version.NO_VERTEX_WEIGHTS

    @property
    def neighbours_start(self) -> int:
        return HEADER.size + (self.n + 1) * self.width(Version.SHORT_OFFSETS)

    @property
    def weights_start(self) -> int:
        return self.neighbours_start + self.arcs * self.width(Version.SHORT_IDS)

    @property
    def size(self) -> int:
        size = self.weights_start
        if self.weighted:
            size += self.n * self.width(Version.SHORT_VERTEX_WEIGHTS)
        if not self.version & Version.NO_EDGE_WEIGHTS:
            size += self.arcs * self.width(Version.SHORT_EDGE_WEIGHTS)
        return size


def read(request: Request) -> Contents:
    comm, source = request.comm, request.source
    layout = on_root(comm, source.name, lambda: read_layout(source))
    require_room(comm, layout.n, layout.arcs // 2, source.note("the header's graph"))
    first, end = even_boundaries(layout.n, comm.size)[comm.rank : comm.rank + 2].tolist()
    with agreeing(comm, source.name):
        offsets = read_offsets(request, layout, first, end)
    with agreeing(comm, source.name):
        lists = Lists(comm, offsets - offsets[0], read_neighbours(request, layout, offsets))
        del offsets
    with agreeing(comm, source.name):
        width = layout.width(Version.SHORT_VERTEX_WEIGHTS)
        count = layout.weighted * (end - first)
        weights = read_array(request, layout.weights_start + first * width, f"<i{width}", count)
    return contents_of_lists(source, lists, Consecutive(0), weights if layout.weighted else None)


def read_layout(source: Source) -> Layout:
    if len(source.head) < HEADER.size:
        raise source.error("the file is truncated: it ends within the ParHIP header")
    layout = Layout(*HEADER.unpack_from(source.head))
    if layout.version > sum(Version):
        raise source.error(f"{layout.version} is not a ParHIP version")
    first_offset = source.head[HEADER.size :][: layout.width(Version.SHORT_OFFSETS)]
    if int.from_bytes(first_offset, "little") != layout.neighbours_start:
        raise source.error("not a ParHIP file, or a damaged one: its first offset is wrong")
    if source.size is not None and source.size < layout.size:
        raise source.error(
            f"the file is truncated: {layout.n:,} vertices and {layout.arcs:,} arcs take "
            f"{layout.size:,} bytes, and it has {source.size:,}"
        )
    return layout


def read_offsets(request: Request, layout: Layout, first: int, end: int) -> Int64Array:
    """Where the block's lists start and end, counted in arcs. Collective."""
    width, id_width = layout.width(Version.SHORT_OFFSETS), layout.width(Version.SHORT_IDS)
    count = end - first + (first < end)
    offsets = read_array(request, HEADER.size + first * width, f"<u{width}", count)
    if first == end:
        return np.zeros(1, np.int64)
    offsets, misaligned = np.divmod(offsets - layout.neighbours_start, id_width)
    wrong = (misaligned != 0) | (offsets < 0) | (offsets > layout.arcs)
    wrong[1:] |= offsets[1:] < offsets[:-1]
    wrong[-1] |= end == layout.n and offsets[-1] != layout.arcs
    if wrong.any():
        raise request.source.error(f"the offset of vertex {first + wrong.argmax()} is damaged")
    return offsets


def read_neighbours(request: Request, layout: Layout, offsets: Int64Array) -> Int32Array:
    """Collective."""
    width, count = layout.width(Version.SHORT_IDS), int(offsets[-1] - offsets[0])
    start = layout.neighbours_start + int(offsets[0]) * width
    with own_blocks(request.comm, request.source, start, start + count * width) as blocks:
        neighbours = Growing(request.source, np.int32, count)
        for ids in pieces(blocks, f"<u{width}"):
            if ids.max(initial=0) >= layout.n:
                wrong = int((ids >= layout.n).argmax())
                byte = start + (neighbours.length + wrong) * width
                raise request.source.error(
                    f"neighbour {ids[wrong]} at byte {byte:,} "
                    f"is out of range: ids run from 0 to {layout.n - 1:,}"
                )
            neighbours.extend(ids)
    return finished(request.source, neighbours, count)


def read_array(request: Request, start: int, dtype: str, count: int) -> Int64Array:
    """Collective."""
    end = start + count * np.dtype(dtype).itemsize
    with own_blocks(request.comm, request.source, start, end) as blocks:
        values = Growing(request.source, np.int64, count)
        for piece in pieces(blocks, dtype):
            values.extend(piece)
    return finished(request.source, values, count)


def pieces(blocks: Iterable[bytes], dtype: str) -> Iterator[AnyArray]:
    width, rest = np.dtype(dtype).itemsize, b""
    for block in blocks:
        data = rest + block
        piece = np.frombuffer(data, dtype, len(data) // width)
        rest = data[piece.nbytes :]
        yield piece


def finished(source: Source, values: Growing, count: int) -> AnyArray:
    if values.length < count:
        raise source.error("the file is truncated: it holds less than its header promises")
    return values.finish()
