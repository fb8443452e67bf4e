"""Vertices that must, or must not, be chosen; and how sets are mended, on any kind of graph.

Sets are flags of the owned vertices. Everything is collective.
"""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from os import PathLike

import numpy as np

from mwis.arrays import BoolArray
from mwis.check.checker import check
from mwis.comm.transport import Synchronous
from mwis.errors import InputError
from mwis.graph.implied import Implied, blocked_by, restricted, reweighted
from mwis.graph.partitioned import Graph
from mwis.problem.instance import Instance, first_flagged
from mwis.running.outcomes import Result
from mwis.system.files import PathName
from mwis.system.text import counted

# How a user names a set: by its labels, or as a file.
Listed = Iterable[Hashable] | Result | PathName

FLAGGED = "a set must list its vertices, not flag them: see numpy.flatnonzero"


@dataclass(frozen=True)
class Demands:
    include: BoolArray | None = None
    exclude: BoolArray | None = None

    @classmethod
    def of(cls, instance: Instance, include: Listed | None, exclude: Listed | None) -> "Demands":
        return cls(flags_for(instance, include), flags_for(instance, exclude))

    def require_possible(self, instance: Instance) -> None:
        if self.include is None:
            return
        graph = instance.graph
        for barred, cause in (
            (self.exclude, "also to be excluded"),
            (instance.barred, "has a self-loop"),
        ):
            if (
                barred is not None
                and (v := first_flagged(graph, barred & self.include)) is not None
            ):
                raise InputError(f"vertex {instance.label_of(v)} is to be included, but {cause}")
        if edge := check(graph, self.include).conflict:
            raise InputError(f"no set can include {instance.conflict_of(edge)}")

    def read_as(self, instance: Instance) -> str:
        """The instance's line, and how many vertices the lists were found to hold."""
        parts = [instance.read_as]
        for flags, verb in ((self.include, "include"), (self.exclude, "exclude")):
            if flags is not None:
                count = instance.graph.comm.sum(int(flags.sum()))
                parts.append(f"{counted(count, 'vertex', 'vertices')} to {verb}")
        return "; ".join(parts)

    def undecided(self, graph: Graph) -> BoolArray:
        """The vertices that a solver has to choose among: none that can add no weight."""
        flags = graph.owned_weights > 0
        if self.include is not None:
            flags &= ~(self.include | blocked_by(graph, self.include))
        if self.exclude is not None:
            flags &= ~self.exclude
        return flags

    def unmet(self, graph: Graph, chosen: BoolArray) -> tuple[int | None, int | None]:
        """A vertex that the set lacks, and one that it should not hold, as global ids."""
        return (
            None if self.include is None else first_flagged(graph, self.include & ~chosen),
            None if self.exclude is None else first_flagged(graph, self.exclude & chosen),
        )


NO_DEMANDS = Demands()


def flags_for(instance: Instance, listed: Listed | None) -> BoolArray | None:
    if not isinstance(listed, str | PathLike):
        return None if listed is None else flags_of_labels(instance, listed)
    from mwis.reading.solutions.reader import read_listed

    # Two vertices' flags could be mistaken for their labels, which such a list is meant to hold.
    return read_listed(instance, listed, "labels" if instance.graph.n <= 2 else None)[0]


def flags_of_labels(instance: Instance, vertices: Iterable[Hashable] | Result) -> BoolArray:
    with instance.graph.comm.agreeing_on_errors():
        labels = list(labels_in(vertices))
        if len(labels) == instance.graph.n > 2 and all(map(is_bit, labels)):
            raise InputError(FLAGGED)
    return instance.flags_of(labels)


def is_bit(value: object) -> bool:
    return isinstance(value, Real | np.bool_) and value in (0, 1)


def labels_in(vertices: Iterable[Hashable] | Result) -> Iterable[Hashable]:
    if isinstance(vertices, Result):
        return vertices.vertices
    is_table = getattr(vertices, "ndim", 1) > 1 or hasattr(vertices, "columns")
    if isinstance(vertices, str) or not isinstance(vertices, Iterable) or is_table:
        raise InputError(f"a set must be a collection of vertices, not {type(vertices).__name__}")
    # True and False would pass for the labels 1 and 0, and a mapping for all its keys.
    labels = vertices.tolist() if isinstance(vertices, np.ndarray) else list(vertices)
    values = list(vertices.values()) if isinstance(vertices, Mapping) else []
    if labels and all(isinstance(label, bool | np.bool_) for label in labels):
        raise InputError(FLAGGED)
    if all(map(is_bit, values)) and not all(values):
        raise InputError(FLAGGED)
    return labels


def completed(graph: Graph, chosen: BoolArray, exclude: BoolArray | None = None) -> BoolArray:
    """An independent set with free vertices added, heaviest first, but none of negative weight."""
    weights = graph.owned_weights
    if not isinstance(graph, Implied):
        from mwis.solvers.greedy import maximise  # late, because few runs need its code

        if exclude is not None:
            graph = reweighted(graph, np.where(exclude, -1, weights))
        return maximise(graph, chosen, Synchronous())
    free = (weights >= 0) & ~chosen & ~graph.blocked_by(chosen)
    if exclude is not None:
        free &= ~exclude
    chosen, rest = chosen.copy(), restricted(graph, free)
    assert isinstance(rest, Implied)
    chosen[free] = rest.heaviest_first()
    return chosen


def repaired(graph: Graph, chosen: BoolArray) -> BoolArray:
    """An independent part of any set: of vertices in conflict, the heavier stay."""
    clashing = chosen & blocked_by(graph, chosen)
    return completed(graph, chosen & ~clashing, exclude=~clashing)
