"""Pajek, which igraph reads."""

import re
import tempfile
import warnings
from pathlib import Path
from typing import Any

import igraph

from mwis.comm.communicator import SingleRank
from mwis.graph.capacity import require_room
from mwis.problem.labels import excerpt
from mwis.reading.contents import Contents, Request
from mwis.reading.naming import Named, contents_of_names
from mwis.reading.networks.network import Network
from mwis.reading.text.source import Source
from mwis.system.memory import require_bytes

BYTES_PER_BYTE = 16
BYTES_PER_VERTEX = 500


def read(request: Request) -> Contents:
    return contents_of_names(request, lambda: read_network(request))


def read_network(request: Request) -> Named:
    network = Network(request.source, "Pajek")
    graph = parse(request.source, network)
    for vertex in range(graph.vcount()):
        network.add_vertex(vertex + 1)
    for name in graph.vs.attributes():
        if name != "id" or "name" not in graph.vs.attributes():
            network.attributes[name] = dict(enumerate(graph.vs[name]))
    network.ends.extend(end for edge in graph.get_edgelist() for end in edge)
    return network.named(request, ("name", "id"))


def parse(source: Source, network: Network) -> Any:
    data = source.text_of(source.read(BYTES_PER_BYTE), network.warnings).encode() + b"\n"
    if header := re.search(rb"(?im)^\s*\*vertices\s+(\d{1,30})", data):
        what = source.note("the header's graph")
        require_room(SingleRank(), int(header[1]), 0, what)
        require_bytes(int(header[1]) * BYTES_PER_VERTEX, what)
    try:
        with (
            tempfile.TemporaryDirectory(prefix="mwis-") as folder,
            warnings.catch_warnings(record=True) as heard,
        ):
            warnings.simplefilter("always")
            (copy := Path(folder) / "graph").write_bytes(data)
            graph = igraph.Graph.Read_Pajek(str(copy))
    except (igraph.InternalError, ValueError, NotImplementedError, OverflowError) as error:
        raise source.error(f"not valid Pajek: {words_of(error)}") from None
    except OSError as error:
        raise source.error(f"cannot make a temporary copy: {error.strerror}") from None
    for warning in heard[:3]:
        network.warn(words_of(warning.message))
    return graph


def words_of(message: object) -> str:
    """igraph's message, without the place in its source."""
    bare = re.sub(r"^Error at \S+ |\s*-- [\w ]+\.?$|\s*(Location:|at) src/\S+", "", str(message))
    return excerpt(bare.strip(), 200)
