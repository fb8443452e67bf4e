"""`mwis validate`: check a solution file against its graph."""

from dataclasses import asdict, dataclass

import click

from mwis.algorithm import Options, Progress
from mwis.cli.inputs import input_options
from mwis.cli.options import solution_format_option
from mwis.cli.output import json_option, print_facts, print_json, warn
from mwis.cli.ranks import on_ranks, ranks_option
from mwis.cli.summary import Context, context_of, quality_facts
from mwis.comm.job import Rank
from mwis.errors import InputError
from mwis.reading.options import InputOptions
from mwis.running.outcomes import Validation
from mwis.system.files import STANDARD_STREAM
from mwis.system.text import size_of


@dataclass(frozen=True)
class ValidateJob:
    graph: str
    input_options: InputOptions
    solution: str
    solution_format: str | None
    cover: bool
    bound: bool
    time_limit: float | None

    def __call__(self, rank: Rank) -> tuple[Validation, Context]:
        from mwis.datasets.sources import open_graph
        from mwis.reading.solutions.reader import read_solution
        from mwis.running.validation import validate_set

        options = Options(time_limit=self.time_limit, clock=rank.clock, progress=rank.progress)
        rank.progress(Progress("loading"))
        instance = open_graph(self.graph, rank.comm, self.input_options)
        chosen = read_solution(instance, self.solution, self.solution_format, self.cover)
        rank.progress(Progress("checking"))
        validation = validate_set(instance, chosen, options if self.bound else None)
        return validation, context_of(self.graph, instance, chosen, self.cover)


@click.command()
@click.argument("graph")
@click.argument("solution")
@click.option("--bound", is_flag=True, help="Also prove an upper bound on the optimum.")
@click.option("--time-limit", type=float, metavar="SECONDS", help="Time for --bound.  [default: 2]")
@click.option("--cover", is_flag=True, help="SOLUTION is a vertex cover.")
@solution_format_option
@ranks_option
@json_option
@input_options
def validate(
    graph: str,
    solution: str,
    bound: bool,
    time_limit: float | None,
    cover: bool,
    solution_format: str | None,
    ranks: int | None,
    as_json: bool,
    input_options: InputOptions,
) -> int:
    """Check that SOLUTION is an independent set of GRAPH, and weigh it.

    Give the input options that the run had. The exit status is 1 if the set is not independent;
    a set that is not maximal is only reported.
    """
    if graph == solution == STANDARD_STREAM:
        raise InputError("GRAPH and SOLUTION cannot both be standard input")
    job = ValidateJob(graph, input_options, solution, solution_format, cover, bound, time_limit)
    result, context = on_ranks(job, ranks, graph)
    for warning in result.warnings:
        warn(warning)
    if as_json:
        print_json(result.to_json() | asdict(context))
    else:
        facts = [*fault_facts(job, result), *quality_facts(result, context)]
        facts.append(("graph", size_of(result.n, result.m)))
        print_facts(f"{solution}: {'valid' if result.independent else 'INVALID'}", facts)
    return 0 if result.independent else 1


def fault_facts(job: ValidateJob, result: Validation) -> list[tuple[str, str]]:
    if result.conflict is not None:
        head, tail = result.conflict
        if head == tail:
            return [("conflict", f"{head} has a self-loop, which --self-loops exclude bars")]
        relation = "not adjacent" if job.input_options.complement else "adjacent"
        place = "neither is in the cover" if job.cover else "both are in the set"
        return [("conflict", f"{head} and {tail} are {relation}, and {place}")]
    if result.free_vertex is not None:
        move = "leave the cover" if job.cover else "join the set"
        return [("free vertex", f"{result.free_vertex} could {move}")]
    return []
