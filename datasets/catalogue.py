"""The named graphs of catalogue.toml. This module imports nothing heavy."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from itertools import chain
from pathlib import Path
from typing import Any

from mwis.errors import InputError
from mwis.system.files import cache_root

SOURCE = Path(__file__).with_suffix(".toml")
BUNDLED = Path(__file__).parent / "bundled"
LAYOUT_KEYS = {"graph", "suites", "base", "file"}


@dataclass(frozen=True)
class Entry:
    """A bundled graph, or one with a `url`. `value` holds for the graph's own weights."""

    name: str
    summary: str
    credit: str
    n: int
    m: int
    weighted: bool = False
    fingerprint: str | None = None
    url: str | None = None
    bytes: int | None = None
    sha256: str | None = None
    sha256_source: str | None = None
    value: int | float | None = None
    optimal: bool = False
    value_source: str | None = None
    complement: bool = False  # the file poses a clique problem; n and m are those of its complement
    unpacked_sha256: str | None = None  # of a .gz or .bz2 whose own checksum is not known

    @property
    def path(self) -> Path:
        """Where the file is, or will be once fetched."""
        if self.url is None:
            return BUNDLED / f"{self.name}.graph.xz"
        return download_folder() / self.url.rpartition("/")[2]

    @property
    def state(self) -> str:
        return "bundled" if self.url is None else "fetched" if self.path.exists() else "remote"


def download_folder() -> Path:
    return cache_root() / "datasets"


@dataclass(frozen=True)
class Suite:
    summary: str
    graphs: tuple[str, ...]


@cache
def tables() -> dict[str, Any]:
    import tomllib

    return tomllib.loads(SOURCE.read_text("utf-8"))


def may_hold(n: int) -> bool:
    """False if no entry has so many vertices. It spares most runs the parsing of the catalogue."""
    text = SOURCE.read_bytes()
    return any(f"n = {n:_}{end}".encode() in text for end in ",\r\n")


@cache
def entries() -> dict[str, Entry]:
    """A group's fields hold for each of its graphs. Its `base` and a graph's `file` make a url."""
    found = {}
    for group in tables()["group"]:
        for graph in group["graph"]:
            facts = group | graph
            if "file" in facts:
                facts["url"] = facts["base"] + facts["file"]
            found[graph["name"]] = Entry(**{k: facts[k] for k in facts.keys() - LAYOUT_KEYS})
    return found


@cache
def suites() -> dict[str, Suite]:
    members: dict[str, list[str]] = {name: [] for name in tables()["suites"]}
    for group in tables()["group"]:
        for graph in group["graph"]:
            for name in (group | graph).get("suites", ()):
                members[name].append(graph["name"])
    return {name: Suite(text, tuple(members[name])) for name, text in tables()["suites"].items()}


def suggestion(name: str) -> str:
    """A hint at what a name that is no entry's may mean, or nothing."""
    from difflib import get_close_matches

    if name in suites():
        return f"; it is a suite, which `mwis compare` takes and `mwis datasets list {name}` shows"
    close = get_close_matches(name, [*entries(), *suites()], cutoff=0.8)
    return f"; did you mean {' or '.join(close)}?" if close else ""


def find(name: str) -> Entry:
    if name not in entries():
        hint = suggestion(name) or "; `mwis datasets list` shows the names"
        raise InputError(f"the catalogue has no graph {name!r}{hint}")
    return entries()[name]


def find_all(names: Iterable[str]) -> list[Entry]:
    """The entries of graphs and suites, each once."""
    members = (suites()[name].graphs if name in suites() else [name] for name in names)
    return [find(name) for name in dict.fromkeys(chain.from_iterable(members))]
