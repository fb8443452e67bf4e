"""GraphML, through expat. Values stay text, so that no digit is lost."""

from xml.parsers import expat

from mwis.reading.contents import Contents, Request
from mwis.reading.naming import Named, contents_of_names
from mwis.reading.networks.network import Network
from mwis.reading.text.source import Source
from mwis.system.memory import require_bytes

BYTES_PER_BYTE = 6


def read(request: Request) -> Contents:
    return contents_of_names(request, lambda: read_network(request))


def read_network(request: Request) -> Named:
    source = request.source
    # XML is left to its own declaration, unless that is wrong or the bytes have been recoded.
    for recode in (bool(source.encoding), True):
        reader = Reader(source, recode)
        try:
            return reader.read().named(request)
        except (expat.ExpatError, LookupError, UnicodeError) as error:
            cause = f"an element lacks its {error}" if isinstance(error, KeyError) else error
    raise source.error(f"not valid GraphML: {cause}")


class Reader:
    def __init__(self, source: Source, recode: bool) -> None:
        self.source, self.recode = source, recode
        self.network = Network(source, "GraphML")
        self.parser = expat.ParserCreate("utf-8" if recode else None)
        self.parser.buffer_text = True
        self.parser.StartElementHandler, self.parser.EndElementHandler = self.start, self.end
        self.parser.EntityDeclHandler = self.declare
        self.keys: dict[str, str] = {}  # the names of the vertices' attributes
        self.key: str | None = None  # of the open key or data
        self.text: list[str] = []
        self.owners: list[int | None] = []  # the open graphs and edges, and nodes' places
        self.depth = 0  # within a data element
        self.graphs = 0

    def read(self) -> Network:
        size, notes = 0, list[str]()
        for chunk in self.source.chunks() if self.recode else self.source.blocks():
            chunk = self.source.text_of(chunk, notes).encode() if self.recode else chunk
            self.parser.Parse(chunk if size else chunk.lstrip())
            size += len(chunk)
            require_bytes(size * BYTES_PER_BYTE, self.source.note("its content"))
        self.parser.Parse(b"", True)
        if not self.graphs:
            raise self.source.error("not valid GraphML: it has no graph element")
        self.network.warnings += notes[:1]
        return self.network

    def declare(self, name: str, parameter: bool, value: str | None, *_: object) -> None:
        if value is None or "&" in value or len(value) > 256:
            raise self.source.error(f"the entity '{name:.60}' is not a short text; write it out")

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        network, tag = self.network, tag.rpartition(":")[2]
        if self.depth:
            self.depth += 1
        elif tag == "edge":
            network.add_edge(attributes["source"], attributes["target"])
            self.owners.append(None)
        elif tag in ("data", "default"):
            self.depth, self.text = 1, []
            self.key = attributes["key"] if tag == "data" else self.key
            self.parser.CharacterDataHandler = self.text.append
        elif tag == "node":
            self.owners.append(network.add_vertex(attributes["id"]))
        elif tag == "key":
            self.key = attributes["id"]
            if attributes.get("for", "all") in ("node", "all"):
                self.keys[self.key] = attributes.get("attr.name", self.key)
        elif tag == "graph":
            self.start_graph()
        elif tag == "hyperedge":
            network.warn("took each hyperedge for a group of which at most one vertex is chosen")
            network.groups.append([])
            self.owners.append(None)
        elif tag == "endpoint":
            network.groups[-1].append(network.place_of(attributes["node"]))

    def start_graph(self) -> None:
        if self.owners:
            self.network.warn("joined its nested graphs; a node that holds one is a vertex too")
        elif self.graphs:
            raise self.source.error("it holds several graphs; give each its own file")
        self.graphs += 1
        self.owners.append(None)

    def end(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if self.depth == 1:
            self.parser.CharacterDataHandler = None
            if name := self.keys.get(self.key or ""):
                value = "".join(self.text).strip()
                if tag == "default":
                    self.network.defaults[name] = value
                elif self.owners and self.owners[-1] is not None:
                    self.network.attributes[name][self.owners[-1]] = value
        if self.depth:
            self.depth -= 1
        elif tag in ("edge", "node", "graph", "hyperedge"):
            self.owners.pop()
