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
    """Weights are uniform from 1 to 200 unless the options or sets bring others. Collective."""
    spec = parse(text, comm.size)
    family = FAMILIES[spec.family]
    # Each rank holds all sets, and drawing an item takes the room of a dozen edges.
    require_room(comm, spec.n, 12 * spec.n * comm.size if family.as_sets else spec.m, text)
    # Only this family's code is imported, and so compiled.
    generator = resolve_name(f"{__package__}.{family.function}")
    compile_entries(comm.rank)
    if not options.weights and not family.as_sets:
        options = replace(options, weights=f"uniform:1:200:{spec.seed}")
    instance = instance_from_graph(generator(comm, spec), options)
    return replace(instance, read_as=f"generated {instance.read_as}")
