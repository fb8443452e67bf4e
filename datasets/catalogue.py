"""The named graphs of catalogue.toml. This module imports nothing heavy."""

import tomllib
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache
from pathlib import Path

from mwis.errors import InputError
from mwis.system.files import cache_root

BUNDLED = Path(__file__).parent / "bundled"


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
    value: int | None = None
    optimal: bool = False
    value_source: str | None = None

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


@cache
def entries() -> dict[str, Entry]:
    """A group's fields hold for each of its graphs."""
    groups = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))["group"]
    found = {}
    for group in groups:
        for graph in group.pop("graph"):
            found[graph["name"]] = Entry(**group | graph)
    return found


def suggestion(name: str) -> str:
    """A hint at the entries that a mistyped name may mean, or nothing."""
    close = get_close_matches(name, entries(), cutoff=0.8)
    return f"; did you mean {' or '.join(close)}?" if close else ""


def find(name: str) -> Entry:
    if name not in entries():
        hint = suggestion(name) or "; `mwis datasets list` shows the names"
        raise InputError(f"the catalogue has no graph {name!r}{hint}")
    return entries()[name]
