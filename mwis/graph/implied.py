"""Graphs whose edges follow from a far smaller statement, and what works on any graph alike.

Sets are flags of the owned vertices. Everything is collective.
"""

from abc import abstractmethod
from collections.abc import Hashable
from functools import cached_property
from typing import Any, Self

import numpy as np

from mwis.arrays import BoolArray, Int32Array, Int64Array
from mwis.graph.build import with_weights
from mwis.graph.partitioned import Graph
from mwis.graph.transform import induced
from mwis.jit import entry


class Implied(Graph):
    """It has the vertices, blocks and weights of the graph `stated`.

    Asking it for adjacency lists makes them, so whoever needs them says so with `with_edges`.
    """

    stated: Graph

    def __init__(self, stated: Graph, **more: Any) -> None:
        vars(self).update(more, stated=stated, comm=stated.comm, boundaries=stated.boundaries)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or "stated" not in vars(self):  # as while it is unpickled
            raise AttributeError(name)
        if name == "m" and self.known_m is not None:
            return self.known_m
        return getattr(self.expanded, name)

    def __repr__(self) -> str:
        return f"{type(self).__name__}(n={self.n})"

    @property
    def owned(self) -> int:
        return self.stated.owned

    @property
    def owned_weights(self) -> Int64Array:
        return self.stated.owned_weights

    @cached_property
    def expanded(self) -> Graph:
        return self.expand()

    @property
    @abstractmethod
    def known_m(self) -> int | None:
        """The number of edges, unless it would take long to count them."""

    @abstractmethod
    def expand(self) -> Graph:
        """The plain graph, in the same blocks, or an InputError with its size."""

    @abstractmethod
    def over(self, stated: Graph) -> Self:
        """The same conflicts, for the stated graph with other weights."""

    @abstractmethod
    def induced(self, keep: BoolArray) -> Self: ...

    @abstractmethod
    def blocked_by(self, chosen: BoolArray) -> BoolArray: ...

    @abstractmethod
    def heaviest_first(self) -> BoolArray:
        """The greedy set."""

    def shared_by(self, u: int, v: int) -> Hashable | None:
        """The name of a resource that two global ids use. Local."""
        return None


def with_edges(graph: Graph) -> Graph:
    return graph.expanded if isinstance(graph, Implied) else graph


def stated_of(graph: Graph) -> Graph:
    return graph.stated if isinstance(graph, Implied) else graph


def reweighted(graph: Graph, owned_weights: Int64Array) -> Graph:
    stated = with_weights(stated_of(graph), owned_weights)
    return graph.over(stated) if isinstance(graph, Implied) else stated


def restricted(graph: Graph, keep: BoolArray) -> Graph:
    if not graph.comm.any(int(np.count_nonzero(keep)) < len(keep)):
        return graph
    return graph.induced(keep) if isinstance(graph, Implied) else induced(graph, keep)


def blocked_by(graph: Graph, chosen: BoolArray) -> BoolArray:
    """The vertices that have a chosen neighbour."""
    if isinstance(graph, Implied):
        return graph.blocked_by(chosen)
    return chosen_neighbours(graph, chosen) > 0


def chosen_neighbours(graph: Graph, chosen: BoolArray) -> Int64Array:
    """How many each vertex of a plain graph has."""
    return row_sums(graph.offsets, graph.neighbours, graph.with_ghosts(chosen).astype(np.int32))


def row_sums(offsets: Int64Array, columns: Int32Array, values: Int32Array) -> Int64Array:
    """For each list, the sum of the values that it points to. Not collective."""
    sums = np.empty(len(offsets) - 1, np.int64)
    add_up_rows(offsets, columns, values, sums)
    return sums


@entry
def add_up_rows(
    offsets: Int64Array, columns: Int32Array, values: Int32Array, sums: Int64Array
) -> None:
    for row in range(len(sums)):
        total = 0
        for column in columns[offsets[row] : offsets[row + 1]]:
            total += values[column]
        sums[row] = total


def by_weight(weights: Int64Array) -> Int64Array:
    """The vertices, heaviest first. Not collective."""
    return np.argsort(-weights, kind="stable")
