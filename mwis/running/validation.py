"""The checker's verdict on a user's set, in the user's labels and units."""

from typing import Any

from mwis.algorithm import Options
from mwis.arrays import BoolArray
from mwis.check.checker import check
from mwis.graph.implied import restricted
from mwis.problem.instance import Instance
from mwis.running.demands import NO_DEMANDS, Demands
from mwis.running.outcomes import Validation
from mwis.running.watching import Units


def validate_set(
    instance: Instance,
    chosen: BoolArray,
    bound: Options | None = None,
    demands: Demands = NO_DEMANDS,
) -> Validation:
    """Judge flags of owned vertices; with `bound`, also bound the optimum. Collective."""

    def label_of(vertex: int | None) -> Any:
        return None if vertex is None else instance.label_of(vertex)

    graph = instance.graph
    demands.require_possible(instance)
    verdict = check(graph, chosen, demands.exclude)
    edge = verdict.conflict
    if (looped := instance.barred_vertex(chosen)) is not None:
        edge = edge or (looped, looped)
    ends = sorted(edge or (), key=instance.labels.place_of)
    free = None if edge else verdict.free_vertex
    missing, forbidden = demands.unmet(graph, chosen)
    valid = edge is None and missing is None and forbidden is None
    units, proven = Units.beyond(instance, demands.include), None
    if bound is not None:
        from mwis.running.bounds import upper_bound

        proven = upper_bound(restricted(graph, demands.undecided(graph)), units.options(bound))
    weight, highest, optimal = units.judged(chosen, verdict.weight, proven)
    return Validation(
        n=graph.n,
        m=instance.m,
        weight=weight,
        size=verdict.size,
        independent=edge is None,
        maximal=edge is None and free is None,
        conflict=(label_of(ends[0]), label_of(ends[1])) if ends else None,
        free_vertex=label_of(free),
        upper_bound=highest,
        optimal=valid and optimal,
        warnings=instance.warnings,
        read_as=demands.read_as(instance),
        resource=verdict.conflict and instance.resource_of(verdict.conflict),
        missing_vertex=label_of(missing),
        excluded_vertex=label_of(forbidden),
    )
