"""GML: nested lists of keys and values. Values stay text, so that no digit is lost."""

import html
import re
from collections.abc import Iterator

from mwis.problem.labels import excerpt
from mwis.reading.contents import Contents, Request
from mwis.reading.naming import Named, contents_of_names
from mwis.reading.networks.network import Network
from mwis.reading.text.source import Source

BYTES_PER_BYTE = 12
# A whole plain edge comes first, which spares most of the steps.
ITEM = re.compile(
    r"""(?:\s|\#.*)*+(?:
    edge\s*\[\s*source\s+(?P<head>\d+)\s+target\s+(?P<tail>\d+)\s*\]
    | (?P<key>[A-Za-z_][\w.-]*+)\s*(?:(?P<open>\[)|"(?P<text>[^"]*)"|(?P<number>[^\s\[\]"]+))
    | (?P<close>\]) | (?P<stray>\S+) | $)""",
    re.VERBOSE,
)
ENTITY = re.compile(r"&#?\w+;")


def read(request: Request) -> Contents:
    return contents_of_names(request, lambda: read_network(request))


def read_network(request: Request) -> Named:
    source = request.source
    network = Network(source, "GML")
    text = source.text_of(source.read(BYTES_PER_BYTE), network.warnings)
    graphs = 0
    for kind, values in lists_in(source, text, network):
        if kind == "graph":
            graphs += 1
        elif kind == "node" and "id" in values:
            network.add_vertex(values.pop("id"), values.items())
        elif kind == "edge" and "source" in values and "target" in values:
            network.add_edge(values["source"], values["target"])
        else:
            raise source.error(
                "not valid GML: a node needs an id, and an edge a source and a target"
            )
    if graphs != 1:
        raise source.error(f"it holds {graphs} GML graphs; give each graph its own file")
    return network.named(request, ("label", "name"))


def lists_in(source: Source, text: str, network: Network) -> Iterator[tuple[str, dict[str, str]]]:
    """Each graph, node and edge with its plain values. Plain edges go straight to the network."""
    stack: list[tuple[str, dict[str, str]]] = [("", {})]
    for item in ITEM.finditer(text):
        kind, within = item.lastgroup, stack[-1][0]
        if kind == "tail":
            if within == "graph":
                network.add_edge(item["head"], item["tail"])
        elif kind == "number":
            stack[-1][1][item["key"]] = item["number"]
        elif kind == "text":
            stack[-1][1][item["key"]] = ENTITY.sub(unescaped, item["text"])
        elif kind == "open":
            stack.append((item["key"].lower(), {}))
        elif kind == "close" and len(stack) > 1:
            closed = stack.pop()
            if within == "graph" or (within in ("node", "edge") and stack[-1][0] == "graph"):
                yield closed
        elif kind is not None:
            line = text.count("\n", 0, item.end()) + 1
            raise source.error(f"not valid GML: '{excerpt(item[kind])}' is out of place", line)
    if len(stack) > 1:
        raise source.error("not valid GML: a [ is never closed; is the file truncated?")


def unescaped(entity: re.Match[str]) -> str:
    """HTML would drop or replace the control characters."""
    code = entity[0][2:-1]
    return (
        chr(int(code))
        if code.isdecimal() and len(code) < 4 and int(code)
        else html.unescape(entity[0])
    )
