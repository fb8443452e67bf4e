"""What a GRAPH argument means: a file or `-`, else a catalogue name, else a generator spec.

Importing this module loads nothing heavy.
"""

from __future__ import annotations

from dataclasses import replace
from os.path import lexists
from typing import TYPE_CHECKING

from mwis.datasets.catalogue import Entry, entries, suggestion
from mwis.datasets.generators.spec import is_spec, parse
from mwis.errors import InputError
from mwis.reading.options import DEFAULTS, InputOptions
from mwis.system.files import STANDARD_STREAM

if TYPE_CHECKING:
    from mwis.comm.communicator import Communicator
    from mwis.problem.instance import Instance


def entry_named(argument: str) -> Entry | None:
    return None if lexists(argument) else entries().get(argument)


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
        return load(entry.path, comm, replace(options, format=None))
    return load(argument, comm, options)
