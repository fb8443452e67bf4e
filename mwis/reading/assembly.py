"""From what a reader found to an Instance: the options, applied alike to every kind of input."""

import numpy as np

from mwis.comm.communicator import Communicator
from mwis.graph.build import with_weights
from mwis.graph.partitioned import Graph
from mwis.problem.instance import Instance, flags_at
from mwis.problem.labels import Consecutive
from mwis.problem.weights import LARGEST_TOTAL, Scale, decimals_of, to_integers, total_fits
from mwis.reading.contents import Contents, Weighting
from mwis.reading.options import DEFAULTS, InputOptions
from mwis.reading.weights.placing import parse_scheme, place, weights_by_scheme
from mwis.system.text import counted

BARRED_WEIGHT = -1
ROUNDED = "the weights do not fit 62 bits exactly, so solvers see them rounded up"


def weight_file_of(
    comm: Communicator, options: InputOptions, warnings: list[str]
) -> Weighting | None:
    """The weights of the file that the options name, if they name one. Collective."""
    if options.weights is None or parse_scheme(options.weights):
        return None
    from mwis.reading.weights.files import read_weight_file

    return read_weight_file(comm, options.weights, options.encoding, warnings)


def instance_from_graph(
    graph: Graph, options: InputOptions = DEFAULTS, first_label: int = 1
) -> Instance:
    """Collective."""
    return assemble(Contents(graph, Consecutive(first_label)), options)


def assemble(contents: Contents, options: InputOptions) -> Instance:
    """Collective."""
    graph, warnings = contents.graph, contents.warnings
    weighting = contents.weight_file or weight_file_of(graph.comm, options, warnings)
    weighting = weighting or contents.weighting
    if options.complement:
        from mwis.graph.complement import complement

        graph = complement(graph)
    comm, own_weights = graph.comm, graph.owned_weights
    labels = contents.labels.for_blocks_of(graph)

    weights, originals, scale = own_weights, None, Scale()
    if scheme := parse_scheme(options.weights):
        weights = weights_by_scheme(graph, labels, *scheme)
    elif weighting is not None:
        originals = place(graph, labels, weighting, warnings)
    if originals is None and not total_fits(comm, weights):
        originals = decimals_of(weights)
    if originals is not None:
        weights, scale = to_integers(comm, originals)
        originals = None if scale == Scale() else originals
    if scale.rounded:
        warnings.append(ROUNDED)
    lightest = comm.min(int(weights.min(initial=LARGEST_TOTAL)))
    weighted = lightest < comm.max(int(weights.max(initial=-LARGEST_TOTAL)))

    barred, loops = None, contents.repairs.self_loops
    if loops and options.self_loops == "exclude":
        barred = flags_at(graph, contents.looped)
        originals = decimals_of(weights) if originals is None else originals
        weights = np.where(barred, BARRED_WEIGHT, weights)
        warnings.append(f"excluded the vertices of {counted(loops, 'self-loop')}")
    elif loops:
        dropped = counted(loops, "self-loop")
        warnings.append(f"dropped {dropped}; --self-loops exclude would bar such vertices instead")
    return Instance(
        graph=with_weights(graph, weights) if comm.any(weights is not own_weights) else graph,
        labels=labels,
        format=contents.format,
        scale=scale,
        originals=originals,
        barred=barred,
        weighted=weighted,
        repairs=contents.repairs,
        warnings=tuple(warnings),
    )
