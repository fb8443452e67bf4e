"""Whatever a Python caller gives as a graph and as weights, to an `Instance`. All is collective."""

import os
from dataclasses import replace
from typing import Any

import numpy as np

from mwis.adapters import (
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
from mwis.arrays import Int64Array
from mwis.comm.communicator import Communicator
from mwis.errors import InputError
from mwis.formats.memory import instance_from_edges, reweighted
from mwis.formats.options import InputOptions
from mwis.formats.weighting import SCHEMES
from mwis.graph.build import block_boundaries
from mwis.graph.instance import Instance


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def take_in(
    graph: Any, weights: Any, comm: Communicator, options: InputOptions
) -> tuple[Instance, Int64Array | None]:
    """The instance, and the boundaries of the callers' blocks if each rank gave one."""
    if isinstance(graph, Instance):
        if weights is not None or options != InputOptions():
            raise InputError("a loaded graph keeps its weights and options: give them to mwis.load")
        return graph, None
    if is_path(graph):
        return from_file(os.fsdecode(graph), weights, comm, options), None
    if comm.size > 1 and not is_graph_object(graph):
        return from_blocks(graph, weights, comm, options)
    with comm.agreeing_on_errors():
        whole = numbered(graph, weights)
        values, options = weights_for(whole, weights, options)
    return shared_out(whole, values, comm, options), None


def weights_for(graph: Numbered, weights: Any, options: InputOptions) -> tuple[Any, InputOptions]:
    """A weight for each vertex, or None and the options that will make them."""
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


def shared_out(whole: Numbered, values: Any, comm: Communicator, options: InputOptions) -> Instance:
    """Every rank has the whole graph, and rank 0's copy counts."""
    edges = whole.edges if comm.rank == 0 else whole.edges[:0]
    if values is not None and comm.rank > 0:
        values = []
    heads, tails = edges.T
    return instance_from_edges(
        comm, whole.n, heads, tails, labels=whole.labels, weights=values, options=options
    )


def from_file(path: str, weights: Any, comm: Communicator, options: InputOptions) -> Instance:
    from mwis.formats.loader import load

    if weights is None or is_path(weights):
        return load(path, comm, replace(options, weights=weights and os.fsdecode(weights)))
    instance = load(path, comm, replace(options, weights="unit"))
    labels = instance.all_labels_of(np.ones(instance.graph.owned, np.bool_))
    with comm.agreeing_on_errors():
        values = weights_in_order(Numbered(len(labels), np.empty((0, 2)), labels), weights)
    return reweighted(instance, values if comm.rank == 0 else [])


def from_blocks(
    graph: Any, weights: Any, comm: Communicator, options: InputOptions
) -> tuple[Instance, Int64Array]:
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
    return instance_from_edges(comm, n, heads, tails, weights=values, options=options), boundaries
