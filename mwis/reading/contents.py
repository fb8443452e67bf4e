"""What every reader returns, and the ways to get there: from edges, uses and lists."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mwis.arrays import AnyArray, Int32Array, Int64Array
from mwis.comm.communicator import Communicator
from mwis.graph.partitioned import Graph
from mwis.graph.tidying import Lists
from mwis.problem.instance import Repairs
from mwis.problem.labels import Keys, Labels
from mwis.problem.weights import Decimals
from mwis.reading.options import InputOptions
from mwis.reading.text.source import Source
from mwis.system.text import counted

IGNORED = " (ignored: "


@dataclass(frozen=True)
class Weighting:
    """Weights as a file gives them. Any rank may hold any of them."""

    origin: str
    values: Decimals
    keys: Keys | None = None  # their vertices' labels; None if the ranks hold runs in order
    read_as: str = ""  # such as "column score"
    default: int | None = None  # for the vertices that the keys leave out
    tentative: int = 0  # so many of the last keys look like comments, and may be none
    other_keys: tuple[Keys, ...] = ()  # further columns that may hold the labels, on rank 0


@dataclass(frozen=True)
class Request:
    """What a reader is given."""

    comm: Communicator
    source: Source
    format: str
    options: InputOptions
    weight_file: Weighting | None

    @property
    def named_vertices(self) -> Keys:
        """This rank's labels from the weight file, which exist even if no edge has them."""
        weights = self.weight_file
        if weights is None or weights.keys is None:
            return np.empty(0, np.int64)
        return weights.keys[: len(weights.keys) - weights.tentative]

    @property
    def weighed_names(self) -> list[Any]:
        """The names, if not ids, in the weight file. Rank 0 has them."""
        keys = self.weight_file.keys if self.weight_file else None
        return keys if isinstance(keys, list) else []

    def named_vertices_on_root(self, names: Sequence[Hashable]) -> list[Any]:
        """All of those, from the column that best fits rank 0's names. Collective."""
        named = self.named_vertices
        if not self.comm.any(isinstance(named, list)):
            named = self.comm.gather(np.asarray(named))
        if self.weight_file is not None and self.weight_file.other_keys:
            known, count = set(map(str, names)), len(named)
            columns = [named, *(keys[:count] for keys in self.weight_file.other_keys)]
            named = max(columns, key=lambda keys: len(known.intersection(map(str, keys))))
        return named if isinstance(named, list) else list(named.tolist())


@dataclass(frozen=True)
class Uses:
    """Vertices that use the same resource conflict. Every rank holds all pairs, in any order."""

    vertices: Int32Array  # global ids
    resources: Int32Array
    names: Sequence[Hashable]  # of the resources


NO_USES = Uses(np.empty(0, np.int32), np.empty(0, np.int32), ())


@dataclass
class Contents:
    graph: Graph  # its own weights count only if there is no `weighting`
    labels: Labels
    weighting: Weighting | None = None
    looped: Int64Array = field(default_factory=lambda: np.empty(0, np.int64))  # on any rank
    repairs: Repairs = field(default_factory=Repairs)
    warnings: list[str] = field(default_factory=list)
    format: str = "memory"
    weight_file: Weighting | None = None  # if the reader has had to read it already
    blocks: Int64Array | None = None  # the boundaries of the blocks that ranks gave, if they did
    uses: Uses | None = None  # conflicts besides the graph's edges
    read_as: str = ""  # how the conflicts were read, in a few words


def ignoring(kind: str, names: list[str], most: int = 6) -> str:
    """The end of a `read_as` that names the columns or attributes that were not used."""
    more = f" and {len(names) - most:,} more" * (len(names) > most)
    return f"{IGNORED}{kind}{'s' * (len(names) > 1)} {', '.join(names[:most])}{more})" * bool(names)


def contents_of_edges(comm: Communicator, n: int, ends: list[AnyArray], labels: Labels) -> Contents:
    """From the heads and the tails, which are taken out of `ends` to free them. Collective."""
    from mwis.graph.arcs import lists_of_edges

    lists = lists_of_edges(comm, n, *ends)
    ends.clear()
    loops, repeats = comm.allreduce(np.array([lists.loop_entries, lists.repeated_entries])).tolist()
    repairs = Repairs(self_loops=loops // 2, repeated_edges=repeats // 2)
    return Contents(lists.into_graph(), labels, looped=lists.looped, repairs=repairs)


def contents_of_uses(comm: Communicator, n: int, uses: Uses, labels: Labels) -> Contents:
    """From the uses that rank 0 has, with no edges. Collective."""
    contents = contents_of_edges(comm, n, [np.empty(0, np.int32), np.empty(0, np.int32)], labels)
    contents.uses = comm.broadcast(uses)
    return contents


def contents_of_lists(
    source: Source, lists: Lists, labels: Labels, weights: Int64Array | None
) -> Contents:
    """From adjacency lists, which should be simple and symmetric already. Collective."""
    comm = lists.comm
    symmetric = lists.tidy_and_symmetric()
    loops, repeats = comm.sum(lists.loop_entries), comm.sum(lists.repeated_entries)
    arcs = comm.sum(len(lists.neighbours))
    graph = (lists if symmetric else symmetrised(lists)).into_graph(weights)
    repairs = Repairs(loops, (repeats + 1) // 2, 2 * graph.m - arcs)
    contents = Contents(graph, labels, looped=lists.looped, repairs=repairs)
    if repeats:
        contents.warnings.append(source.note(f"merged {counted(repeats, 'repeated neighbour')}"))
    if repairs.one_directional:
        edges = counted(repairs.one_directional, "one-directional edge")
        contents.warnings.append(source.note(f"added the reverse of {edges}"))
    return contents


def symmetrised(lists: Lists) -> Lists:
    from mwis.graph.arcs import lists_of_edges

    first, degrees = lists.first(), np.diff(lists.offsets)
    heads = np.arange(first, first + len(degrees), dtype=np.int32).repeat(degrees)
    return lists_of_edges(lists.comm, lists.comm.sum(len(degrees)), heads, lists.neighbours)
