"""`mwis.reduce`: a kernel for any solver, and the way back."""

from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import Any

import numpy as np

from mwis.algorithm import Options
from mwis.arrays import Int64Array
from mwis.check.checker import check
from mwis.comm.transport import Synchronous
from mwis.errors import InputError, InvalidSet
from mwis.problem.instance import Instance
from mwis.reading.assembly import instance_from_graph
from mwis.reductions.recipe import recipe_of
from mwis.running.demands import completed, flags_of_labels
from mwis.running.kernel_files import reduce_positive
from mwis.running.outcomes import Result, Weight


class Reduced:
    """A kernel, whose vertices are 0 to n - 1. Lifting an optimal set of it gives an optimum.

    Attributes:
        kernel: The kernel as a graph for `mwis.solve`; `edges` and `weights` hold it as arrays.
        n, m: Its numbers of vertices and edges.
        offset: The weight that the rules have secured, in the caller's units.
        unit: What 1 of the kernel's integer weights is in the caller's units.
    """

    def __init__(self, instance: Instance, options: Options) -> None:
        self._instance = instance
        reduction = reduce_positive(instance, options, Synchronous())
        positive = np.flatnonzero(instance.graph.owned_weights > 0)
        self._recipe = recipe_of(reduction, instance.graph.n, positive)
        self.kernel = instance_from_graph(reduction.kernel(), first_label=0)
        self.n: int = self.kernel.graph.n
        self.m: int = self.kernel.graph.m
        self.offset: Weight = instance.in_units(int(reduction.size.offset))
        self.unit: Weight = instance.in_units(1)

    def __repr__(self) -> str:
        return f"Reduced(n={self.n}, m={self.m}, offset={self.offset})"

    @cached_property
    def edges(self) -> Int64Array:
        """Each edge once, as an array of shape (m, 2)."""
        graph = self.kernel.graph
        heads = np.repeat(np.arange(graph.n), graph.degrees())
        return np.column_stack([heads, graph.neighbours])[heads < graph.neighbours]

    @cached_property
    def weights(self) -> Int64Array:
        return self.kernel.graph.weights.copy()

    def lift(self, vertices: Iterable[Hashable] | Result) -> list[Any]:
        """An independent set of the kernel, to a checked maximal one in the caller's labels."""
        flags, graph = flags_of_labels(self.kernel, vertices), self._instance.graph
        if edge := check(self.kernel.graph, flags).conflict:
            ends = self.kernel.conflict_of(edge)
            raise InputError(f"the kernel's set is not independent: it holds {ends}")
        chosen = completed(graph, self._recipe.lift(flags)[: graph.n])
        if edge := check(graph, chosen).conflict:
            raise InvalidSet(f"the lifted set holds {self._instance.conflict_of(edge)}")
        return self._instance.labels_of(chosen)
