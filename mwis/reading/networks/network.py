"""Vertices with attributes, and edges between their ids. The vertices keep the file's order."""

from array import array
from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from mwis.problem.labels import excerpt, nearest_hint
from mwis.reading.contents import Request, Uses, Weighting, ignoring
from mwis.reading.naming import Named
from mwis.reading.objects.arrays import decimals_from
from mwis.reading.objects.numbered import default_attribute
from mwis.reading.tables.table import cell_of
from mwis.reading.text.source import Source
from mwis.system.text import counted


class Network:
    def __init__(self, source: Source, title: str) -> None:
        self.source, self.title = source, title
        self.places: dict[Hashable, int] = {}  # of the ids, as they first appear
        self.declared: dict[int, None] = {}
        self.attributes: dict[str, dict[int, Any]] = defaultdict(dict)
        self.defaults: dict[str, Any] = {}
        self.ends = array("i")
        self.groups: list[list[int]] = []
        self.warnings: list[str] = []

    def place_of(self, key: Hashable) -> int:
        return self.places.setdefault(key, len(self.places))

    def add_vertex(self, key: Hashable, attributes: Iterable[tuple[str, Any]] = ()) -> int:
        place = self.place_of(key)
        if place in self.declared:
            raise self.source.error(f"two vertices have the id '{excerpt(key)}'")
        self.declared[place] = None
        for name, value in attributes:
            self.attributes[name][place] = value
        return place

    def add_edge(self, head: Hashable, tail: Hashable) -> None:
        places = self.places
        self.ends.append(places.setdefault(head, len(places)))
        self.ends.append(places.setdefault(tail, len(places)))

    def warn(self, text: str) -> None:
        if (note := self.source.note(text)) not in self.warnings:
            self.warnings.append(note)

    def named(self, request: Request, naming: tuple[str, ...] = ()) -> Named:
        """The first of the `naming` attributes that tells the vertices apart gives the labels."""
        options, ids = request.options, list(self.places)
        stray = [place for place in range(len(ids)) if place not in self.declared]
        if stray and self.declared:
            hint = nearest_hint(ids[stray[0]], (ids[place] for place in self.declared))
            cause = f"an edge has the end '{excerpt(ids[stray[0]])}', which is no vertex{hint}"
            raise self.source.error(cause)
        order = [*self.declared, *stray]
        places = np.argsort(order).astype(np.int32)
        label, names = self.labels(order, options.label_attribute, naming)
        found = Named(names, warnings=self.warnings, listed=True)
        found.ends = list(places[np.frombuffer(self.ends, np.intc)].reshape(-1, 2).T)
        if self.groups:
            members = places[[place for group in self.groups for place in group]]
            groups = np.arange(len(self.groups), dtype=np.int32).repeat(list(map(len, self.groups)))
            found.uses = Uses(members, groups, range(len(self.groups)))
        weight = None
        if options.weights is None:
            weight = options.weight_attribute or default_attribute(
                [*self.attributes, *self.defaults]
            )
        if weight is not None and order:
            values = decimals_from(self.column(weight, order))
            found.weighting = Weighting(self.source.name, values, read_as=f"attribute {weight}")
        found.read_as = f"{self.title} of {counted(len(order), 'vertex', 'vertices')}"
        found.read_as += f", labels from attribute {label}" if label else ""
        ignored = [excerpt(name) for name in self.attributes if name not in (label, weight)]
        found.read_as += ignoring("attribute", ignored)
        return found

    def column(self, name: str, order: list[int]) -> list[Any]:
        if name not in self.attributes and name not in self.defaults:
            known = excerpt(", ".join(self.attributes), 200) or "none"
            raise self.source.error(f"the vertices have no attribute '{name}'; they have: {known}")
        values, default = self.attributes.get(name, {}), self.defaults.get(name)
        return [values.get(place, default) for place in order]

    def labels(
        self, order: list[int], wanted: str | None, naming: tuple[str, ...]
    ) -> tuple[str | None, list[str]]:
        by_id = wanted == "id" and wanted not in self.attributes
        for name in [] if by_id else [wanted] if wanted else filter(self.attributes.get, naming):
            names = list(map(cell_of, self.column(name, order)))
            if all(names) and len(set(names)) == len(names):
                return name, names
            if wanted:
                raise self.source.error(
                    f"the attribute '{wanted}' does not tell all vertices apart"
                )
        ids = list(self.places)
        names = [cell_of(ids[place]) for place in order]
        if len(set(names)) < len(names) or not all(names):
            raise self.source.error("the ids, written as text, do not tell all vertices apart")
        return None, names
