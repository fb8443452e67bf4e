"""What a GRAPH argument means: a file or `-`, else a catalogue name, else a generator spec.

Importing this module loads nothing heavy.
"""

from __future__ import annotations

from dataclasses import replace
from os.path import isdir, lexists
from pathlib import Path
from typing import TYPE_CHECKING

from mwis.datasets.catalogue import Entry, entries, suggestion, suites
from mwis.datasets.generators.spec import is_spec, parse
from mwis.errors import InputError
from mwis.reading.options import DEFAULTS, VR_GRAPH, InputOptions
from mwis.system.files import STANDARD_STREAM

if TYPE_CHECKING:
    from mwis.comm.communicator import Communicator
    from mwis.problem.instance import Instance


def entry_named(argument: str) -> Entry | None:
    return entries().get(argument) if may_be_name(argument) else None


def may_be_name(argument: str) -> bool:
    """A file comes first, but a folder only if it holds a graph: it may be one of results."""
    if argument in ("", STANDARD_STREAM) or is_spec(argument):
        return False
    if isdir(argument):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
        return not any(Path(argument).glob(f"{VR_GRAPH}*"))
    return not lexists(argument)


def graphs_in(argument: str) -> tuple[str, ...]:
    """A suite's members, or the argument itself."""
    suite = suites().get(argument) if may_be_name(argument) else None
    return suite.graphs if suite else (argument,)


def names_generator(argument: str) -> bool:
    return is_spec(argument) and not lexists(argument)


def estimated_edges(argument: str) -> int | None:
    """The size of a catalogue graph or of a spec on one rank; None for a file."""
    if entry := entry_named(argument):
        return entry.m
    return parse(argument).m if names_generator(argument) else None


def require_graph(argument: str) -> None:
    """Refuse an argument that names nothing, without loading it."""
    if argument != STANDARD_STREAM and estimated_edges(argument) is None and not lexists(argument):
        raise InputError(
            f"{argument}: no such file, catalogue graph or generator spec{suggestion(argument)}"
        )


def open_graph(
    argument: str, comm: Communicator | None = None, options: InputOptions | None = None
) -> Instance:
    """Load, fetch or generate the graph. Collective."""
    from mwis.comm.communicator import SingleRank

    comm, options = comm or SingleRank(), options or DEFAULTS
    with comm.agreeing_on_errors():
        require_graph(argument)
    if names_generator(argument):
        from mwis.datasets.generators.generate import generate

        return generate(argument, comm, options)

    from mwis.reading.door import load

    if entry := entry_named(argument):
        with comm.agreeing_on_errors():
            if comm.rank == 0 and entry.state == "remote":
                from mwis.datasets.download import fetch

                fetch(entry)
        complement = options.complement or entry.complement
        instance = load(entry.path, comm, replace(options, format=None, complement=complement))
        if options.complement and entry.complement:
            note = f"{argument} poses a clique problem, so it is complemented once in any case"
            return replace(instance, warnings=(*instance.warnings, note))
        return instance
    return load(argument, comm, options)
