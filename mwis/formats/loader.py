"""The one loader: any graph file to a partitioned Instance, the same on any number of ranks."""

import os
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from mwis.comm.communicator import Communicator, SingleRank
from mwis.errors import InputError
from mwis.files import PathName
from mwis.formats.assembly import assemble, weight_file_of
from mwis.formats.compression import MODULES, split_compression
from mwis.formats.contents import Contents, Request
from mwis.formats.detection import detect
from mwis.formats.options import DEFAULTS, VR_GRAPH, VR_WEIGHTS, InputOptions
from mwis.formats.source import on_root, opened
from mwis.graph.instance import Instance

# The module whose `read(request)` gives a format's Contents; imported only when needed.
READERS = {
    "metis": "metis",
    "parhip": "parhip",
    "dimacs": "dimacs",
    "pace": "dimacs",
    "dimacs-binary": "dimacs_binary",
    "edgelist": "edgelist",
    "csv": "named_edges",
    "mtx": "mtx",
    "vr": "vr",
    "graphml": "attributed",
    "gml": "attributed",
    "pajek": "attributed",
}


def load(
    source: PathName, comm: Communicator | None = None, options: InputOptions = DEFAULTS
) -> Instance:
    """Read a file, a vehicle-routing folder or "-". Collective, also in its InputErrors."""
    comm = comm or SingleRank()
    path, options = on_root(comm, os.fspath(source), lambda: resolve(source, options))
    try:
        return assemble(*read_contents(comm, path, options), options)
    except MemoryError:
        if comm.size > 1:
            raise
    raise InputError(f"{source}: the graph does not fit in memory")


def read_contents(
    comm: Communicator, path: PathName, options: InputOptions
) -> tuple[Contents, str]:
    warnings: list[str] = []
    weight_file = weight_file_of(comm, options, warnings)
    with opened(comm, path, options.encoding) as source:
        format = options.format or on_root(comm, source.name, lambda: detect(source, options))
        if not source.head:
            warnings.append(source.note("the file is empty"))
        request = Request(comm, source, format, options, weight_file)
        contents: Contents = import_module(f"mwis.formats.{READERS[format]}").read(request)
    contents.weighting = weight_file or contents.weighting
    contents.warnings += warnings
    return contents, format


def resolve(source: PathName, options: InputOptions) -> tuple[PathName, InputOptions]:
    """The graph file of a vehicle-routing instance, with its weight file among the options."""
    if os.path.isdir(source):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
        graph = member(Path(source), VR_GRAPH)
        if graph is None:
            raise InputError(f"{source} is a folder, and has no {VR_GRAPH}")
        if options.weights is None and member(Path(source), VR_WEIGHTS) is None:
            raise InputError(f"{source} has no {VR_WEIGHTS}; add it, or choose --weights")
        source = graph
    if split_compression(source)[0].name != VR_GRAPH or options.format not in (None, "vr"):
        return source, options
    weights = member(Path(source).parent, VR_WEIGHTS)
    spec = options.weights or (os.fspath(weights) if weights else None)
    return source, replace(options, format="vr", weights=spec)


def member(folder: Path, name: str) -> Path | None:
    candidates = [folder / name, *(folder / f"{name}.{extension}" for extension in MODULES)]
    return next((path for path in candidates if os.access(path, os.F_OK)), None)
