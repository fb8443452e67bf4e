"""Whatever a Python caller gives as a graph and as weights, to `Contents`. All is collective."""

import os
from dataclasses import replace
from typing import Any

import numpy as np

from mwis.comm.communicator import Communicator
from mwis.errors import InputError
from mwis.graph.build import block_boundaries
from mwis.reading.contents import Contents, Weighting
from mwis.reading.objects.adapters import (
    Numbered,
    by_label,
    id_pairs,
    is_graph_object,
    is_sparse,
    numbered,
    sparse_edges,
    weight_sequence,
    weights_in_order,
)
from mwis.reading.objects.arrays import contents_of_arrays, decimals_from
from mwis.reading.objects.sharing import SharedResources
from mwis.reading.options import InputOptions
from mwis.reading.weights.placing import SCHEMES
from mwis.system.files import is_path


def read_object(
    graph: Any, weights: Any, comm: Communicator, options: InputOptions
) -> tuple[Contents, InputOptions]:
    """The contents, and the options with the scheme or file that `weights` may name."""
    shared = isinstance(graph, SharedResources)
    if comm.size > 1 and not (shared or is_graph_object(graph)):
        return from_blocks(graph, weights, comm, options)
    with comm.agreeing_on_errors():
        whole = graph.numbered() if shared else numbered(graph, weights)
        values, options = weights_for(whole, weights, options)
    # Every rank has the whole graph, and rank 0's copy counts.
    heads, tails = (whole.edges if comm.rank == 0 else whole.edges[:0]).T
    if values is not None and comm.rank > 0:
        values = []
    contents = contents_of_arrays(comm, whole.n, heads, tails, labels=whole.labels, weights=values)
    contents.uses, contents.read_as = whole.uses, whole.read_as
    return contents, options


def weights_for(graph: Numbered, weights: Any, options: InputOptions) -> tuple[Any, InputOptions]:
    """A weight for each vertex, or None and the options that will make them."""
    options = replace(options, weights=None)
    if weights is None:
        return graph.attribute("weight"), options
    if not is_path(weights):
        return weights_in_order(graph, weights), options
    name = os.fsdecode(weights)
    if (values := graph.attribute(name)) is not None or graph.n == 0:
        return values, options
    if name.partition(":")[0] not in SCHEMES and not os.path.lexists(name):
        raise InputError(f"weights={name!r} is no vertex attribute, weight scheme or file")
    return None, replace(options, weights=name)


def weights_of_labels(contents: Contents, weights: Any) -> Weighting:
    """A mapping or a sequence, as the weights of a graph that a file gave."""
    graph, comm = contents.graph, contents.graph.comm
    parts = comm.allgather(contents.labels.for_blocks_of(graph).owned(graph).tolist())
    labels = [label for part in parts for label in part]
    with comm.agreeing_on_errors():
        values = weights_in_order(Numbered(graph.n, np.empty((0, 2)), labels), weights)
        return Weighting("weights", decimals_from(values if comm.rank == 0 else []))


def from_blocks(
    graph: Any, weights: Any, comm: Communicator, options: InputOptions
) -> tuple[Contents, InputOptions]:
    """Each rank has the next run of vertices: its rows of a matrix, or weights and any edges."""
    values = None
    with comm.agreeing_on_errors():
        if is_path(weights):
            options = replace(options, weights=os.fsdecode(weights))
        elif weights is not None and by_label(weights) is None:
            values = weight_sequence(weights)
        if is_sparse(graph) and by_label(weights) is None:
            owned, edges = graph.shape[0], sparse_edges(graph).astype(np.int64)
            if values is not None and len(values) != owned:
                raise InputError(f"rank {comm.rank} gives {len(values)} weights for {owned} rows")
        elif values is not None:
            owned, edges = len(values), id_pairs(graph)
        else:
            raise InputError("with comm=, each rank gives the weights of its block as a sequence")
    boundaries = block_boundaries(comm, owned)
    n = int(boundaries[-1])
    if comm.any(values is None) and comm.any(values is not None):
        raise InputError("with comm=, either every rank gives weights or none does")
    with comm.agreeing_on_errors():
        if is_sparse(graph):
            edges[:, 0] += boundaries[comm.rank]
            if graph.shape[1] != n:
                raise InputError(f"the ranks give {n} rows in all, of {graph.shape[1]} columns")
    heads, tails = edges.T
    contents = contents_of_arrays(comm, n, heads, tails, weights=values)
    return replace(contents, blocks=boundaries), options
