"""Adjacency matrices that Python holds, sparse or dense."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mwis.arrays import AnyArray
from mwis.errors import InputError
from mwis.reading.objects.numbered import Numbered, ordered
from mwis.reading.objects.sharing import sparse_edges
from mwis.reading.options import InputOptions, refuse_unused

CELLS_AT_ONCE = 1 << 22


def from_sparse(matrix: Any, options: InputOptions) -> Numbered:
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(
            f"an adjacency matrix must be square, not of shape {matrix.shape}; "
            "mwis.from_sets takes one of items and resources"
        )
    read_as, edges = "sparse matrix, any value but 0 an edge", sparse_edges(matrix)
    if options.where is not None:
        from mwis.reading.tables.matrix import Cells

        condition, entries = Cells(options.where, 0).condition, matrix.tocsr().tocoo()
        assert condition is not None
        kept = condition.holds(entries.data) & (entries.row != entries.col)
        read_as = f"sparse matrix, edges at its entries off the diagonal where {condition.text}"
        edges = np.column_stack([entries.row, entries.col])[kept]
    return labelled(Numbered(matrix.shape[0], edges, read_as=read_as), options)


def from_dense(matrix: AnyArray, labels: Sequence[Any] | None, options: InputOptions) -> Numbered:
    from mwis.reading.tables.matrix import Cells

    n = len(matrix)
    try:
        matrix = matrix if matrix.dtype.kind in "biuf" else matrix.astype(np.float64)
    except (TypeError, ValueError):
        raise InputError("the cells of an adjacency matrix must be numbers or flags") from None
    if matrix.shape != (n, n):
        raise InputError(f"an adjacency matrix must be square, not of shape {matrix.shape}")
    cells, parts, step = (
        Cells(options.where, n),
        [np.empty((0, 2), np.int32)],
        CELLS_AT_ONCE // (n + 1) + 1,
    )
    for start in range(0, n, step):
        own = np.arange(start, min(start + step, n))
        found = np.argwhere(cells.edges_in(matrix[start : start + step], own))
        parts.append((found + np.array([start, 0])).astype(np.int32))
    if fault := cells.fault():
        raise InputError(f"{fault}; say which are edges, such as where='abs(value)>0.9'")
    edges = np.concatenate(parts)
    return labelled(Numbered(n, edges, labels, cells.read_as(), warnings=cells.notes()), options)


def labelled(graph: Numbered, options: InputOptions) -> Numbered:
    """`vertices` may name the rows."""
    refuse_unused(options, "a matrix", "columns")
    vertices = graph.n if options.vertices is None else options.vertices
    if (vertices if isinstance(vertices, int) else len(ordered(vertices))) != graph.n:
        raise InputError(f"vertices= must name each of the matrix's {graph.n:,} rows once")
    if not isinstance(vertices, int):
        if graph.labels is not None and set(graph.labels) != set(vertices):
            raise InputError("vertices= differs from the matrix's own labels")
        graph.labels = vertices if graph.labels is None else graph.labels
    return graph
