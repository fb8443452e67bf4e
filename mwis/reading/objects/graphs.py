"""Whatever a Python caller gives as a graph and as weights, to `Contents`. All is collective."""

import os
from dataclasses import replace
from typing import Any

import numpy as np

from mwis.comm.communicator import Communicator
from mwis.errors import InputError
from mwis.graph.build import block_boundaries
from mwis.problem.labels import Names, nearest_hint
from mwis.reading.contents import Contents, Weighting
from mwis.reading.objects.adapters import library_of
from mwis.reading.objects.arrays import contents_of_arrays, decimals_from
from mwis.reading.objects.kinds import numbered, rows_of
from mwis.reading.objects.numbered import (
    Numbered,
    by_label,
    default_attribute,
    is_sparse,
    weight_sequence,
    weights_in_order,
)
from mwis.reading.objects.pairs import checked_pairs, id_pairs
from mwis.reading.objects.sharing import SharedResources, sparse_edges
from mwis.reading.options import InputOptions, refuse_unused
from mwis.reading.weights.placing import SCHEMES
from mwis.system.files import is_path


def read_object(
    graph: Any, weights: Any, comm: Communicator, options: InputOptions
) -> tuple[Contents, InputOptions]:
    """The contents, and the options with the scheme or file that `weights` may name."""
    if comm.size > 1 and not (isinstance(graph, SharedResources) or library_of(graph)):
        return from_blocks(graph, weights, comm, options)
    with comm.agreeing_on_errors():
        whole = numbered(graph, weights, options)
        values, origin, options = weights_for(whole, weights, options)
    # Every rank has the whole graph, and rank 0's copy counts.
    heads, tails = (whole.edges if comm.rank == 0 else whole.edges[:0]).T
    if values is not None and comm.rank > 0:
        values = []
    contents = contents_of_arrays(comm, whole.n, heads, tails, labels=whole.labels, weights=values)
    contents.uses, contents.read_as, contents.warnings = whole.uses, whole.read_as, whole.warnings
    if whole.labels is not None and whole.places is not None:
        contents.labels = Names(whole.labels, whole.places)
    if contents.weighting is not None and origin and not isinstance(graph, SharedResources):
        contents.weighting = replace(contents.weighting, read_as=origin)
    return contents, options


def weights_for(
    graph: Numbered, weights: Any, options: InputOptions
) -> tuple[Any, str, InputOptions]:
    """A weight for each vertex and its origin, or None and the options that will make them."""
    options = replace(options, weights=None) if options.weights is not None else options
    if weights is not None and not is_path(weights):
        return weights_in_order(graph, weights), "", options
    known = list(graph.attributes())
    name = options.weight_attribute if weights is None else os.fsdecode(weights)
    name = default_attribute(known) if name is None else name
    if name is None or graph.n == 0:
        return None, "", options
    if name in known:
        return graph.attribute(name), f"attribute {name}", options
    if weights is None:
        raise InputError(f"the vertices have no attribute {name!r}{nearest_hint(name, known)}")
    if name.partition(":")[0] not in SCHEMES and not os.path.lexists(name):
        hint = nearest_hint(name, known)
        raise InputError(f"weights={name!r} is no vertex attribute, weight scheme or file{hint}")
    return None, "", replace(options, weights=name)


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
    refuse_unused(options, "the blocks of comm=", "columns", "where", "vertices", "label_attribute")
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
            rows = rows_of(graph)
            if not isinstance(rows, list) and rows.shape[1] != 2:
                raise InputError(f"with comm=, edges must have shape (m, 2), not {rows.shape}")
            owned, edges = (
                len(values),
                id_pairs(checked_pairs(rows) if isinstance(rows, list) else rows),
            )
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
