"""Items that conflict by sharing a resource, as Python holds them. They are never expanded."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from mwis.arrays import AnyArray, Int32Array
from mwis.errors import InputError
from mwis.reading.contents import Uses
from mwis.reading.objects.numbered import (
    NO_EDGES,
    Numbered,
    by_label,
    is_frame,
    is_sparse,
    ordered,
    weight_sequence,
    weights_in_order,
)
from mwis.reading.objects.pairs import is_empty, positions
from mwis.system.text import counted


@dataclass(frozen=True, eq=False, repr=False)
class SharedResources:
    """What `from_sets` and `from_groups` return. It stands wherever a graph does."""

    n: int
    labels: Sequence[Hashable] | None  # None for 0 to n - 1
    uses: Uses
    weights: Sequence[Any] | AnyArray | None
    read_as: str

    def __repr__(self) -> str:
        return f"<{self.read_as}>"

    def numbered(self) -> Numbered:
        own = {} if self.weights is None else {"weight": self.weights}
        return Numbered(self.n, NO_EDGES, self.labels, self.read_as, own.keys, own.get, self.uses)


def sparse_edges(matrix: Any) -> AnyArray:
    """The positions of the entries. A stored zero is no edge."""
    entries = matrix.tocoo()
    stored: AnyArray = np.column_stack([entries.row, entries.col])[entries.data != 0]
    return stored


def from_sets(sets: Any, weights: Any = None) -> SharedResources:
    """Items that conflict where they use the same resource.

    `sets` maps each item to its resources, lists them for the items 0, 1, ..., or is a sparse or
    boolean matrix with a row for each item. `weights` is a mapping or a sequence.
    """
    labels = None
    if is_incidence_matrix(sets):
        (n, count), pairs = sets.shape, sparse_edges(sets) if is_sparse(sets) else np.argwhere(sets)
        items, resources = np.ascontiguousarray(pairs.T, np.int32)
        uses = Uses(items, resources, range(count))
    else:
        if (mapping := by_label(sets)) is not None:
            labels, sets = list(mapping), mapping.values()
        n, items, used = flattened(sets, "an item's resources")
        names = ordered(used)
        uses = Uses(items, ids_of(used, names), names)
    read_as = f"{counted(n, 'item')} that use {counted(len(uses.names), 'resource')}"
    return SharedResources(n, labels, uses, in_order(n, labels, weights), read_as)


def from_groups(groups: Any, weights: Any = None) -> SharedResources:
    """Vertices of which each group may have at most one chosen.

    `groups` is a sequence or a mapping of collections of vertices. A mapping of `weights` may name
    further vertices; with a sequence of them, the vertices are its positions.
    """
    named = by_label(groups)
    count, group_ids, members = flattened(groups if named is None else named.values(), "a group")
    mapping, labels = by_label(weights), None
    if weights is None or mapping is not None:
        labels = ordered(chain(mapping or (), members))
        n, vertices = len(labels), ids_of(members, labels)
    else:
        weights = weight_sequence(weights)
        n, ids = len(weights), positions(members)
        if ids.max(initial=-1) >= n:
            raise InputError(f"vertex {ids.max()} is out of range: ids run from 0 to {n - 1}")
        vertices = ids.astype(np.int32)
    uses = Uses(vertices, group_ids, range(count) if named is None else list(named))
    read_as = f"{counted(count, 'group')} of conflicting vertices"
    return SharedResources(n, labels, uses, in_order(n, labels, weights), read_as)


def is_incidence_matrix(sets: Any) -> bool:
    """Zeros and ones in more than two columns would repeat a resource, were they resources."""
    if isinstance(sets, np.ndarray) and sets.ndim == 2 and sets.dtype.kind in "iuf":
        binary = bool(((sets == 0) | (sets == 1)).all())
        if binary and sets.shape[1] <= 2 and sets.size:
            raise InputError(
                "these zeros and ones may be flags or resources; give a boolean array, or lists"
            )
        return binary
    is_flags = isinstance(sets, np.ndarray) and sets.dtype == np.bool_
    return (is_flags or is_sparse(sets)) and sets.ndim == 2


def flattened(rows: Any, what: str) -> tuple[int, Int32Array, list[Any]]:
    """The number of rows, the row of each member, and the members."""
    if is_frame(rows):
        raise InputError("give a table's rows as lists, such as table.groupby(A)[B].agg(list)")
    if isinstance(rows, str | bytes) or not isinstance(rows, Iterable) or is_sparse(rows):
        raise InputError(f"expected a mapping or a sequence of lists, not {type(rows).__name__}")
    members: list[Any] = []
    ends = [0]
    for row in rows:
        if isinstance(row, str | bytes) or not isinstance(row, Iterable):
            raise InputError(f"{what} must be a list or a set, not {row!r}")
        members += row.tolist() if isinstance(row, np.ndarray) else row
        ends.append(len(members))
    return len(ends) - 1, np.arange(len(ends) - 1, dtype=np.int32).repeat(np.diff(ends)), members


def ids_of(members: list[Any], names: Sequence[Hashable]) -> Int32Array:
    for empty in filter(is_empty, names):
        raise InputError(f"an empty cell, {empty!r}, names nothing; leave it out")
    ids = {name: place for place, name in enumerate(names)}
    return np.fromiter(map(ids.__getitem__, members), np.int32, len(members))


def in_order(n: int, labels: Sequence[Hashable] | None, weights: Any) -> Any:
    return None if weights is None else weights_in_order(Numbered(n, NO_EDGES, labels), weights)
