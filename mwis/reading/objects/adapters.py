"""The graphs of networkx, igraph and rustworkx. Nothing in them is changed."""

from collections.abc import Mapping
from itertools import chain
from typing import Any

import numpy as np

from mwis.errors import InputError
from mwis.reading.objects.numbered import Numbered, is_a, ordered
from mwis.reading.objects.pairs import look_up
from mwis.reading.options import InputOptions, refuse_unused

GRAPH_CLASSES = (
    ("networkx", "Graph"),
    ("igraph", "Graph"),
    ("rustworkx", "PyGraph"),
    ("rustworkx", "PyDiGraph"),
)


def library_of(graph: object) -> str | None:
    return next((module for module, name in GRAPH_CLASSES if is_a(graph, module, name)), None)


def from_library(graph: Any, library: str, options: InputOptions) -> Numbered:
    refuse_unused(options, f"a graph of {library}", "columns", "where", "vertices")
    adapt = {"networkx": from_networkx, "igraph": from_igraph, "rustworkx": from_rustworkx}
    found = adapt[library](graph)
    found.read_as = f"{library} graph"
    if (name := options.label_attribute) is not None:
        found.labels = found.attribute(name) if name in found.attributes() else [None] * found.n
        if not tell_apart(found.labels):
            raise InputError(f"no vertex attribute {name!r} tells all vertices apart")
        found.read_as += f", labels from attribute {name}"
    return found


def tell_apart(labels: Any) -> bool:
    try:
        return None not in labels and len(set(labels)) == len(labels)
    except TypeError:
        return False


def with_attributes(graph: Numbered, data: list[Mapping[Any, Any]]) -> Numbered:
    graph.attributes = lambda: dict.fromkeys(chain.from_iterable(data))
    graph.attribute = lambda name: [values.get(name) for values in data]
    return graph


def from_networkx(graph: Any) -> Numbered:
    """Its order of nodes often is that in which the edges came, so it must not matter."""
    data = dict(graph.nodes(data=True))
    labels = ordered(data)
    ids = {label: v for v, label in enumerate(labels)}
    found = Numbered(len(ids), look_up(graph.edges(), ids), labels)
    if labels != list(data):
        found.places = np.argsort([ids[label] for label in data])
    return with_attributes(found, [data[label] for label in labels])


def from_igraph(graph: Any) -> Numbered:
    names = graph.vs["name"] if "name" in graph.vertex_attributes() else [None]
    edges = np.fromiter(chain.from_iterable(graph.get_edgelist()), np.int64).reshape(-1, 2)
    found = Numbered(graph.vcount(), edges, names if tell_apart(names) else None)
    found.attributes, found.attribute = graph.vertex_attributes, graph.vs.__getitem__
    return found


def from_rustworkx(graph: Any) -> Numbered:
    """Its indices may have gaps, and a node's payload may be anything."""
    ids = {index: v for v, index in enumerate(graph.node_indices())}
    data = [node if isinstance(node, Mapping) else {"payload": node} for node in graph.nodes()]
    return with_attributes(Numbered(len(ids), look_up(graph.edge_list(), ids), list(ids)), data)
