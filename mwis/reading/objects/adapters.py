"""The graphs of other libraries as numbered edges, labels and weights. Nothing is changed.

networkx, igraph and SciPy are recognised without importing them.
"""

import sys
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from mwis.arrays import AnyArray
from mwis.errors import InputError
from mwis.reading.contents import Uses

ACCEPTED = "a path, a networkx or igraph graph, a SciPy sparse matrix, or edges of shape (m, 2)"


@dataclass(frozen=True)
class Numbered:
    """Vertices are 0 to n - 1, which are also their labels if `labels` is None."""

    n: int
    edges: AnyArray  # of shape (m, 2)
    labels: Sequence[Hashable] | None = None
    # Each vertex's value of an attribute (None where it lacks one), or None if no vertex has it.
    attribute: Callable[[str], Any] = lambda name: None
    uses: Uses | None = None
    read_as: str = ""


def is_a(value: object, module: str, class_name: str) -> bool:
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], class_name))


def is_sparse(graph: object) -> bool:
    return is_a(graph, "scipy.sparse", "sparray") or is_a(graph, "scipy.sparse", "spmatrix")


def is_graph_object(graph: object) -> bool:
    return is_a(graph, "networkx", "Graph") or is_a(graph, "igraph", "Graph")


def by_label(weights: object) -> Mapping[Any, Any] | None:
    """Weights that go by label rather than by position, as a mapping."""
    if is_a(weights, "pandas", "Series"):
        return dict(weights.items())  # type: ignore[attr-defined]
    return weights if isinstance(weights, Mapping) else None


def numbered(graph: Any, weights: Any) -> Numbered:
    """`weights` matters for bare edges only, where it can name vertices that no edge does."""
    if is_a(graph, "networkx", "Graph"):
        return from_networkx(graph)
    if is_a(graph, "igraph", "Graph"):
        return from_igraph(graph)
    if is_sparse(graph):
        if graph.ndim != 2 or graph.shape[0] != graph.shape[1]:
            raise InputError(f"an adjacency matrix must be square, not of shape {graph.shape}")
        return Numbered(graph.shape[0], sparse_edges(graph))
    mapping = by_label(weights)
    if mapping is None and not isinstance(weights, str) and hasattr(weights, "__len__"):
        return Numbered(len(weights), id_pairs(graph))
    return from_pairs(graph, mapping or ())


def from_networkx(graph: Any) -> Numbered:
    def attribute(name: str) -> list[Any] | None:
        values = [data.get(name) for _, data in graph.nodes(data=True)]
        return values if any(value is not None for value in values) else None

    ids = {label: v for v, label in enumerate(graph)}
    return Numbered(len(ids), look_up(graph.edges(), ids), list(ids), attribute)


def from_igraph(graph: Any) -> Numbered:
    def attribute(name: str) -> list[Any] | None:
        return graph.vs[name] if name in graph.vertex_attributes() else None

    names = attribute("name")
    try:
        usable = names is not None and None not in names and len(set(names)) == len(names)
    except TypeError:
        usable = False
    edges = np.fromiter(chain.from_iterable(graph.get_edgelist()), np.int64).reshape(-1, 2)
    return Numbered(graph.vcount(), edges, names if usable else None, attribute)


def sparse_edges(matrix: Any) -> AnyArray:
    """The positions of the entries. A stored zero is no edge."""
    entries = matrix.tocoo()
    stored: AnyArray = np.column_stack([entries.row, entries.col])[entries.data != 0]
    return stored


def look_up(pairs: Iterable[Iterable[Hashable]], ids: Mapping[Hashable, int]) -> AnyArray:
    return np.fromiter(map(ids.__getitem__, chain.from_iterable(pairs)), np.int64).reshape(-1, 2)


def as_pairs(graph: Any) -> AnyArray | list[Any]:
    """An integer array of shape (m, 2), or else a list of pairs of labels."""
    if hasattr(graph, "__array__"):
        array = np.asarray(graph)
        if array.size == 0:
            return np.empty((0, 2), np.int64)
        if array.ndim != 2 or array.shape[1] != 2:
            square = array.ndim == 2 and array.shape[0] == array.shape[1]
            hint = "; wrap an adjacency matrix in scipy.sparse.csr_array" if square else ""
            raise InputError(f"edges must have shape (m, 2), not {array.shape}{hint}")
        if array.dtype.kind == "f":
            if not (np.abs(array) < 2**53).all() or (array != np.floor(array)).any():
                raise InputError("an edge array of floats must hold whole numbers")
            return array.astype(np.int64)
        return array if array.dtype.kind in "iu" else list(array.tolist())
    if isinstance(graph, str | bytes | dict) or not isinstance(graph, Iterable):
        raise InputError(f"a graph must be {ACCEPTED}, not {type(graph).__name__}")
    pairs = list(graph)
    for pair in pairs:
        if isinstance(pair, str | bytes) or not hasattr(pair, "__len__") or len(pair) != 2:
            raise InputError(f"an edge must be a pair of vertices, not {pair!r}")
    return pairs


def id_pairs(graph: Any) -> AnyArray:
    """Edges whose ends are positions in a sequence of weights."""
    pairs = as_pairs(graph)
    if not isinstance(pairs, list):
        return pairs
    return positions(list(chain.from_iterable(pairs))).reshape(-1, 2)


def positions(ends: list[Any]) -> AnyArray:
    for end in ends:
        if not isinstance(end, int | np.integer) or not 0 <= end < 2**63:
            raise InputError(
                f"with a sequence of weights, vertices are its positions, which {end!r} is not; "
                "give the weights as a mapping"
            )
    return np.array(ends, np.int64)


def from_pairs(graph: Any, weighed: Iterable[Hashable]) -> Numbered:
    """The vertices are those that the edges or the weights name, in order if they have one."""
    pairs = as_pairs(graph)
    if not isinstance(pairs, list):
        if not weighed:
            labels, ends = np.unique(pairs, return_inverse=True)
            return Numbered(len(labels), ends.reshape(-1, 2), labels.tolist())
        pairs = pairs.tolist()
    named = ordered(chain(weighed, chain.from_iterable(pairs)))
    return Numbered(len(named), look_up(pairs, {x: v for v, x in enumerate(named)}), named)


def ordered(labels: Iterable[Any]) -> list[Any]:
    """Each label once, in order if they have one."""
    try:
        named = list(dict.fromkeys(labels))
    except TypeError as error:
        raise InputError(f"a vertex must be hashable: {error}") from None
    if all(isinstance(label, int) for label in named) or all(isinstance(x, str) for x in named):
        named.sort()
    return named


def weights_in_order(graph: Numbered, weights: Any) -> Sequence[Any] | AnyArray:
    """A weight for each vertex, from a mapping or a sequence."""
    if (mapping := by_label(weights)) is not None:
        found = []
        for label in range(graph.n) if graph.labels is None else graph.labels:
            try:
                found.append(mapping[label] if label in mapping else missing(mapping, label))
            except KeyError:
                raise InputError(f"vertex {label!r} has no weight") from None
        return found
    values = weight_sequence(weights)
    if len(values) != graph.n:
        raise InputError(f"there are {len(values)} weights for {graph.n} vertices")
    return values


def missing(mapping: Mapping[Any, Any], label: Hashable) -> Any:
    """What a defaultdict or Counter gives for an absent key, without storing it there."""
    factory = getattr(mapping, "default_factory", None)
    return factory() if factory else mapping[label]


def weight_sequence(weights: Any) -> Sequence[Any] | AnyArray:
    if hasattr(weights, "__array__"):
        array = np.array(weights)  # a copy, since the graph keeps it
        if array.ndim != 1:
            raise InputError(f"weights must be a vector, not of shape {array.shape}")
        return array
    if isinstance(weights, set | frozenset) or not isinstance(weights, Iterable):
        raise InputError(
            f"weights must be a name, a mapping or a sequence, not {type(weights).__name__}"
        )
    return list(weights)
