"""`mwis validate`: check a solution file against its graph."""

from dataclasses import asdict, dataclass
from typing import Any

import click

from mwis.algorithm import Options, Progress
from mwis.cli import options as shared
from mwis.cli.inputs import input_options
from mwis.cli.output import json_option, print_facts, print_json, warn
from mwis.cli.paths import check_one_stream
from mwis.cli.ranks import on_ranks, ranks_option
from mwis.cli.summary import Context, context_of, graph_facts, quality_facts
from mwis.comm.job import Rank
from mwis.reading.options import InputOptions
from mwis.running.outcomes import Validation


@dataclass(frozen=True)
class ValidateJob:
    graph: str
    input_options: InputOptions
    solution: str
    solution_format: str | None
    cover: bool
    bound: bool
    time_limit: float | None
    include: str | None
    exclude: str | None

    def __call__(self, rank: Rank) -> tuple[Validation, Context]:
        from mwis.datasets.sources import open_graph
        from mwis.reading.solutions.reader import read_listed
        from mwis.running.demands import Demands
        from mwis.running.validation import validate_set

        options = Options(time_limit=self.time_limit, clock=rank.clock, progress=rank.progress)
        rank.progress(Progress("loading"))
        instance = open_graph(self.graph, rank.comm, self.input_options)
        listed, calls_itself_cover = read_listed(instance, self.solution, self.solution_format)
        if calls_itself_cover and not self.cover:
            instance = instance.barring_loops()
        chosen = ~listed if self.cover or calls_itself_cover else listed
        demands = Demands.of(instance, self.include, self.exclude)
        rank.progress(Progress("checking"))
        validation = validate_set(instance, chosen, options if self.bound else None, demands)
        return validation, context_of(self.graph, instance, chosen, self.cover)


@click.command()
@click.argument("graph")
@click.argument("solution")
@click.option("--bound", is_flag=True, help="Also prove an upper bound on the optimum.")
@click.option("--time-limit", type=float, metavar="SECONDS", help="Time for --bound.  [default: 2]")
@click.option("--cover", is_flag=True, help="SOLUTION is a vertex cover.")
@shared.solution_format_option
@shared.include_option
@shared.exclude_option
@ranks_option
@json_option
@input_options
def validate(ranks: int | None, as_json: bool, **values: Any) -> int:
    """Check that SOLUTION is an independent set of GRAPH, and weigh it.

    Give the input options that the run had. The exit status is 1 if the set is not independent,
    or does not heed --include or --exclude; one that is not maximal is only reported.
    """
    if values["cover"]:
        values["input_options"] = shared.for_cover(values["input_options"])
    job = ValidateJob(**values)
    check_one_stream(job.graph, job.solution, job.include, job.exclude)
    result, context = on_ranks(job, ranks, job.graph)
    for warning in result.warnings:
        warn(warning)
    if as_json:
        print_json(result.to_json() | asdict(context))
    else:
        facts = [*fault_facts(job, result), *quality_facts(result, context), *graph_facts(result)]
        print_facts(f"{job.solution}: {'valid' if result else 'INVALID'}", facts)
    return 0 if result else 1


def fault_facts(job: ValidateJob, result: Validation) -> list[tuple[str, str]]:
    facts = []
    if result.conflict is not None:
        facts.append(("conflict", conflict_text(job, *result.conflict, result.resource)))
    if result.missing_vertex is not None:
        facts.append(("missing", f"{result.missing_vertex} is to be included"))
    if result.excluded_vertex is not None:
        facts.append(("excluded", f"{result.excluded_vertex} is in the set all the same"))
    if result and result.free_vertex is not None:
        move = "leave the cover" if job.cover else "join the set"
        facts.append(("free vertex", f"{result.free_vertex} could {move}"))
    return facts


def conflict_text(job: ValidateJob, head: Any, tail: Any, resource: Any) -> str:
    if head == tail:
        barring = job.input_options.self_loops == "exclude" and not job.cover
        consequence = "which --self-loops exclude bars" if barring else "and is not in the cover"
        return f"{head} has a self-loop, {consequence}"
    relation = "are not adjacent" if job.input_options.complement else "are adjacent"
    if resource is not None:
        relation = f"share the resource {resource}"
    place = "neither is in the cover" if job.cover else "both are in the set"
    return f"{head} and {tail} {relation}, and {place}"
