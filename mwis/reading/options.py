"""How input is to be read. This module imports nothing heavy."""

import codecs
from dataclasses import dataclass

from mwis.errors import InputError, require_choice

# The module whose `read(request)` gives a format's Contents; imported only when needed.
READERS = {
    "metis": "formats.metis",
    "parhip": "formats.parhip",
    "dimacs": "formats.dimacs",
    "pace": "formats.dimacs",
    "dimacs-binary": "formats.dimacs_binary",
    "edgelist": "tables.edgelist",
    "csv": "tables.named_edges",
    "mtx": "formats.mtx",
    "vr": "formats.vr",
    "graphml": "formats.attributed",
    "gml": "formats.attributed",
    "pajek": "formats.attributed",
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
VR_GRAPH, VR_WEIGHTS = "conflict_graph.txt", "node_weights.txt"


@dataclass(frozen=True)
class InputOptions:
    """None leaves a choice to the loader, which decides by the file's content."""

    format: str | None = None
    weights: str | None = None  # unit, mod:K, uniform:LOW:HIGH[:SEED] or a file
    complement: bool = False
    self_loops: str = "drop"
    header: bool | None = None  # whether a table of edges starts with column names
    encoding: str | None = None
    weight_attribute: str | None = None  # of the vertices, in GraphML and GML

    def __post_init__(self) -> None:
        if self.format:
            require_choice("format", self.format, FORMATS)
        require_choice("self-loops", self.self_loops, SELF_LOOP_POLICIES)
        if self.encoding is not None:
            try:
                "".encode(codecs.lookup(self.encoding).name)
            except LookupError:
                raise InputError(f"{self.encoding!r} is not a known text encoding") from None


DEFAULTS = InputOptions()
