"""Edges as pairs of labels or lists of neighbours. The weights may name further vertices."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from mwis.arrays import AnyArray
from mwis.errors import InputError
from mwis.problem.labels import nearest_hint
from mwis.reading.objects.numbered import Numbered, by_label, is_sequence, ordered

NOT_A_PAIR = (
    "an edge must be a pair of vertices, not {!r:.80}; columns=(1, 2) ignores the rest, and "
    "mwis.from_groups takes rows of vertices that all conflict"
)


def look_up(pairs: Iterable[Iterable[Hashable]], ids: Mapping[Hashable, int]) -> AnyArray:
    return np.fromiter(map(ids.__getitem__, chain.from_iterable(pairs)), np.int64).reshape(-1, 2)


def is_collection(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def checked_pairs(rows: list[Any]) -> list[Any]:
    """networkx lists an edge's attributes after its ends."""
    if set(map(type, rows)) <= {tuple, list} and set(map(len, rows)) <= {2}:
        return rows
    for row in rows:
        length = len(row) if is_collection(row) and hasattr(row, "__len__") else 0
        valued = length == 3 and isinstance(row, tuple | list) and isinstance(row[2], float | dict)
        if isinstance(row, Mapping) or not (length == 2 or valued):
            raise InputError(NOT_A_PAIR.format(row))
    return [tuple(row)[:2] for row in rows]


def neighbour_pairs(lists: Mapping[Any, Any]) -> list[tuple[Any, Any]]:
    for vertex, neighbours in lists.items():
        if not is_collection(neighbours):
            raise InputError(f"the neighbours of {vertex!r} must be a list, not {neighbours!r:.60}")
    return [(vertex, other) for vertex, row in lists.items() for other in neighbours_in(row)]


def neighbours_in(row: Any) -> Any:
    """A mapping may give each a value, and then 0 is no edge, as in a matrix."""
    if not isinstance(row, Mapping):
        return row.tolist() if hasattr(row, "tolist") else row
    return [other for other, value in row.items() if value != 0]


def whole_numbers(array: AnyArray) -> AnyArray:
    """Floats as ids; other arrays as they are."""
    if array.dtype.kind != "f":
        return array
    if np.isnan(array).any():
        raise InputError(f"edge {np.isnan(array).any(axis=1).argmax()} has an empty cell")
    if not (np.abs(array) < 2**53).all() or (array != np.floor(array)).any():
        raise InputError("an edge array of floats must hold whole numbers")
    return array.astype(np.int64)


def id_pairs(pairs: AnyArray | list[Any]) -> AnyArray:
    """Edges whose ends are positions."""
    if isinstance(pairs, np.ndarray) and pairs.dtype.kind in "iuf":
        return whole_numbers(pairs)
    return positions(list(chain.from_iterable(pairs))).reshape(-1, 2)


def positions(ends: list[Any]) -> AnyArray:
    plain = (
        set(map(type, ends)) <= {int} and 0 <= min(ends, default=0) <= max(ends, default=0) < 2**63
    )
    for end in () if plain else ends:
        if not isinstance(end, int | np.integer) or not 0 <= end < 2**63:
            raise InputError(
                f"with a sequence of weights or a number of vertices, those are positions, which "
                f"{end!r} is not; give the weights as a mapping, or all labels as vertices="
            )
    return np.array(ends, np.int64)


def count_of(weights: Any, vertices: Any) -> int | None:
    """The number of vertices, if they are positions."""
    if vertices is None and is_sequence(weights):
        return len(weights)
    return vertices if isinstance(vertices, int) else None


def from_pairs(
    pairs: AnyArray | list[Any], weights: Any, vertices: Any, lone: Iterable[Any] = ()
) -> Numbered:
    """The `lone` vertices exist even if no edge has them."""
    if (n := count_of(weights, vertices)) is not None:
        if positions(list(lone)).max(initial=-1) >= n:
            raise InputError(f"vertex {max(lone)} is out of range: ids run from 0 to {n - 1}")
        return Numbered(n, id_pairs(pairs))
    if isinstance(pairs, np.ndarray) and pairs.dtype.kind in "iuf":
        ids, ends = np.unique(whole_numbers(pairs), return_inverse=True)
        return with_all_vertices(ids.tolist(), ends.reshape(-1, 2), weights, vertices)
    pairs = pairs if isinstance(pairs, list) else pairs.tolist()
    labels = ordered(chain(lone, chain.from_iterable(pairs)))
    for empty in filter(is_empty, labels):
        found = (
            pair
            for pair in pairs
            if any(end is empty or end == "" for end in pair if is_empty(end))
        )
        raise InputError(f"an empty cell is no vertex, as in {next(found, empty)!r:.80}")
    edges = look_up(pairs, {label: v for v, label in enumerate(labels)})
    return with_all_vertices(labels, edges, weights, vertices)


def is_empty(label: Any) -> bool:
    if isinstance(label, int | str):
        return label == ""
    return label is None or str(label) in ("nan", "NaN", "NaT", "<NA>")


def with_all_vertices(
    labels: Sequence[Any], edges: AnyArray, weights: Any, vertices: Any
) -> Numbered:
    """From sorted labels, and edges as places among them."""
    if (n := count_of(weights, vertices)) is not None:
        return Numbered(n, positions(list(labels))[edges])
    everyone = labels if vertices is None else list(vertices)
    if vertices is None and (weighed := by_label(weights)):
        everyone = ordered(chain(weighed, labels))
    elif vertices is not None and len(ordered(vertices)) < len(vertices):
        raise InputError("vertices= lists a label twice")
    if everyone is labels:
        return Numbered(len(labels), edges, labels)
    ids = {label: v for v, label in enumerate(everyone)}
    for stray in (label for label in labels if label not in ids):
        raise InputError(f"{stray!r} is not among the vertices{nearest_hint(stray, everyone)}")
    return Numbered(len(ids), np.array([ids[x] for x in labels], np.int32)[edges], everyone)
