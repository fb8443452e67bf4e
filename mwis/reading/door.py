"""The one way in: a path or a Python object, to an Instance that no rank count changes."""

import os
from dataclasses import replace
from typing import Any

from mwis.arrays import Int64Array
from mwis.comm.communicator import Communicator, SingleRank
from mwis.errors import InputError
from mwis.problem.instance import Instance
from mwis.reading.assembly import assemble
from mwis.reading.contents import Contents
from mwis.reading.objects.graphs import read_object, weights_of_labels
from mwis.reading.options import DEFAULTS, InputOptions
from mwis.system.files import is_path


def load(
    graph: Any, comm: Communicator | None = None, options: InputOptions = DEFAULTS
) -> Instance:
    """A file, a vehicle-routing folder, "-" or an object. Collective, also in its InputErrors."""
    return take_in(graph, options.weights, comm or SingleRank(), options)[0]


def take_in(
    graph: Any, weights: Any, comm: Communicator, options: InputOptions
) -> tuple[Instance, Int64Array | None]:
    """The instance, and the boundaries of the callers' blocks if each rank gave one."""
    if isinstance(graph, Instance):
        if weights is not None or options != DEFAULTS:
            raise InputError("a loaded graph keeps its weights and options: give them to mwis.load")
        return graph, None
    try:
        read = read_path if is_path(graph) else read_object
        contents, options = read(graph, weights, comm, options)
        return assemble(contents, options), contents.blocks
    except MemoryError:
        if comm.size > 1 or not is_path(graph):
            raise
    raise InputError(f"{graph}: the graph does not fit in memory")


def read_path(
    graph: Any, weights: Any, comm: Communicator, options: InputOptions
) -> tuple[Contents, InputOptions]:
    from mwis.reading.files import read_file

    path = os.fsdecode(graph)
    if weights is None or is_path(weights):
        return read_file(path, comm, replace(options, weights=weights and os.fsdecode(weights)))
    contents, options = read_file(path, comm, replace(options, weights="unit"))
    contents.weighting = weights_of_labels(contents, weights)
    return contents, replace(options, weights=None)
