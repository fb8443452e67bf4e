"""Fetching a catalogue graph into the user's cache."""

import bz2
import gzip
import hashlib
import logging
import sys
import zlib
from pathlib import Path
from tempfile import TemporaryDirectory

import pooch

from mwis.comm.communicator import SingleRank
from mwis.datasets.catalogue import Entry
from mwis.errors import InputError
from mwis.reading.door import load
from mwis.reading.options import InputOptions

TIMEOUT_SECONDS = 30


def fetch(entry: Entry) -> Path:
    """The entry's file. A download takes its place in the cache only once it has been checked."""
    if entry.url is None or entry.path.exists():
        return entry.path
    print(f"mwis: fetching {entry.name} from {entry.url}", file=sys.stderr)
    pooch.get_logger().setLevel(logging.WARNING)
    try:
        entry.path.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=entry.path.parent, prefix=".partial-") as folder:
            downloader = pooch.HTTPDownloader(timeout=TIMEOUT_SECONDS, chunk_size=1 << 20)
            file = Path(
                pooch.retrieve(entry.url, entry.sha256, entry.path.name, folder, None, downloader)
            )
            if entry.unpacked_sha256:
                require_content(entry, file)
            elif entry.sha256 is None:
                graph = load(file, SingleRank(), InputOptions(complement=entry.complement)).graph
                require_size(entry, graph.n, graph.m)
            file.replace(entry.path)
    except (OSError, ValueError, EOFError, zlib.error) as error:
        raise InputError(f"{entry.name} could not be fetched from {entry.url}: {error}") from None
    return entry.path


def require_content(entry: Entry, file: Path) -> None:
    with (bz2.BZ2File if file.suffix == ".bz2" else gzip.GzipFile)(file) as stream:
        found = hashlib.file_digest(stream, "sha256").hexdigest()
    if found != entry.unpacked_sha256:
        raise InputError(f"the SHA-256 of its content, {found}, does not match the catalogue's")


def require_size(entry: Entry, n: int, m: int) -> None:
    if (n, m) != (entry.n, entry.m):
        raise InputError(
            f"the file has {n:,} vertices and {m:,} edges, "
            f"but the catalogue says {entry.n:,} and {entry.m:,}"
        )
