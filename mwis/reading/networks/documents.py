"""JSON and JSON Lines: nodes with links or cliques, lists of neighbours, or a table."""

import ast
import json
from contextlib import suppress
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
from mwis.reading.tables.edgelist import read_table
from mwis.reading.tables.headers import are_columns, named_pairs
from mwis.reading.tables.table import HeldTable, Table, cell_of
from mwis.reading.text.source import Source
from mwis.system.memory import require_bytes
from mwis.system.text import counted

BYTES_PER_BYTE = 40
BYTES_PER_VERTEX = 600
VERTEX_LISTS, EDGE_LISTS = ("nodes", "vertices"), ("links", "edges", "arcs", "conflicts")
END_KEYS = (("source", "target"), ("from", "to"), ("u", "v"), ("src", "dst"), ("v", "w"))
FURTHER_LISTS = ("cliques", "adjacency", "weights")
WIDEST_PAIRS = 3  # two ends and a value
# Python's own notation takes far more memory to parse.
MOST_LITERAL_BYTES = 1 << 18
ID_KEYS = ("id", "key", "name", "label", "v")
SHAPES = "nodes and links, nodes and cliques, pairs, a matrix, records or lists of neighbours"


def read(request: Request) -> Contents:
    return contents_of_names(request, lambda: read_document(request))


def parse(source: Source, warnings: list[str]) -> Any:
    text = source.text_of(source.read(BYTES_PER_BYTE), warnings)
    try:
        try:
            return json.loads(text, object_pairs_hook=without_repeats)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
        return json.loads("[" + ",".join(filter(str.strip, text.split("\n"))) + "]")
    except json.JSONDecodeError as error:
        if len(text) <= MOST_LITERAL_BYTES:
            with suppress(ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
                return ast.literal_eval(text.strip())
        raise source.error(f"not valid JSON: {error.msg}", error.lineno) from None
    except (ValueError, RecursionError) as error:
        raise source.error(f"not JSON that can be read: {excerpt(error, 100)}") from None


def without_repeats(items: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(items)
    if len(found) < len(items):
        seen: set[str] = set()
        key = next(key for key, _ in items if key in seen or seen.add(key))  # type: ignore[func-returns-value]
        raise ValueError(f"the key '{key}' occurs twice in one object")
    return found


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


def hashable(label: Any, cell: bool = False) -> Any:
    """A tuple was saved as a list. A table's cell need not be a vertex."""
    if not cell and (label is None or isinstance(label, dict)):
        raise InputError(f"{excerpt(label)} is not a vertex")
    return tuple(hashable(part, cell) for part in label) if isinstance(label, list) else label


def ends_of(edge: Any) -> tuple[Any, Any]:
    if isinstance(edge, dict):
        edge = flat(edge)
        keys = next((keys for keys in END_KEYS if keys[0] in edge and keys[1] in edge), None)
        if keys is not None:
            return hashable(edge[keys[0]]), hashable(edge[keys[1]])
    elif len(edge) == 2 or (len(edge) == 3 and isinstance(edge[2], dict | float)):
        return hashable(edge[0]), hashable(edge[1])
    raise InputError(f"an edge must be a pair, or have a source and a target: {excerpt(edge)}")


def table_of(source: Source, document: Any) -> Table | None:
    """Rows, records or columns, in the ways that pandas saves them."""
    if isinstance(document, dict):
        if document.keys() >= {"schema", "data"}:
            index = document["schema"].get("primaryKey", ["index"]) == ["index"]
            document = [
                {k: row[k] for k in row if k != "index" or not index} for row in document["data"]
            ]
        elif document and not any(
            isinstance(x, dict | list | tuple | set) for x in document.values()
        ):
            document = [document]
        else:
            rows = headed_rows(document)
            return None if rows is None else HeldTable(source.name, rows, headed=True)
    if document and all(isinstance(row, dict) for row in document):
        names = list(dict.fromkeys(key for row in document for key in row))
        records = ([hashable(row.get(name), cell=True) for name in names] for row in document)
        return HeldTable(source.name, [names, *records], headed=True)
    if not all(isinstance(row, list | tuple) for row in document):
        raise source.error(f"this JSON is none of these: {SHAPES}")
    return HeldTable(source.name, [[hashable(x, cell=True) for x in row] for row in document])


def headed_rows(document: dict[str, Any]) -> list[Any] | None:
    if document.keys() >= {"columns", "data"}:
        if "index" not in document:
            return [document["columns"], *document["data"]]
        numbered = zip(document["index"], document["data"], strict=False)
        return [["", *document["columns"]], *([name, *row] for name, row in numbered)]
    values = list(document.values())
    if not all(isinstance(value, dict) and value.keys() == values[0].keys() for value in values):
        return [list(document), *zip(*values, strict=True)] if are_columns(document) else None
    inner = list(values[0]) if values else []
    if not inner or any(isinstance(cell, dict | list) for cell in values[0].values()):
        return None
    rows = [["", *inner], *([key, *map(value.get, inner)] for key, value in document.items())]
    turned = [list(column) for column in zip(*rows, strict=True)]
    numbered_outside, numbered_inside = (
        all(map(str.isdigit, map(str, x))) for x in (document, inner)
    )
    if numbered_outside != numbered_inside:
        return turned if numbered_inside else rows
    if not numbered_inside:
        return turned if named_pairs(list(document)) else rows
    if max(len(document), len(inner)) <= WIDEST_PAIRS and rows != turned:
        raise InputError("its rows cannot be told from its columns; save it with orient='records'")
    return turned if len(document) < len(inner) else rows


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
