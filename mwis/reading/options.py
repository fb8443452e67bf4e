"""How input is to be read. This module imports nothing heavy."""

import codecs
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from numbers import Integral

from mwis.errors import InputError, require_choice

# The module whose `read(request)` gives a format's Contents; imported only when needed.
READERS = {
    "metis": "formats.metis",
    "parhip": "formats.parhip",
    "dimacs": "formats.dimacs",
    "pace": "formats.dimacs",
    "dimacs-binary": "formats.dimacs_binary",
    "edgelist": "tables.edgelist",
    "csv": "tables.edgelist",
    "mtx": "formats.mtx",
    "vr": "formats.vr",
    "graphml": "networks.graphml",
    "gml": "networks.gml",
    "pajek": "networks.pajek",
    "json": "networks.documents",
    "matrix": "tables.edgelist",
    "adjlist": "formats.ragged",
    "graph6": "formats.graph6",
    "xlsx": "tables.edgelist",
    "parquet": "tables.edgelist",
    "sets": "formats.ragged",
    "groups": "formats.ragged",
    "usage": "tables.usage",
    "cats": "formats.cats",
}
FORMATS = tuple(READERS)
EXTENSIONS = {
    "metis": (".graph", ".metis", ".mgraph"),
    "parhip": (".parhip", ".bgf"),
    "dimacs": (".dimacs", ".clq", ".col", ".mis", ".mwvc", ".gph"),
    "edgelist": (".edgelist", ".edges", ".el", ".txt"),
}
OUTPUT_FORMATS = tuple(EXTENSIONS)
SOLUTION_FORMATS = ("labels", "indicator")
SELF_LOOP_POLICIES = ("drop", "exclude")
# The files of a vehicle-routing folder.
VR_GRAPH, VR_WEIGHTS, VR_CLIQUES = "conflict_graph.txt", "node_weights.txt", "cliques.txt"


@dataclass(frozen=True)
class InputOptions:
    """None leaves a choice to the loader, which decides by the file's content."""

    format: str | None = None
    weights: str | None = None  # unit, mod:K, uniform:LOW:HIGH[:SEED] or a file
    complement: bool = False
    self_loops: str = "drop"
    header: bool | None = None  # whether a table of edges starts with column names
    encoding: str | None = None
    weight_attribute: str | None = None  # of the vertices, or a weight table's column
    columns: tuple[str | int, ...] | None = None  # the two of vertices, by name or from 1
    where: str | None = None  # the rows that are edges, such as "KINSHIP>=0.0884"
    label_attribute: str | None = None  # of the vertices, to answer in
    vertices: int | tuple[Hashable, ...] | None = None  # all labels, or their number

    def __post_init__(self) -> None:
        if self.format:
            require_choice("format", self.format, FORMATS)
        require_choice("self-loops", self.self_loops, SELF_LOOP_POLICIES)
        if self.columns is not None:
            object.__setattr__(self, "columns", column_pair(self.columns))
        if self.vertices is not None:
            object.__setattr__(self, "vertices", count_or_labels(self.vertices))
        if self.encoding is not None:
            try:
                "".encode(codecs.lookup(self.encoding).name)
            except LookupError:
                raise InputError(f"{self.encoding!r} is not a known text encoding") from None


def column_pair(columns: object) -> tuple[str | int, ...]:
    given = columns.split(",") if isinstance(columns, str) else columns
    if not isinstance(given, Iterable) or len(pair := tuple(given)) != 2:
        raise InputError(f"columns must be two names or positions, such as A,B, not {columns!r}")
    return pair


def count_or_labels(vertices: object) -> int | tuple[Hashable, ...]:
    if isinstance(vertices, Integral) and int(vertices) >= 0:
        return int(vertices)
    if isinstance(vertices, str | bytes) or not isinstance(vertices, Iterable):
        raise InputError(f"vertices must be all the labels, or their number, not {vertices!r}")
    return tuple(vertices.tolist() if hasattr(vertices, "tolist") else vertices)


def refuse_unused(options: InputOptions, what: str, *names: str) -> None:
    """An option that cannot act must not seem to."""
    for name in names:
        if getattr(options, name) is not None:
            raise InputError(f"--{name.replace('_', '-')} does not apply to {what}")


DEFAULTS = InputOptions()
