"""Any graph file, to the reader of its format."""

import os
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from mwis.comm.communicator import Communicator
from mwis.errors import InputError
from mwis.reading.assembly import weight_file_of
from mwis.reading.contents import Contents, Request
from mwis.reading.formats.detection import detect
from mwis.reading.options import READERS, VR_GRAPH, VR_WEIGHTS, InputOptions
from mwis.reading.text.compression import member, split_compression
from mwis.reading.text.source import on_root, opened
from mwis.system.files import PathName


def read_file(name: str, comm: Communicator, given: InputOptions) -> tuple[Contents, InputOptions]:
    """The contents, and the options as a folder's files complete them. Collective."""
    path, options = on_root(comm, name, lambda: resolve(name, given))
    warnings: list[str] = []
    weight_file = weight_file_of(comm, options, warnings)
    with opened(comm, path, options.encoding) as source:
        format = options.format or on_root(comm, source.name, lambda: detect(source, options))
        if not source.head:
            warnings.append(source.note("the file is empty"))
        request = Request(comm, source, format, options, weight_file)
        contents: Contents = import_module(f"mwis.reading.{READERS[format]}").read(request)
    contents.format, contents.weight_file = format, weight_file
    contents.warnings += warnings
    return contents, options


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
