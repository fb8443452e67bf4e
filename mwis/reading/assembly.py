"""From what a reader found to an Instance: the options, applied alike to every kind of input."""

from mwis.comm.communicator import Communicator
from mwis.graph.implied import reweighted, with_edges
from mwis.graph.partitioned import Graph
from mwis.problem.instance import Instance, flags_at, loops_dropped
from mwis.problem.labels import Consecutive
from mwis.problem.weights import LARGEST_TOTAL, Scale, decimals_of, to_integers, total_fits
from mwis.reading.contents import IGNORED, Contents, Weighting
from mwis.reading.options import DEFAULTS, InputOptions
from mwis.reading.weights.placing import parse_scheme, place, weights_by_scheme

ALL_PAIRS = "every two vertices have a row, and so conflict; --where says which rows are edges"
ROUNDED = "the weights do not fit 62 bits exactly, so solvers see them rounded up"


def weight_file_of(
    comm: Communicator, options: InputOptions, warnings: list[str]
) -> Weighting | None:
    """The weights of the file that the options name, if they name one. Collective."""
    if options.weights is None or parse_scheme(options.weights):
        return None
    from mwis.reading.weights.files import read_weight_file

    return read_weight_file(comm, options, warnings)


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
    unfiltered = f"{IGNORED}column" in contents.read_as and options.where is None
    if unfiltered and graph.n > 3 - bool(contents.repairs.self_loops):
        warnings += [ALL_PAIRS] * (2 * graph.m == graph.n * (graph.n - 1))
    if (uses := contents.uses) is not None:
        from mwis.graph.sharing import sharing

        graph = sharing(graph, uses.vertices, uses.resources, uses.names)
    if options.complement:
        from mwis.graph.complement import complement

        graph = complement(with_edges(graph))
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
    if scale.coarse:
        warnings.append(ROUNDED)
    lightest = comm.min(int(weights.min(initial=LARGEST_TOTAL)))
    weighted = lightest < comm.max(int(weights.max(initial=-LARGEST_TOTAL)))

    if loops := contents.repairs.self_loops:
        warnings.append(loops_dropped(loops))
    instance = Instance(
        graph=reweighted(graph, weights) if comm.any(weights is not own_weights) else graph,
        labels=labels,
        format=contents.format,
        scale=scale,
        originals=originals,
        barred=None,
        weighted=weighted,
        repairs=contents.repairs,
        warnings=tuple(warnings),
        read_as=comm.broadcast(reading_of(contents, weighting, options, weighted)),
        looped=flags_at(graph, contents.looped) if loops else None,
    )
    return instance.barring_loops() if options.self_loops == "exclude" else instance


def reading_of(
    contents: Contents, weighting: Weighting | None, options: InputOptions, weighted: bool
) -> str:
    """One line on where the conflicts and the weights came from."""
    conflicts = contents.read_as or ("graph" if contents.format == "memory" else contents.format)
    conflicts += ", complemented" * options.complement
    if parse_scheme(options.weights):
        return f"{conflicts}; weights {options.weights}"
    if weighting is None:
        return f"{conflicts}; {'weights of its own' if weighted else 'equal weights'}"
    if weighting.read_as:
        return f"{conflicts}; weights from {weighting.read_as}"
    if options.weights is not None:
        return f"{conflicts}; weights from {weighting.origin}"
    return f"{conflicts}; weights {'as given' if contents.format == 'memory' else 'of its own'}"
