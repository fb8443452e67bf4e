"""Telling what kind of graph a Python object is. Tables and matrices are imported late."""

from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np

from mwis.arrays import AnyArray
from mwis.errors import InputError
from mwis.reading.objects.adapters import from_library, library_of
from mwis.reading.objects.numbered import NO_EDGES, Numbered, by_label, is_a, is_frame, is_sparse
from mwis.reading.objects.pairs import checked_pairs, from_pairs, neighbour_pairs
from mwis.reading.objects.sharing import SharedResources, from_groups
from mwis.reading.options import InputOptions, refuse_unused
from mwis.system.text import counted

ACCEPTED = (
    "a path, a networkx, igraph or rustworkx graph, an adjacency matrix, a table, pairs, or a "
    "mapping to lists of neighbours"
)
FOR_SETS = "format='sets' is for files; call mwis.from_sets"


def numbered(graph: Any, weights: Any, options: InputOptions) -> Numbered:
    """`weights` matters for bare edges only, where it can name vertices that no edge does."""
    if library := library_of(graph):
        return from_library(graph, library, options)
    refuse_unused(options, "a graph without attributes", "label_attribute")
    if options.format == "sets" and not isinstance(graph, SharedResources):
        raise InputError(FOR_SETS)
    if options.format == "groups" and not isinstance(graph, SharedResources):
        graph = from_groups(graph, None if isinstance(weights, str) else weights)
    if isinstance(graph, SharedResources):
        refuse_unused(options, "sets or groups", "columns", "where", "vertices")
        return graph.numbered()
    if is_sparse(graph):
        from mwis.reading.objects.matrices import from_sparse

        return from_sparse(graph, options)
    if is_frame(graph):
        return from_table(graph, weights, options)
    # networkx's view of edges is a mapping too.
    if not isinstance(graph, Set) and (mapping := by_label(graph)) is not None:
        return from_mapping(mapping, weights, options)
    rows = rows_of(graph)
    as_table = options.columns or options.where or options.format in ("matrix", "usage")
    if as_table or not are_pairs(rows):
        return from_table(rows, weights, options)
    found = from_pairs(
        rows if isinstance(rows, np.ndarray) else checked_pairs(rows), weights, options.vertices
    )
    found.read_as = counted(len(rows), "pair")
    return found


def from_table(table: Any, weights: Any, options: InputOptions) -> Numbered:
    from mwis.reading.objects import frames

    return frames.from_table(table, weights, options)


def rows_of(graph: Any) -> AnyArray | list[Any]:
    if hasattr(graph, "__array__") and np.ndim(graph) != 1:
        if is_a(graph, "numpy.ma", "MaskedArray") and graph.mask.any():
            raise InputError("a masked cell is empty; fill it, or drop its row")
        array = np.asarray(graph)
        if array.ndim != 2:
            raise InputError(f"edges must have shape (m, 2) or (2, m), not {array.shape}")
        return array if array.size else NO_EDGES
    if isinstance(graph, str | bytes) or not isinstance(graph, Iterable):
        raise InputError(f"a graph must be {ACCEPTED}, not {type(graph).__name__}")
    rows = list(graph)
    # As numpy.nonzero gives them.
    arrays = isinstance(graph, tuple) and all(hasattr(row, "__array__") for row in rows)
    if arrays and len(rows) == 2 and len(rows[0]) == len(rows[1]):
        return list(zip(*(np.asarray(row).tolist() for row in rows), strict=True))
    return rows


def are_pairs(rows: AnyArray | list[Any]) -> bool:
    """Unless they may be a matrix, records or two long rows."""
    if isinstance(rows, np.ndarray):
        return rows.shape[1] == 2 and len(rows) != 2
    if not rows or not isinstance(rows[0], list | tuple | np.ndarray):
        return not (rows and all(isinstance(row, Mapping) for row in rows))
    square = all(hasattr(row, "__len__") and len(row) == len(rows) for row in rows)
    cells = isinstance(rows[0], list | np.ndarray) or len(rows) > 3
    return not (
        square
        and cells
        and len(rows) > 1
        and np.asarray(rows[0], object).ndim == 1
        and all(isinstance(cell, int | float | np.number | np.bool_) for cell in rows[0])
    )


def from_mapping(mapping: Mapping[Any, Any], weights: Any, options: InputOptions) -> Numbered:
    if options.format != "adjlist" and len(mapping) < 100 and all(type(k) is str for k in mapping):
        from mwis.reading.tables.headers import are_columns

        if options.columns is not None or are_columns(mapping):
            return from_table(mapping, weights, options)
    refuse_unused(options, "lists of neighbours", "columns", "where")
    if "nodes" in mapping and not {"links", "edges", "cliques"}.isdisjoint(mapping):
        raise InputError("these are nodes and links; give their JSON file, or a networkx graph")
    found = from_pairs(neighbour_pairs(mapping), weights, options.vertices, lone=mapping)
    found.read_as = f"the neighbours of {counted(len(mapping), 'vertex', 'vertices')}"
    return found
