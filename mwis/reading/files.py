"""Any graph file, to the reader of its format."""

import os
from dataclasses import replace
from importlib import import_module
from itertools import chain
from pathlib import Path

from mwis.comm.communicator import Communicator
from mwis.errors import InputError
from mwis.problem.labels import excerpt, nearest_hint
from mwis.reading.assembly import weight_file_of
from mwis.reading.contents import Contents, Request
from mwis.reading.formats.detection import detect
from mwis.reading.options import READERS, VR_GRAPH, VR_WEIGHTS, InputOptions, refuse_unused
from mwis.reading.text.compression import member, split_compression
from mwis.reading.text.source import on_root, opened
from mwis.system.files import PathName

# For the readers that have no more to say.
TITLES = {
    "metis": "METIS",
    "parhip": "ParHIP",
    "dimacs": "DIMACS",
    "pace": "PACE",
    "dimacs-binary": "binary DIMACS",
    "mtx": "Matrix Market, each stored entry an edge",
    "vr": "vehicle-routing edges",
}


def read_file(name: str, comm: Communicator, given: InputOptions) -> tuple[Contents, InputOptions]:
    """The contents, and the options as a folder's files complete them. Collective."""
    path, options = on_root(comm, name, lambda: resolve(name, given))
    warnings: list[str] = []
    weight_file = weight_file_of(comm, options, warnings)
    with opened(comm, path, options.encoding) as source:
        format = options.format or on_root(comm, source.name, lambda: detect(source, options))
        if not source.head:
            warnings.append(source.note("the file is empty"))
        require_usable(source.name, format, options, warnings)
        request = Request(comm, source, format, options, weight_file)
        contents: Contents = import_module(f"mwis.reading.{READERS[format]}").read(request)
    if contents.format not in READERS:
        contents.format = format
    contents.weight_file = weight_file
    contents.read_as = contents.read_as or TITLES[format]
    if source.head and contents.graph.n == 0 and format not in TITLES:
        warnings.append(source.note("the file has no vertices"))
    require_vertices(contents, options, source.name)
    contents.warnings += warnings
    return contents, options


def require_usable(name: str, format: str, options: InputOptions, warnings: list[str]) -> None:
    folder, what = READERS[format].partition(".")[0], f"{name}, whose format is {format}"
    if folder != "tables" and format != "json":
        refuse_unused(options, what, "columns", "where")
    if folder != "networks":
        refuse_unused(options, what, "label_attribute")
        if options.weight_attribute is not None and options.weights is None:
            warnings.append(f"ignored --weight-attribute for {what}; it needs --weights FILE")


def require_vertices(contents: Contents, options: InputOptions, name: str) -> None:
    """The file must agree with `vertices`."""
    graph, vertices = contents.graph, options.vertices
    if vertices is None:
        return
    count = vertices if isinstance(vertices, int) else len(vertices)
    if not isinstance(vertices, int):
        labels = contents.labels.for_blocks_of(graph)
        known = set(map(str, vertices))
        strays = [x for x in labels.owned(graph).tolist() if str(x) not in known][:1]
        for stray in chain.from_iterable(graph.comm.allgather(strays)):
            raise InputError(
                f"{name}: {excerpt(stray)} is not among the vertices{nearest_hint(stray, known)}"
            )
    if count != graph.n:
        raise InputError(f"{name} gives {graph.n:,} vertices, not the {count:,} that were named")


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
