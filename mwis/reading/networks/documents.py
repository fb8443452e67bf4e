"""JSON and JSON Lines: nodes with links or cliques, lists of neighbours, or a table."""

from typing import Any

import numpy as np

from mwis.errors import InputError
from mwis.problem.labels import excerpt
from mwis.reading.contents import Contents, Request
from mwis.reading.naming import Named, contents_of_names
from mwis.reading.networks.network import Network
from mwis.reading.objects.pairs import neighbour_pairs
from mwis.reading.options import refuse_unused
from mwis.reading.spellings import in_order
from mwis.reading.tables.documents import SHAPES, hashable, parse, table_of
from mwis.reading.tables.edgelist import read_table
from mwis.reading.tables.table import cell_of
from mwis.reading.text.source import Source
from mwis.system.memory import require_bytes
from mwis.system.text import counted

BYTES_PER_VERTEX = 600
VERTEX_LISTS, EDGE_LISTS = ("nodes", "vertices", "items"), ("links", "edges", "arcs", "conflicts")
END_KEYS = (("source", "target"), ("from", "to"), ("u", "v"), ("src", "dst"), ("v", "w"))
FURTHER_LISTS = ("cliques", "adjacency", "weights")
ID_KEYS = ("id", "key", "name", "label", "v")


def read(request: Request) -> Contents:
    return contents_of_names(request, lambda: read_document(request))


def read_document(request: Request) -> Named:
    source, warnings = request.source, list[str]()
    document = parse(source, warnings)
    while is_wrapper(document):
        document = next(document[key] for key in ("elements", "graph") if key in document)
    try:
        if is_network(document):
            refuse_unused(request.options, "JSON of nodes", "columns", "where")
            found = read_network(request, document)
        elif (table := table_of(source, document)) is not None:
            found = read_table(request, table)
            found.read_as = f"JSON {found.read_as}"
        else:
            refuse_unused(request.options, "JSON of neighbours", "columns", "where")
            found = read_neighbours(source, document)
    except InputError as error:
        raise error if str(error).startswith(source.name) else source.error(str(error)) from None
    except (TypeError, KeyError, AttributeError, IndexError, RecursionError):
        raise source.error(f"this JSON is none of these: {SHAPES}") from None
    found.warnings += warnings
    return found


def is_wrapper(document: Any) -> bool:
    """Cytoscape and the JSON Graph Format put the graph one level down."""
    if not isinstance(document, dict) or is_network(document):
        return False
    return is_network(next((document[k] for k in ("elements", "graph") if k in document), None))


def is_network(document: Any) -> bool:
    if not isinstance(document, dict):
        return False
    lists = {*EDGE_LISTS, "cliques", "adjacency"} & document.keys()
    # Unless that is a vertex's name, with its neighbours.
    return any(
        all(isinstance(entry, dict | list) for entry in document[key])
        for key in lists
        if isinstance(document[key], list)
    )


def read_network(request: Request, document: dict[str, Any]) -> Named:
    network = Network(request.source, "JSON")
    nodes = nodes_of(request.source, document)
    key = next((key for key in ID_KEYS if nodes and all(key in node for node in nodes)), None)
    ids: list[Any] = [hashable(node[key]) for node in nodes] if key else list(range(len(nodes)))
    for name, node in zip(ids, nodes, strict=True):
        network.add_vertex(cell_of(name), (item for item in node.items() if item[0] != key))
    for head, tail in links_of(document, ids):
        network.add_edge(cell_of(head), cell_of(tail))
    edges = (edge for key in EDGE_LISTS for edge in document.get(key, ()))
    if any(isinstance(edge, list) and len(edge) == 3 and type(edge[2]) is int for edge in edges):
        network.warn("took the third number of each edge for a value; list groups as 'cliques'")
    for clique in document.get("cliques", ()):
        network.groups.append([network.place_of(cell_of(hashable(v))) for v in clique])
    for name in document.keys() - {*VERTEX_LISTS, *EDGE_LISTS, *FURTHER_LISTS, "graph"}:
        if isinstance(document[name], list) and document[name]:
            network.warn(f"ignored the list '{excerpt(name)}'")
    found = network.named(request)
    found.read_as += f", {counted(len(network.groups), 'clique')}" * bool(network.groups)
    return found


def nodes_of(source: Source, document: dict[str, Any]) -> list[dict[str, Any]]:
    """Each vertex's attributes, however they are listed."""
    nodes: Any = next((document[key] for key in VERTEX_LISTS if key in document), None)
    weights = document.get("weights")
    if nodes is None:
        nodes = document.get("n", len(weights) if isinstance(weights, list) else weights or 0)
    if isinstance(nodes, int):
        require_bytes(nodes * BYTES_PER_VERTEX, source.note("the graph"))
        nodes = [{"id": index} for index in range(nodes)]
    elif isinstance(nodes, dict):
        inner = (node if isinstance(node, dict) else {"weight": node} for node in nodes.values())
        nodes = [node | {"id": key} for key, node in zip(nodes, inner, strict=True)]
    elif "cliques" in document and not (weights or any(isinstance(x, dict | str) for x in nodes)):
        nodes = [{"id": index, "weight": weight} for index, weight in enumerate(nodes)]
    found = [flat(node) if isinstance(node, dict) else {"id": node} for node in nodes]
    if isinstance(weights, dict):
        weights = [weights.get(cell_of(node["id"])) for node in found]
    if weights is None:
        return found
    if not isinstance(weights, list) or len(weights) != len(found):
        raise InputError("'weights' must list one weight for each of the 'nodes'")
    return [node | {"weight": weight} for node, weight in zip(found, weights, strict=True)]


def links_of(document: dict[str, Any], ids: list[Any]) -> list[tuple[Any, Any]]:
    pairs = [ends_of(edge) for key in EDGE_LISTS for edge in document.get(key, ())]
    ends = {end for pair in pairs for end in pair}
    # D3 gives the ends as positions.
    words = all(isinstance(name, str) and not name.isdigit() for name in ids)
    if ids and words and ends <= set(range(len(ids))):
        pairs = [(ids[head], ids[tail]) for head, tail in pairs]
    if "adjacency" in document and len(document["adjacency"]) != len(ids):
        raise InputError("'adjacency' must list the neighbours of each of the 'nodes'")
    for name, neighbours in zip(ids, document.get("adjacency", ()), strict=False):
        pairs += [(name, hashable(u["id"] if isinstance(u, dict) else u)) for u in neighbours]
    return pairs


def flat(entry: dict[str, Any]) -> dict[str, Any]:
    """Some libraries keep the attributes one level down."""
    inner = (entry.get(key) for key in ("data", "attributes", "metadata"))
    nested = next((value for value in inner if isinstance(value, dict)), {})
    return nested | {key: value for key, value in entry.items() if value is not nested}


def ends_of(edge: Any) -> tuple[Any, Any]:
    if isinstance(edge, dict):
        edge = flat(edge)
        keys = next((keys for keys in END_KEYS if keys[0] in edge and keys[1] in edge), None)
        if keys is not None:
            return hashable(edge[keys[0]]), hashable(edge[keys[1]])
    elif len(edge) == 2 or (len(edge) == 3 and isinstance(edge[2], dict | float | int)):
        return hashable(edge[0]), hashable(edge[1])
    raise InputError(f"an edge must be a pair, or have a source and a target: {excerpt(edge)}")


def read_neighbours(source: Source, document: dict[str, Any]) -> Named:
    listed = {
        key: [hashable(v) for v in value] if isinstance(value, list) else value
        for key, value in document.items()
    }
    texts = [cell_of(end) for pair in neighbour_pairs(listed) for end in pair]
    notes: list[str] = []
    names, ids = in_order(texts + list(map(cell_of, document)), notes)
    ends = list(np.reshape(ids[: len(texts)], (-1, 2)).T)
    read_as = f"JSON of the neighbours of {counted(len(document), 'vertex', 'vertices')}"
    return Named(names, ends, read_as, list(map(source.note, notes)))
