"""R-MAT: each edge descends into a random quadrant of the adjacency matrix, once for each bit.

As in Graph500, m counts the draws, of which loops and repeats are dropped, and the ids are
scrambled. Where n is no power of two, an edge that falls outside is drawn again.
"""

from functools import partial

import numpy as np

from mwis.arrays import Int32Array, Int64Array
from mwis.comm.communicator import Communicator
from mwis.datasets.generators.assembly import graph_of_draws
from mwis.datasets.generators.spec import Spec
from mwis.graph.hashing import draw
from mwis.graph.partitioned import Graph
from mwis.jit import Struct, entry, kernel

CHOICE_BITS = 16
CHOICES_PER_DRAW = 64 // CHOICE_BITS


class Matrix(Struct):
    limits: Int64Array  # a choice below limits[q] means quadrant q or an earlier one
    n: int
    levels: int
    key: int = 0


@kernel
def scramble(vertex: int, levels: int, key: int) -> int:
    """A permutation of the numbers below 2^levels."""
    for _ in range(3):
        vertex = (vertex + key) * 0x2545F491 & (1 << levels) - 1
        vertex ^= vertex >> levels // 2 + 1
        key >>= 16
    return vertex


@kernel
def descend(
    matrix: Matrix, first: int, attempt: int, rows: Int32Array, columns: Int32Array
) -> None:
    """Draw a cell for each edge from `first` on, level by level, as vector units like it."""
    key, levels, limits = matrix.key, matrix.levels, matrix.limits
    right, lower, last = limits[0], limits[1], limits[2]
    for i in range(len(rows)):
        rows[i] = columns[i] = 0
    for level in range(0, levels, CHOICES_PER_DRAW):
        stream = draw(key, attempt * levels + level)
        spare = max(level + CHOICES_PER_DRAW - levels, 0)
        for i in range(len(rows)):
            bits = draw(stream, first + i)
            row, column = rows[i], columns[i]
            for place in range(CHOICES_PER_DRAW):
                choice = bits >> place * CHOICE_BITS & (1 << CHOICE_BITS) - 1
                row = 2 * row + (choice >= lower)
                column = 2 * column + ((choice >= right) ^ (choice >= lower) ^ (choice >= last))
            rows[i], columns[i] = row >> spare, column >> spare
    for i in range(len(rows)):
        rows[i], columns[i] = scramble(rows[i], levels, key), scramble(columns[i], levels, key)


@entry
def draw_cells(matrix: Matrix, seed: int, first: int, heads: Int32Array, tails: Int32Array) -> None:
    matrix.key = draw(seed, 0)
    descend(matrix, first, 0, heads, tails)
    for i in range(len(heads)):
        attempt = 0
        while max(heads[i], tails[i]) >= matrix.n:
            attempt += 1
            descend(matrix, first + i, attempt, heads[i : i + 1], tails[i : i + 1])


def rmat(quadrants: tuple[float, float, float], comm: Communicator, spec: Spec) -> Graph:
    limits = np.round(np.cumsum(quadrants) * 2**CHOICE_BITS).astype(np.int64)
    matrix = Matrix(limits=limits, n=spec.n, levels=(spec.n - 1).bit_length())
    return graph_of_draws(comm, spec.n, spec.m, partial(draw_cells, matrix, spec.seed))


rmat1 = partial(rmat, (0.57, 0.19, 0.19))
rmat2 = partial(rmat, (0.5, 0.1, 0.1))
