"""Random geometric graphs: points in the unit square or cube, joined within a radius.

Space is cut into chunks, numbered along a Z-order curve, and each chunk into cells no smaller than
the radius. Ids follow chunks and cells, so a block of ids is compact. A rank draws the points of
its own chunks and of those around them, and needs no messages. Coordinates are integers.
"""

import itertools
import math
from functools import partial
from typing import Annotated

import numpy as np

from mwis.arrays import Int32Array, Int64Array, Rows
from mwis.comm.communicator import Communicator
from mwis.datasets.generators.assembly import (
    Draft,
    append,
    graph_of_draft,
    share,
    spread,
    write_lists,
)
from mwis.datasets.generators.spec import Spec
from mwis.graph.build import prefix_sums
from mwis.graph.hashing import draw
from mwis.graph.partitioned import Graph
from mwis.jit import Struct, entry, kernel

EXTENT = 1 << 30
POINTS_PER_CHUNK = 2048  # at least, on average
CHUNKS_PER_STEP = 256
# The chance that two points lie within r <= 1, as the coefficients of a polynomial in r.
CLOSENESS = {
    2: [1 / 2, -8 / 3, math.pi, 0, 0],
    3: [-1 / 6, 8 / 5, -3 * math.pi / 2, 4 * math.pi / 3, 0, 0, 0],
}


class Cloud(Struct):
    """The points that a rank needs. Its chunks have slots, in the order of their ids."""

    dimensions: int
    seed: int
    squared_radius: int
    cell_side: int
    cells: int  # along a chunk's side
    slots: Annotated[Int32Array, 3]  # by a chunk's z, y, x
    corners: Rows  # each slot's x, y, z, in chunks
    starts: Int64Array  # each slot's first point
    first_ids: Int64Array  # and that point's id
    cell_starts: Annotated[Int32Array, 2]  # by slot and cell, with an end mark
    points: Annotated[Int32Array, 2]
    base: int  # the point of this rank's first vertex
    near: Rows  # x, y, z and id of the points around the cell in hand


@kernel
def drawn_point(cloud: Cloud, slot: int, index: int) -> tuple[int, int, int, int]:
    """The cell and the coordinates within the chunk of a point, in the order of drawing."""
    side, counter = cloud.cells * cloud.cell_side, 2 * (cloud.first_ids[slot] + index)
    bits = draw(cloud.seed, counter)
    x, y, z = (bits & 0xFFFFFFFF) * side >> 32, (bits >> 32 & 0xFFFFFFFF) * side >> 32, 0
    if cloud.dimensions == 3:
        z = (draw(cloud.seed, counter + 1) & 0xFFFFFFFF) * side >> 32
    row = z // cloud.cell_side * cloud.cells + y // cloud.cell_side
    return row * cloud.cells + x // cloud.cell_side, x, y, z


@entry
def draw_chunks(cloud: Cloud, first: int, end: int) -> None:
    """Draw each slot's points twice: to count them by cell, then to put them in place."""
    side = cloud.cells * cloud.cell_side
    for slot in range(first, end):
        starts, count = cloud.cell_starts[slot], cloud.starts[slot + 1] - cloud.starts[slot]
        for index in range(count):
            starts[drawn_point(cloud, slot, index)[0]] += 1
        starts[0] += cloud.starts[slot]
        for cell in range(1, len(starts)):
            starts[cell] += starts[cell - 1]
        for index in range(count):
            cell, x, y, z = drawn_point(cloud, slot, index)
            starts[cell] -= 1
            for axis, offset in enumerate((x, y, z)):
                cloud.points[starts[cell], axis] = cloud.corners[slot, axis] * side + offset


@kernel
def gather_near(cloud: Cloud, x: int, y: int, z: int) -> int:
    """Copy the points in and around a cell to `near` and count them."""
    count, cells, near = 0, cloud.cells, cloud.near
    last = cloud.slots.shape[2] * cells - 1
    for k in range(max(z - 1, 0), min(z + 1, last if cloud.dimensions == 3 else 0) + 1):
        for j in range(max(y - 1, 0), min(y + 1, last) + 1):
            row = (k % cells * cells + j % cells) * cells
            i, end = max(x - 1, 0), min(x + 1, last) + 1
            while i < end:
                chunk, cell = divmod(i, cells)
                slot, run = cloud.slots[k // cells, j // cells, chunk], min(end - i, cells - cell)
                starts, shift = cloud.cell_starts[slot], cloud.first_ids[slot] - cloud.starts[slot]
                for point in range(starts[row + cell], starts[row + cell + run]):
                    for axis in range(3):
                        near[count, axis] = cloud.points[point, axis]
                    near[count, 3] = point + shift
                    count += 1
                i += run
    return count


@entry
def list_close_points(cloud: Cloud, first_id: int, draft: Draft, first: int, end: int) -> None:
    cell, count, near, side = (-1, -1, -1), 0, cloud.near, cloud.cell_side
    for v in range(first, end):
        point = cloud.points[cloud.base + v]
        x, y, z = point[0], point[1], point[2]
        if cell != (x // side, y // side, z // side):
            cell = (x // side, y // side, z // side)
            count = gather_near(cloud, *cell)
        for i in range(count):
            distance = (near[i, 0] - x) ** 2 + (near[i, 1] - y) ** 2 + (near[i, 2] - z) ** 2
            wanted = (distance < cloud.squared_radius) & (near[i, 3] != first_id + v)
            append(draft, near[i, 3], wanted)
        draft.offsets[v + 1] = draft.end


def radius_for(dimensions: int, spec: Spec) -> float:
    """The radius that gives m edges on average."""
    density, low, high = 2 * spec.m / max(spec.n * (spec.n - 1), 1), 0.0, 1.0
    for _ in range(50):
        middle = (low + high) / 2
        too_few = np.polyval(CLOSENESS[dimensions], middle) < density
        low, high = (middle, high) if too_few else (low, middle)
    return low


def z_order(dimensions: int, levels: int) -> Rows:
    """The x, y, z of each chunk."""
    numbers = np.arange(1 << dimensions * levels)
    corners = np.zeros((len(numbers), 3), np.int64)
    for level, axis in itertools.product(range(levels), range(dimensions)):
        corners[:, axis] |= (numbers >> level * dimensions + axis & 1) << level
    return corners


def surrounding(corners: Rows, own: slice) -> Int64Array:
    """The numbers of these chunks and of those that touch them."""
    needed = np.zeros(corners.max(axis=0) + 3, np.bool_)
    for step in itertools.product(range(3), repeat=3):
        needed[tuple((corners[own] + step).T)] = True
    return np.flatnonzero(needed[tuple((corners + 1).T)])


def make_cloud(dimensions: int, spec: Spec, mine: range) -> Cloud:
    radius = radius_for(dimensions, spec)
    # Cells much smaller than the gaps between points would only take memory.
    most_cells = max(1, min(int(1 / max(radius, 1e-9)), int(spec.n ** (1 / dimensions))))
    levels = max(0, (spec.n // POINTS_PER_CHUNK).bit_length() - 1) // dimensions
    levels = min(levels, most_cells.bit_length() - 1)
    cells = most_cells >> levels
    cell_side = EXTENT // (cells << levels)
    corners = z_order(dimensions, levels)
    first_ids = spread(spec.n, len(corners), spec.seed)
    first, last = np.searchsorted(first_ids[:-1], [mine.start, mine.stop], side="right") - 1
    chunks = surrounding(corners, slice(first, last + 1))
    starts = prefix_sums(np.diff(first_ids)[chunks])
    slots = np.zeros(corners.max(axis=0)[::-1] + 1, np.int32)
    slots[tuple(corners[chunks].T[::-1])] = np.arange(len(chunks))
    return Cloud(
        dimensions=dimensions,
        seed=spec.seed,
        squared_radius=int((radius * cell_side * (cells << levels)) ** 2),
        cell_side=cell_side,
        cells=cells,
        slots=slots,
        corners=corners[chunks],
        starts=starts,
        first_ids=first_ids[chunks],
        cell_starts=np.zeros((len(chunks), cells**dimensions + 1), np.int32),
        points=np.empty((starts[-1], 3), np.int32),
        base=starts[np.searchsorted(chunks, first)] + mine.start - first_ids[first],
        near=np.empty((min(starts[-1], 27 * np.diff(starts).max()), 4), np.int64),
    )


def close_points(dimensions: int, comm: Communicator, spec: Spec) -> Draft:
    mine = share(comm, spec.n)
    cloud = make_cloud(dimensions, spec, mine)
    for first in range(0, len(cloud.corners), CHUNKS_PER_STEP):
        draw_chunks(cloud, first, min(first + CHUNKS_PER_STEP, len(cloud.corners)))
    write = partial(list_close_points, cloud, mine.start)
    return write_lists(len(mine), 2 * spec.m // comm.size, write)


def rgg2d(comm: Communicator, spec: Spec) -> Graph:
    return graph_of_draft(comm, close_points(2, comm, spec))


def rgg3d(comm: Communicator, spec: Spec) -> Graph:
    return graph_of_draft(comm, close_points(3, comm, spec))
