"""A loaded problem: the graph that solvers see, and the way back to the user's terms."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from mwis.arrays import BoolArray, Int64Array
from mwis.comm.routing import deliver
from mwis.errors import InputError
from mwis.graph.implied import Implied, reweighted
from mwis.graph.partitioned import Graph
from mwis.problem.labels import UNKNOWN, Labels, excerpt
from mwis.problem.weights import Decimals, Scale, decimals_of, total_of
from mwis.system.text import counted

BARRED_WEIGHT = -1


@dataclass(frozen=True)
class Repairs:
    """What the loader did to make the graph simple and undirected."""

    self_loops: int = 0
    repeated_edges: int = 0  # listed again, in an edge list also the other way round
    one_directional: int = 0  # in one of the two adjacency lists only


@dataclass(frozen=True, eq=False)
class Instance:
    """Sets are flags of the owned vertices. Methods are collective unless they say otherwise."""

    graph: Graph  # `Implied` for sets and complements, whose edges are made only on demand
    labels: Labels
    format: str
    scale: Scale
    originals: Decimals | None  # the owned vertices' weights, where the graph has others
    barred: BoolArray | None  # owned vertices that a self-loop keeps out of every set
    weighted: bool  # whether any two weights differ
    repairs: Repairs
    warnings: tuple[str, ...]
    read_as: str = ""  # one line on how the input was read
    looped: BoolArray | None = None  # owned vertices whose self-loops were dropped

    @property
    def m(self) -> int | None:
        """The number of edges; None for sets that imply too many to count at once."""
        return self.graph.known_m if isinstance(self.graph, Implied) else self.graph.m

    @property
    def rounded(self) -> bool:
        """Whether the graph's weights are rounded up, so that its optimum may not be the user's."""
        return self.scale.rounded

    def weight_of(self, chosen: BoolArray) -> int | float:
        """The sum of the user's own weights."""
        return self.scale.number(self.exact_weight_of(chosen))

    def exact_weight_of(self, chosen: BoolArray) -> Fraction:
        comm = self.graph.comm
        if self.originals is None or (self.barred is None and not self.rounded):
            return comm.sum(int(self.graph.owned_weights[chosen].sum())) * self.scale.unit
        return sum(comm.allgather(total_of(self.originals[chosen])), Fraction(0))

    def in_units(self, weight: int) -> int | float:
        """A solver's weight or upper bound in the user's units. Local."""
        if self.originals is None:
            return int(weight)
        return self.scale.number(int(weight) * self.scale.unit)

    def label_of(self, vertex: int) -> Any:
        return self.labels.of(self.graph, vertex)

    def resource_of(self, edge: tuple[int, int]) -> Any:
        """The name of a resource that both ends use, or None. Local."""
        return self.graph.shared_by(*edge) if isinstance(self.graph, Implied) else None

    def conflict_of(self, edge: tuple[int, int]) -> str:
        """Two vertices in conflict, for a message."""
        head, tail = (excerpt(self.label_of(end)) for end in edge)
        if (resource := self.resource_of(edge)) is not None:
            return f"{head} and {tail}, which share the resource {excerpt(resource)}"
        kind = "conflicting" if isinstance(self.graph, Implied) else "adjacent"
        return f"the {kind} vertices {head} and {tail}"

    def labels_of(self, chosen: BoolArray) -> list[Any]:
        """The labels of this rank's part of a set. Local."""
        return self.labels.listed(self.graph, chosen)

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

    def barring_loops(self) -> "Instance":
        """The instance in which no set holds a vertex with a self-loop, and so every cover does."""
        if self.looped is None:
            return self
        weights, loops = self.graph.owned_weights, self.repairs.self_loops
        warnings = [warning for warning in self.warnings if warning != loops_dropped(loops)]
        return replace(
            self,
            graph=reweighted(self.graph, np.where(self.looped, BARRED_WEIGHT, weights)),
            originals=decimals_of(weights) if self.originals is None else self.originals,
            barred=self.looped,
            looped=None,
            warnings=(*warnings, f"excluded the vertices of {counted(loops, 'self-loop')}"),
        )


def loops_dropped(count: int) -> str:
    dropped = counted(count, "self-loop")
    return f"dropped {dropped}; --self-loops exclude would bar such vertices instead"


def flags_at(graph: Graph, vertices: Int64Array) -> BoolArray:
    """Flags of the owned vertices, from global ids that any rank gives. Collective."""
    flags = np.zeros(graph.owned, np.bool_)
    flags[deliver(graph.comm, graph.owners(vertices), vertices) - graph.first] = True
    return flags


def first_flagged(graph: Graph, flags: BoolArray) -> int | None:
    """The lowest global id whose flag is set. Collective."""
    vertex = graph.comm.min(graph.first + int(flags.argmax()) if flags.any() else graph.n)
    return vertex if vertex < graph.n else None
