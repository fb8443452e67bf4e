"""GraphML, GML and Pajek, which igraph reads on rank 0. Vertices keep the file's order."""

import re
import tempfile
import warnings
from collections.abc import Hashable
from pathlib import Path
from typing import Any

import numpy as np

from mwis.comm.communicator import SingleRank
from mwis.graph.capacity import require_room
from mwis.problem.labels import Names, excerpt, is_integer, spelling
from mwis.reading.contents import Contents, Request, Weighting, contents_of_edges
from mwis.reading.objects.arrays import decimals_from
from mwis.reading.text.source import Source, agreeing

BYTES_PER_BYTE = 16
TITLES = {"graphml": "GraphML", "gml": "GML", "pajek": "Pajek"}
# The attributes that may name the vertices; the first with distinct values does.
NAMING = {"graphml": ("id",), "gml": ("label", "name", "id"), "pajek": ("name", "id")}


def read(request: Request) -> Contents:
    comm, source = request.comm, request.source
    names: list[Hashable] = []
    notes: list[str] = []
    edges, weights = np.empty((0, 2), np.int32), None
    isolated = request.named_vertices_on_root()
    with agreeing(comm, source.name):
        if comm.rank == 0:
            graph = parse(source, request.format, notes)
            names = names_of(graph, request.format)
            edges = np.array(graph.get_edgelist(), np.int32).reshape(-1, 2)
            if request.options.weights is None:
                weights = weights_of(source, graph, request.options.weight_attribute)
            known = set(map(spelling, names))
            names += [name for name in dict.fromkeys(isolated) if spelling(name) not in known]
    names = comm.broadcast(names)
    contents = contents_of_edges(comm, len(names), list(edges.T), Names(names))
    if comm.any(weights is not None):
        contents.weighting = Weighting(source.name, decimals_from(weights or []))
    contents.warnings += comm.broadcast(notes)
    return contents


def parse(source: Source, format: str, notes: list[str]) -> Any:
    import igraph

    data = as_utf8(source, source.read(BYTES_PER_BYTE), format, notes)
    if format == "pajek" and (header := re.search(rb"(?im)^\s*\*vertices\s+(\d{1,30})", data)):
        require_room(SingleRank(), int(header[1]), 0, source.note("the header's graph"))
    readers = {
        "graphml": igraph.Graph.Read_GraphML,
        "gml": igraph.Graph.Read_GML,
        "pajek": igraph.Graph.Read_Pajek,
    }
    try:
        with tempfile.TemporaryDirectory(prefix="mwis-") as folder, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            (copy := Path(folder) / "graph").write_bytes(data)
            return readers[format](str(copy))
    except (igraph.InternalError, ValueError, NotImplementedError, OverflowError) as error:
        cause = re.sub(r"^Error at \S+ |\s*-- [\w ]+\.?$", "", str(error))
        raise source.error(f"not valid {TITLES[format]}: {excerpt(cause.strip(), 200)}") from None
    except OSError as error:
        raise source.error(f"cannot make a temporary copy: {error.strerror}") from None


def as_utf8(source: Source, data: bytes, format: str, notes: list[str]) -> bytes:
    """XML is left to its own declaration, unless the bytes have been recoded."""
    declaration = re.match(rb"\s*(<\?xml[^>]*>)", data) if format == "graphml" else None
    if declaration and not source.encoding and not re.search(rb"(?i)utf-?8", declaration[1]):
        return data.lstrip()
    data = data[declaration.end() if declaration else 0 :]
    return source.text_of(data, notes).encode() + b"\n"


def names_of(graph: Any, format: str) -> list[Hashable]:
    for attribute in NAMING[format]:
        if attribute in graph.vs.attributes():
            try:
                names = [name_in(value) for value in graph.vs[attribute]]
            except UnicodeError:
                continue
            if all(names) and len(set(names)) == len(names):
                return list(map(int, names) if all(map(is_integer, names)) else names)
    return list(range(1, graph.vcount() + 1))


def name_in(value: Any) -> str:
    """igraph holds every number as a float, and NaN for a missing one."""
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else "" if value != value else str(value)
    return str(value or "")


def weights_of(source: Source, graph: Any, attribute: str | None) -> list[Any] | None:
    attributes = graph.vs.attributes()
    if attribute is None:
        attribute = next((name for name in attributes if name.lower() == "weight"), None)
    elif attribute not in attributes:
        found = excerpt(", ".join(attributes), 200) or "none"
        raise source.error(f"the vertices have no attribute '{attribute}'; they have: {found}")
    return None if attribute is None else list(graph.vs[attribute])
