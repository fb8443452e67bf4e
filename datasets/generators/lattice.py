"""Grids, each edge kept with probability p, and optionally one random diagonal in each square.

Vertices are numbered by halving the longest side again and again, and row by row within the small
boxes that result, so that a block of consecutive ids is compact for any side lengths.
"""

from functools import partial

import numpy as np

from mwis.arrays import Int64Array, Rows
from mwis.comm.communicator import Communicator
from mwis.datasets.generators.assembly import (
    Draft,
    append,
    graph_of_draft,
    share,
    write_lists,
)
from mwis.datasets.generators.spec import Spec
from mwis.graph.hashing import draw, unit_draw
from mwis.graph.partitioned import Graph
from mwis.jit import Struct, entry, kernel

BOX_VOLUME = 4096
DIAGONALS = [(-1, -1, 0), (1, -1, 0), (-1, 1, 0), (1, 1, 0)]
NO_ID = -1


class Box(Struct):
    """The points from `low` on with these `sides`, whose ids run from `first`."""

    low: Int64Array
    sides: Int64Array
    first: int = 0


class Grid(Struct):
    sides: Int64Array
    steps: Rows  # from a point to its possible neighbours
    p: float
    seed: int
    base: int  # the id of this rank's first vertex
    home: Box  # of the vertex in hand
    other: Box


@kernel
def volume(box: Box) -> int:
    return box.sides[0] * box.sides[1] * box.sides[2]  # type: ignore[no-any-return]


@kernel
def find_box(grid: Grid, box: Box, vertex: int, point: tuple[int, int, int]) -> None:
    """Make `box` the one that holds the vertex, or for NO_ID the point."""
    box.first = 0
    for axis in range(3):
        box.low[axis], box.sides[axis] = 0, grid.sides[axis]
    while volume(box) > BOX_VOLUME:
        axis = 0
        for longer in range(1, 3):
            if box.sides[longer] >= box.sides[axis]:
                axis = longer
        side, half = box.sides[axis], box.sides[axis] // 2
        box.sides[axis] = half
        if vertex >= box.first + volume(box) or point[axis] >= box.low[axis] + half:
            box.first += volume(box)
            box.low[axis] += half
            box.sides[axis] = side - half


@kernel
def id_within(box: Box, point: tuple[int, int, int]) -> int:
    index = 0
    for axis in range(2, -1, -1):
        offset = point[axis] - box.low[axis]
        if not 0 <= offset < box.sides[axis]:
            return NO_ID
        index = index * box.sides[axis] + offset
    return box.first + index


@kernel
def id_at(grid: Grid, point: tuple[int, int, int]) -> int:
    vertex = id_within(grid.home, point)
    if vertex == NO_ID:
        find_box(grid, grid.other, NO_ID, point)
        vertex = id_within(grid.other, point)
    return vertex


@entry
def list_grid_neighbours(grid: Grid, draft: Draft, first: int, end: int) -> None:
    home, squares, edges = grid.home, draw(grid.seed, 0), draw(grid.seed, 1)
    for v in range(grid.base + first, grid.base + end):
        if not home.first <= v < home.first + volume(home):
            find_box(grid, home, v, (NO_ID, NO_ID, NO_ID))
        rest, x = divmod(v - home.first, home.sides[0])
        z, y = divmod(rest, home.sides[1])
        x, y, z = x + home.low[0], y + home.low[1], z + home.low[2]
        for i in range(len(grid.steps)):
            dx, dy, dz = grid.steps[i, 0], grid.steps[i, 1], grid.steps[i, 2]
            u = id_at(grid, (x + dx, y + dy, z + dz))
            wanted = u != NO_ID
            if dx * dy != 0:
                square = min(x, x + dx) << 32 | min(y, y + dy)
                wanted &= (draw(squares, square) < 0) == (dx == dy)
            if grid.p < 1:
                wanted &= unit_draw(edges, min(u, v) << 32 | max(u, v)) < grid.p
            append(draft, u, wanted)
        draft.offsets[v - grid.base + 1] = draft.end


def grid(dimensions: int, comm: Communicator, spec: Spec) -> Graph:
    """The grid with nearly equal sides and the most vertices, up to n."""
    sides, rest = np.ones(3, np.int64), spec.n
    for axis in range(dimensions):
        sides[axis] = rest ** (1 / (dimensions - axis)) + 1e-7
        rest //= max(int(sides[axis]), 1)
    axes = np.eye(3, dtype=np.int64)[:dimensions]
    steps = np.vstack([-axes[::-1], axes, *(DIAGONALS if spec.diagonals else [])])
    mine = share(comm, int(sides.prod()))
    home, other = (Box(low=np.zeros(3, np.int64), sides=np.zeros(3, np.int64)) for _ in range(2))
    model = Grid(
        sides=sides, steps=steps, p=spec.p, seed=spec.seed, base=mine.start, home=home, other=other
    )
    write = partial(list_grid_neighbours, model)
    return graph_of_draft(comm, write_lists(len(mine), 2 * spec.m // comm.size, write))


path = partial(grid, 1)
grid2d = partial(grid, 2)
grid3d = partial(grid, 3)
