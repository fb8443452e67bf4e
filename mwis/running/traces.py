"""The trace file: all that `mwis lift` needs, as a NumPy archive. docs/kernels.md has the layout.

It holds the input graph too, so that the lifted set can be made maximal and checked.
"""

import json
import zipfile
import zlib
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from mwis.arrays import AnyArray
from mwis.comm.communicator import SingleRank
from mwis.errors import InputError
from mwis.graph.build import from_adjacency
from mwis.graph.partitioned import Graph
from mwis.problem.instance import Instance
from mwis.problem.labels import Ascending, Names
from mwis.problem.weights import Scale
from mwis.reading.assembly import instance_from_graph
from mwis.reductions.recipe import Recipe
from mwis.system.files import PathName, atomic_write

FORMAT = "mwis-trace"
VERSION = 1
ZIP_SIGNATURE = b"PK\x03\x04"


@dataclass(frozen=True)
class Trace:
    """On one rank. Weights are the solvers' integers."""

    graph: Graph
    labels: AnyArray | list[str]
    scale: Scale
    kernel: Graph
    offset: int
    recipe: Recipe

    def instance(self) -> Instance:
        labels = self.labels
        named = Names(labels) if isinstance(labels, list) else Ascending(labels)
        return replace(instance_from_graph(self.graph), labels=named)


def write_trace(trace: Trace, path: PathName) -> None:
    named = isinstance(trace.labels, list)
    header = {
        "format": FORMAT,
        "version": VERSION,
        "offset": trace.offset,
        "unit": str(trace.scale.unit),
        "rounded": trace.scale.rounded,
        "names": trace.labels if named else None,
    }
    arrays: dict[str, Any] = {"header": np.frombuffer(json.dumps(header).encode(), np.uint8)}
    for name, graph in (("graph", trace.graph), ("kernel", trace.kernel)):
        for part in ("offsets", "neighbours", "weights"):
            arrays[f"{name}_{part}"] = getattr(graph, part)
    if not named:
        arrays["labels"] = trace.labels
    with atomic_write(path) as stream:
        np.savez(stream, **arrays, **vars(trace.recipe))


def read_trace(path: PathName) -> Trace:
    try:
        with Path(path).open("rb") as stream:
            start = stream.read(len(ZIP_SIGNATURE))
            if not ZIP_SIGNATURE.startswith(start):
                raise InputError(f"{path}: not a trace written by mwis reduce")
            stream.seek(0)
            with zipfile.ZipFile(stream) as archive:
                return trace_in(archive, path)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError) as error:
        raise InputError(f"{path}: the trace is truncated or damaged ({error})") from None
    except (KeyError, TypeError, ValueError, ZeroDivisionError, MemoryError) as error:
        raise InputError(f"{path}: the trace is damaged or incomplete ({error})") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def trace_in(archive: zipfile.ZipFile, path: PathName) -> Trace:
    if (damaged := archive.testzip()) is not None:
        raise zipfile.BadZipFile(f"{damaged} fails its checksum")

    def vector(name: str, dtype: type, below: int | None = None) -> AnyArray:
        """Compiled functions do not check their indices, so `below` does."""
        with archive.open(f"{name}.npy") as member:
            array: AnyArray = np.lib.format.read_array(member).astype(dtype, casting="safe")
        inside = below is None or len(array) == 0 or 0 <= array.min() <= array.max() < below
        require(array.ndim == 1 and inside, name)
        return array

    def graph(name: str) -> Graph:
        weights = vector(f"{name}_weights", np.int64)
        neighbours = vector(f"{name}_neighbours", np.int32, len(weights))
        offsets = vector(f"{name}_offsets", np.int64, len(neighbours) + 1)
        require(len(offsets) == len(weights) + 1 and (np.diff(offsets) >= 0).all(), name)
        return from_adjacency(SingleRank(), offsets, neighbours, weights)

    header = json.loads(vector("header", np.uint8).tobytes())
    require(header["format"] == FORMAT, "header")
    if header["version"] > VERSION:
        raise InputError(
            f"{path}: the trace has format version {header['version']}, and this mwis reads up "
            f"to {VERSION}; upgrade mwis"
        )
    flags, source, kernel = vector("flags", np.bool_), graph("graph"), graph("kernel")
    recipe = Recipe(
        flags=flags,
        kernel_flags=vector("kernel_flags", np.int32, len(flags)),
        sources=vector("sources", np.int32, len(flags)),
        targets=vector("targets", np.int32, len(flags)),
        values=vector("values", np.bool_),
    )
    labels = vector("labels", np.int64) if header["names"] is None else list(header["names"])
    require(len(flags) >= source.n == len(labels) and len(recipe.kernel_flags) == kernel.n, "flags")
    require(len(recipe.sources) == len(recipe.targets) == len(recipe.values), "values")
    scale = Scale(Fraction(header["unit"]), bool(header["rounded"]))
    return Trace(source, labels, scale, kernel, int(header["offset"]), recipe)


def require(holds: Any, name: str) -> None:
    if not holds:
        raise ValueError(f"{name} does not fit the rest")
