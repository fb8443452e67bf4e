"""The checker's verdict on a user's set, in the user's labels and units."""

from mwis.algorithm import Options
from mwis.arrays import BoolArray
from mwis.check.checker import check
from mwis.problem.instance import Instance
from mwis.running.outcomes import Validation, Weight


def validate_set(instance: Instance, chosen: BoolArray, bound: Options | None = None) -> Validation:
    """Judge flags of owned vertices; with `bound`, also bound the optimum. Collective."""
    graph = instance.graph
    verdict = check(graph, chosen)
    edge = verdict.conflict
    if (looped := instance.barred_vertex(chosen)) is not None:
        edge = edge or (looped, looped)
    free = None if edge else verdict.free_vertex
    weight = instance.weight_of(chosen)
    upper_bound: Weight | None = None
    optimal = False
    if bound is not None:
        from mwis.running.bounds import upper_bound as bound_of

        proven = int(bound_of(graph, bound))
        optimal = edge is None and proven == verdict.weight and not instance.rounded
        upper_bound = weight if optimal else instance.in_units(proven)
    return Validation(
        n=graph.n,
        m=graph.m,
        weight=weight,
        size=verdict.size,
        independent=edge is None,
        maximal=edge is None and free is None,
        conflict=edge and (instance.label_of(edge[0]), instance.label_of(edge[1])),
        free_vertex=None if free is None else instance.label_of(free),
        upper_bound=upper_bound,
        optimal=optimal,
        warnings=instance.warnings,
    )
