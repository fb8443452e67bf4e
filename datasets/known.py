"""The best known value of a graph. Solvers never see it."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from mwis.datasets.catalogue import Entry, entries, may_hold
from mwis.datasets.generators.spec import is_per_rank
from mwis.datasets.sources import entry_named, names_generator, open_graph

if TYPE_CHECKING:
    from mwis.comm.communicator import Communicator
    from mwis.problem.instance import Instance
    from mwis.reading.options import InputOptions


@dataclass(frozen=True)
class KnownValue:
    name: str
    value: int | float
    optimal: bool
    source: str


def best_known(instance: Instance, argument: str = "") -> KnownValue | None:
    """The catalogue's value if graph and weights are an entry's, in any file. Collective.

    An entry with no fingerprint is recognised only if `argument` is its name.
    """
    if not may_hold(instance.graph.n) and entry_named(argument) is None:
        return None
    for entry in entries().values():
        if entry.value is not None and matches(entry, instance, argument):
            return KnownValue(entry.name, entry.value, entry.optimal, entry.value_source or "")
    return None


def matches(entry: Entry, instance: Instance, argument: str) -> bool:
    graph = instance.graph
    if entry.n != graph.n or entry.m != instance.m:
        return False
    if entry.fingerprint is None:
        unit_weights = not graph.comm.any(bool((graph.owned_weights != 1).any()))
        return unit_weights and instance.scale.unit == 1 and entry_named(argument) == entry

    from mwis.datasets.identity import identity_of

    return identity_of(instance) == entry.fingerprint


def open_with_facts(
    argument: str, comm: Communicator, options: InputOptions
) -> tuple[Instance, dict[str, Any]]:
    """The graph, and what the rows of an experiment say about it."""
    instance = open_graph(argument, comm, options)
    known = best_known(instance, argument)
    return instance, {
        "best_known": known and asdict(known),
        "per_rank": names_generator(argument) and is_per_rank(argument),
    }
