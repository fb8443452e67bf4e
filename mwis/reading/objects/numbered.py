"""A graph that Python holds, as numbered edges and labels, and its weights in that order."""

import sys
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np

from mwis.arrays import AnyArray, Int64Array
from mwis.errors import InputError
from mwis.problem.labels import nearest_hint
from mwis.reading.contents import Uses

NO_EDGES = np.empty((0, 2), np.int32)
WEIGHT_NAMES = ("weight", "weights", "gewicht", "poids", "peso", "node_weight", "nodeweight")


@dataclass
class Numbered:
    """Vertices are 0 to n - 1, which are also their labels if `labels` is None."""

    n: int
    edges: AnyArray  # of shape (m, 2)
    labels: Sequence[Hashable] | None = None
    read_as: str = ""
    attributes: Callable[[], Iterable[Any]] = tuple  # the names of those that any vertex has
    attribute: Callable[[Any], Any] = {}.get  # each vertex's value, None where it lacks one
    uses: Uses | None = None
    places: Int64Array | None = None  # of the vertices in the caller's order, if that is another
    warnings: list[str] = field(default_factory=list)


def is_a(value: object, module: str, class_name: str) -> bool:
    """Other libraries' objects are recognised without importing those."""
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], class_name))


def is_sparse(graph: object) -> bool:
    return is_a(graph, "scipy.sparse", "sparray") or is_a(graph, "scipy.sparse", "spmatrix")


def is_frame(value: object) -> bool:
    tables = ("pandas", "DataFrame"), ("polars", "DataFrame"), ("pyarrow", "Table")
    return any(is_a(value, *table) for table in tables)


def by_label(values: Any) -> Mapping[Any, Any] | None:
    """Values that go by label rather than by position, as a mapping."""
    if not is_a(values, "pandas", "Series"):
        return values if isinstance(values, Mapping) else None
    if values.index.has_duplicates:
        label = values.index[values.index.duplicated()].tolist()[0]
        raise InputError(f"the Series lists {label!r} twice")
    return dict(zip(values.index.tolist(), values.tolist(), strict=True))


def is_sequence(weights: object) -> bool:
    """Whether the weights go by position."""
    keyed = isinstance(weights, str | bytes | Mapping) or is_a(weights, "pandas", "Series")
    return not keyed and hasattr(weights, "__len__")


def default_attribute(names: Iterable[Any]) -> Any:
    """The vertex attribute that holds the weights, if one is called so."""
    found = [name for name in names if str(name).lower() in WEIGHT_NAMES]
    if len(found) > 1 and "weight" not in found:
        raise InputError(f"{found[0]!r} and {found[1]!r} may be weights; give --weight-attribute")
    return "weight" if "weight" in found else next(iter(found), None)


def ordered(labels: Iterable[Any]) -> list[Any]:
    """Each label once, in an order that does not depend on the given one."""
    try:
        named = list(dict.fromkeys(labels))
    except TypeError as error:
        raise InputError(f"a vertex must be hashable: {error}") from None
    plain = set(map(type, named)) in ({int}, {str})
    return sorted(named, key=None if plain else sort_key)


def sort_key(label: Any) -> tuple[Any, ...]:
    if isinstance(label, Real | str):
        return isinstance(label, str), label
    if isinstance(label, tuple | frozenset):
        parts = map(sort_key, label)
        return (2, *parts) if isinstance(label, tuple) else (3, *sorted(parts))
    # Python's own text for an object is its address, which differs from run to run.
    return 4, type(label).__name__, "" if " at 0x" in repr(label) else repr(label)


def weights_in_order(graph: Numbered, weights: Any) -> Sequence[Any] | AnyArray:
    """A weight for each vertex, from a mapping or a sequence."""
    if (mapping := by_label(weights)) is not None:
        found = []
        for label in range(graph.n) if graph.labels is None else graph.labels:
            try:
                found.append(mapping[label] if label in mapping else missing(mapping, label))
            except KeyError:
                hint = nearest_hint(label, mapping)
                raise InputError(f"vertex {label!r} has no weight{hint}") from None
        return found
    values = weight_sequence(weights)
    if len(values) != graph.n:
        raise InputError(f"there are {len(values)} weights for {graph.n} vertices")
    if graph.places is None:
        return values
    if isinstance(values, np.ndarray):
        return values[graph.places]
    return [values[place] for place in graph.places.tolist()]


def missing(mapping: Mapping[Any, Any], label: Hashable) -> Any:
    """What a defaultdict or Counter gives for an absent key, without storing it there."""
    factory = getattr(mapping, "default_factory", None)
    return factory() if factory else mapping[label]


def weight_sequence(weights: Any) -> Sequence[Any] | AnyArray:
    if is_frame(weights):
        raise InputError("give one column of a table as weights, such as table.set_index(A)[B]")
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
