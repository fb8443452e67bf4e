"""A loaded problem: the graph that solvers see, and the way back to the user's terms."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from mwis.arrays import BoolArray, Int64Array
from mwis.comm.routing import deliver
from mwis.errors import InputError
from mwis.graph.partitioned import Graph
from mwis.problem.labels import UNKNOWN, Labels, excerpt
from mwis.problem.weights import Decimals, Scale, total_of


@dataclass(frozen=True)
class Repairs:
    """What the loader did to make the graph simple and undirected."""

    self_loops: int = 0
    repeated_edges: int = 0  # listed again, in an edge list also the other way round
    one_directional: int = 0  # in one of the two adjacency lists only


@dataclass(frozen=True, eq=False)
class Instance:
    """Sets are flags of the owned vertices. Methods are collective unless they say otherwise."""

    graph: Graph
    labels: Labels
    format: str
    scale: Scale
    originals: Decimals | None  # the owned vertices' weights, where the graph has others
    barred: BoolArray | None  # owned vertices that a self-loop keeps out of every set
    weighted: bool  # whether any two weights differ
    repairs: Repairs
    warnings: tuple[str, ...]

    @property
    def rounded(self) -> bool:
        """Whether the graph's weights are rounded up, so that its optimum may not be the user's."""
        return self.scale.rounded

    def weight_of(self, chosen: BoolArray) -> int | float:
        """The sum of the user's own weights."""
        if self.originals is None or (self.barred is None and not self.rounded):
            return self.in_units(self.graph.comm.sum(int(self.graph.owned_weights[chosen].sum())))
        parts = self.graph.comm.allgather(total_of(self.originals[chosen]))
        return self.scale.number(sum(parts, Fraction(0)))

    def in_units(self, weight: int) -> int | float:
        """A solver's weight or upper bound in the user's units. Local."""
        if self.originals is None:
            return int(weight)
        return self.scale.number(int(weight) * self.scale.unit)

    def label_of(self, vertex: int) -> Any:
        return self.labels.of(self.graph, vertex)

    def labels_of(self, chosen: BoolArray) -> list[Any]:
        """The labels of this rank's part of a set. Local."""
        labels: list[Any] = self.labels.owned(self.graph)[chosen].tolist()
        return labels

    def all_labels_of(self, chosen: BoolArray) -> list[Any]:
        parts = self.graph.comm.allgather(self.labels_of(chosen))
        return [label for part in parts for label in part]

    def flags_of(self, labels: Iterable[Any]) -> BoolArray:
        """The set of the labels that any rank gives."""
        keys = list(labels)
        vertices = self.labels.find(self.graph, keys)
        with self.graph.comm.agreeing_on_errors():
            for unknown in np.flatnonzero(vertices == UNKNOWN)[:1]:
                raise InputError(f"the graph has no vertex {excerpt(keys[unknown])}")
        return flags_at(self.graph, vertices)

    def barred_vertex(self, chosen: BoolArray) -> int | None:
        """The global id of a chosen vertex that its self-loop excludes."""
        return None if self.barred is None else first_flagged(self.graph, self.barred & chosen)


def flags_at(graph: Graph, vertices: Int64Array) -> BoolArray:
    """Flags of the owned vertices, from global ids that any rank gives. Collective."""
    flags = np.zeros(graph.owned, np.bool_)
    flags[deliver(graph.comm, graph.owners(vertices), vertices) - graph.first] = True
    return flags


def first_flagged(graph: Graph, flags: BoolArray) -> int | None:
    """The lowest global id whose flag is set. Collective."""
    vertex = graph.comm.min(graph.first + int(flags.argmax()) if flags.any() else graph.n)
    return vertex if vertex < graph.n else None
