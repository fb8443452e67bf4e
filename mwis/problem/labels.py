"""What the user calls the vertices."""

import re
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import repeat, takewhile
from operator import eq
from typing import Any

import numpy as np

from mwis.arrays import AnyArray, BoolArray, Int64Array
from mwis.comm.routing import Route
from mwis.graph.build import reblock
from mwis.graph.partitioned import Graph
from mwis.system.text import printable

UNKNOWN = -1
MOST_COMPARED = 500
# Integers that a number spells in just this way: "007" is a name.
PLAIN_INTEGER = re.compile(r"0|[1-9][0-9]{0,18}")
SHORT_INTEGERS = re.compile(r"(?:(?:0|[1-9][0-9]{0,17}),)*+")

# Labels to look up: an array of integers, or a list of anything.
Keys = Int64Array | list[Any]


class Labels(ABC):
    """A label for each vertex of a graph."""

    @abstractmethod
    def owned(self, graph: Graph) -> AnyArray:
        """The owned vertices' labels, as integers or objects."""

    @abstractmethod
    def find(self, graph: Graph, keys: Keys) -> Int64Array:
        """The global id of each label, or UNKNOWN. Collective."""

    def listed(self, graph: Graph, chosen: BoolArray) -> list[Any]:
        """The labels of some owned vertices, in the user's order."""
        labels: list[Any] = self.owned(graph)[chosen].tolist()
        return labels

    def place_of(self, vertex: int) -> int:
        """In the user's order."""
        return vertex

    def numbers(self, graph: Graph) -> Int64Array:
        """The owned vertices as the input numbers them."""
        return self.owned(graph)

    def for_blocks_of(self, graph: Graph) -> "Labels":
        """The same labels, held as this graph's vertices are. Collective."""
        return self

    def hint(self, name: object) -> str:
        """The end of a message about a label that is not among these. Local."""
        return ""

    def gathered(self, graph: Graph) -> Keys:
        """All labels, on rank 0. Collective."""
        return graph.comm.gather(self.owned(graph))

    def of(self, graph: Graph, vertex: int) -> Any:
        """The label of a global id that all ranks give. Collective."""
        local = vertex - graph.first
        mine = self.owned(graph)[local : local + 1].tolist() if local >= 0 else []
        return next(found[0] for found in graph.comm.allgather(mine) if found)


@dataclass(frozen=True)
class Consecutive(Labels):
    base: int

    def owned(self, graph: Graph) -> Int64Array:
        return np.arange(self.base + graph.first, self.base + graph.first + graph.owned)

    def find(self, graph: Graph, keys: Keys) -> Int64Array:
        ids = as_integers(keys) - self.base
        return np.where((ids >= 0) & (ids < graph.n), ids, UNKNOWN)


@dataclass(frozen=True, eq=False)
class Ascending(Labels):
    """Integers with gaps; each rank holds the next run of them."""

    values: Int64Array

    def owned(self, graph: Graph) -> Int64Array:
        return self.values

    def for_blocks_of(self, graph: Graph) -> Labels:
        return Ascending(reblock(graph.comm, self.values, graph.boundaries))

    def find(self, graph: Graph, keys: Keys) -> Int64Array:
        comm, wanted = graph.comm, as_integers(keys)
        highest = np.maximum.accumulate(comm.allgather(int(self.values.max(initial=UNKNOWN))))
        route = Route(comm, np.searchsorted(highest[:-1], wanted))
        wanted = route.forth(wanted)
        places = np.searchsorted(self.values, wanted)
        found = (np.append(self.values, UNKNOWN)[places] == wanted) & (wanted >= 0)
        return route.back(np.where(found, graph.first + places, UNKNOWN))


@dataclass(frozen=True, eq=False)
class Names(Labels):
    """Any hashable objects; every rank holds them all."""

    values: Sequence[Hashable]
    places: Int64Array | None = None  # of the vertices in the user's order, if that is another

    @cached_property
    def ids(self) -> dict[Hashable, int]:
        return dict(zip(self.values, range(len(self.values)), strict=True))

    @cached_property
    def ids_by_spelling(self) -> dict[str, int]:
        return {spelling(name): vertex for vertex, name in enumerate(self.values)}

    def owned(self, graph: Graph) -> AnyArray:
        block = self.values[graph.first : graph.first + graph.owned]
        return np.fromiter(block, object, graph.owned)

    def listed(self, graph: Graph, chosen: BoolArray) -> list[Any]:
        block = self.values[graph.first : graph.first + graph.owned]
        vertices = np.flatnonzero(chosen)
        if self.places is not None:
            vertices = vertices[self.places[graph.first + vertices].argsort()]
        return [block[vertex] for vertex in vertices.tolist()]

    def place_of(self, vertex: int) -> int:
        return vertex if self.places is None else int(self.places[vertex])

    def find(self, graph: Graph, keys: Keys) -> Int64Array:
        names = keys if isinstance(keys, list) else keys.tolist()
        try:
            ids = np.fromiter(map(self.ids.get, names, repeat(UNKNOWN)), np.int64, len(names))
        except TypeError:
            ids = np.full(len(names), UNKNOWN)
        for index in np.flatnonzero(ids == UNKNOWN).tolist():
            ids[index] = self.id_of(names[index])
        return ids

    def id_of(self, name: Any) -> int:
        """Files spell every label as text, so that spelling finds it too."""
        if isinstance(name, Hashable) and name in self.ids:
            return self.ids[name]
        return self.ids_by_spelling.get(spelling(name), UNKNOWN)

    def numbers(self, graph: Graph) -> Int64Array:
        if (as_integers(list(self.values)) >= 0).all():
            return as_integers(self.owned(graph).tolist())
        return Consecutive(1).owned(graph)

    def hint(self, name: object) -> str:
        return nearest_hint(name, self.values)

    def gathered(self, graph: Graph) -> Keys:
        return [str(name) for name in self.values] if graph.comm.rank == 0 else []


def spelling(name: object) -> str:
    """The same for an accented letter whether it is one character or two."""
    return unicodedata.normalize("NFC", str(name))


def folded(text: str) -> str:
    """The same for names that differ only in case, blanks or Unicode form."""
    return unicodedata.normalize("NFKC", text).casefold().replace(" ", "").replace("\t", "")


def nearest_hint(name: object, names: Iterable[object]) -> str:
    """The end of a message about a name that `names` lack, if one of them is much like it."""
    from difflib import get_close_matches

    wanted, others = folded(str(name)[:200]).replace("\0", ""), list(names)
    known = folded("\0".join(map(str, others))).split("\0") if others else []
    if len(known) != len(others):
        return ""
    candidates = known
    if len(known) > MOST_COMPARED:
        # A slip leaves the start or the end as it was.
        start, end = wanted[: len(wanted) // 2], wanted[len(wanted) // 2 :]
        candidates = [text for text in known if text.startswith(start) or text.endswith(end)]
        candidates.sort(key=lambda text: -shared_ends(text, wanted))
    if not (close := get_close_matches(wanted, candidates[:MOST_COMPARED], 1)):
        return ""
    nearest = others[known.index(close[0])]
    shown = f"{nearest!r:.60}" if str(nearest) == str(name) else f"'{excerpt(nearest)}'"
    return f"; the nearest is {shown}"


def shared_ends(text: str, other: str) -> int:
    return sum(sum(takewhile(bool, map(eq, text[::step], other[::step]))) for step in (1, -1))


def is_integer(text: str) -> bool:
    return PLAIN_INTEGER.fullmatch(text) is not None and int(text) < 2**63


def as_integers(keys: Keys) -> Int64Array:
    """Each key as an id, with a negative number for those that cannot be one."""
    if not isinstance(keys, list):
        return keys
    texts = list(map(str, keys))
    if SHORT_INTEGERS.fullmatch(",".join([*texts, ""])) and all(map(str.isdigit, texts)):
        return np.array(texts, np.int64)
    return np.array([int(text) if is_integer(text) else UNKNOWN for text in texts], np.int64)


def excerpt(label: object, longest: int = 60) -> str:
    """A label or token, fit for a message."""
    text = str(label)
    return printable(text[:longest]) + "..." * (len(text) > longest)
