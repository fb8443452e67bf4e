"""Solution files: the chosen vertices' labels, or a 0 or 1 for every vertex. All collective."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from mwis.arrays import BoolArray
from mwis.errors import require_choice
from mwis.problem.instance import Instance
from mwis.reading.options import SOLUTION_FORMATS
from mwis.system.files import PathName
from mwis.writing.output import write_in_rank_order

BATCH = 1 << 16
# What a line could not hold, and starts that look like a byte-order mark or like bzip2.
NEEDS_QUOTES = re.compile(r'^$|^([\s"\ufeff]|BZh)|\s$|[\0-\x08\n-\x1f]')


def write_solution(
    instance: Instance,
    chosen: BoolArray,
    path: PathName,
    format: str = "labels",
    cover: bool = False,
) -> None:
    """With `cover`, write the vertices outside the set, which cover every edge."""
    require_choice("a solution's format", format, SOLUTION_FORMATS)
    listed = ~chosen if cover else chosen
    pieces = indicator_pieces(listed) if format == "indicator" else label_pieces(instance, listed)
    write_in_rank_order(instance.graph.comm, path, [pieces])


def indicator_pieces(flags: BoolArray) -> Iterator[bytes]:
    lines = np.full((len(flags), 2), ord("\n"), np.uint8)
    lines[:, 0] = np.uint8(ord("0")) + flags
    yield lines.tobytes()


def label_pieces(instance: Instance, flags: BoolArray) -> Iterator[bytes]:
    labels = instance.labels.owned(instance.graph)[flags]
    for start in range(0, len(labels), BATCH):
        yield label_lines(labels[start : start + BATCH])


def label_lines(labels: Iterable[Any]) -> bytes:
    """One label on each line, quoted as in CSV only where a line could not hold it. Local."""
    if isinstance(labels, np.ndarray) and labels.dtype != object:
        return b"%d\n" * len(labels) % tuple(labels.tolist())
    texts = (quoted(text) if NEEDS_QUOTES.search(text) else text for text in map(str, labels))
    return "".join(f"{text}\n" for text in texts).encode(errors="backslashreplace")


def quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'
