"""A spec's graph, with weights."""

from dataclasses import replace
from pkgutil import resolve_name

from mwis.comm.communicator import Communicator
from mwis.datasets.generators.spec import FAMILIES, parse
from mwis.graph.capacity import require_room
from mwis.jit import compile_entries
from mwis.problem.instance import Instance
from mwis.reading.assembly import instance_from_graph
from mwis.reading.options import InputOptions


def generate(text: str, comm: Communicator, options: InputOptions) -> Instance:
    """Weights are uniform from 1 to 200 unless the options name others. Collective."""
    spec = parse(text, comm.size)
    require_room(comm, spec.n, spec.m, text)
    # Only this family's code is imported, and so compiled.
    generator = resolve_name(f"{__package__}.{FAMILIES[spec.family].function}")
    compile_entries(comm.rank)
    options = replace(options, weights=options.weights or f"uniform:1:200:{spec.seed}")
    return instance_from_graph(generator(comm, spec), options)
