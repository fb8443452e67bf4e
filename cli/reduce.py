"""`mwis reduce`: write a graph's kernel for another solver, and the trace that leads back."""

import time
from dataclasses import dataclass
from typing import Any

import click

from mwis.algorithm import Options, Progress
from mwis.cli import options as shared
from mwis.cli.inputs import input_options
from mwis.cli.output import json_option, print_facts, print_json, print_table, warn
from mwis.cli.paths import inputs_of
from mwis.cli.ranks import on_ranks, ranks_option
from mwis.cli.summary import number
from mwis.comm.job import Rank
from mwis.errors import InputError
from mwis.reading.options import InputOptions
from mwis.running.outcomes import SCHEMA
from mwis.system.files import STANDARD_STREAM, check_output
from mwis.system.text import size_of


@dataclass(frozen=True)
class ReduceJob:
    graph: str
    input_options: InputOptions
    output: str
    trace: str
    mode: str
    settings: dict[str, Any]  # fields of Options

    def __call__(self, rank: Rank) -> dict[str, Any]:
        from mwis.comm.transport import Asynchronous, Synchronous
        from mwis.datasets.sources import open_graph
        from mwis.jit import compile_seconds
        from mwis.running.kernel_files import reduce_positive, write_kernel
        from mwis.running.runner import timed

        with rank.comm.agreeing_on_errors():
            if rank.comm.rank == 0:
                self.check_paths()
        rank.progress(Progress("loading"))
        instance, loading = timed(lambda: open_graph(self.graph, rank.comm, self.input_options))
        options = Options(**self.settings, clock=rank.clock, progress=rank.progress)
        transport = Synchronous() if self.mode == "sync" else Asynchronous(options.buffer_size)
        reduction = reduce_positive(instance, options, transport)
        solving = options.clock.elapsed()
        rank.progress(Progress("writing"))
        _, writing = timed(lambda: write_kernel(instance, reduction, self.output, self.trace))
        size, warnings = reduction.size, list(instance.warnings)
        if reduction.timed_out:
            warnings.append("ran out of time; the kernel could be smaller")
        return {
            "schema": SCHEMA,
            "ranks": rank.comm.size,
            "n": instance.graph.n,
            "m": instance.graph.m,
            "kernel": {"n": size.n, "m": size.m, "offset": instance.in_units(size.offset)},
            "weight_unit": instance.in_units(1),
            "rules": {name: row for name, row in reduction.tally().items() if row["work"]},
            "seconds": {
                "load": loading,
                "compile": compile_seconds(),
                "solve": solving,
                "write": writing,
            },
            "timed_out": reduction.timed_out,
            "warnings": warnings,
            "read_as": instance.read_as,
        }

    def check_paths(self) -> None:
        if STANDARD_STREAM in (self.output, self.trace):
            raise InputError("the kernel and the trace must go to files, not to standard output")
        inputs = inputs_of(self.graph, self.input_options)
        check_output(self.output, (*inputs, self.trace))
        check_output(self.trace, inputs)


@click.command()
@click.argument("graph")
@click.option("-o", "--output", required=True, metavar="KERNEL", help="The kernel, as METIS.")
@click.option("--trace", required=True, metavar="FILE", help="What `mwis lift` will need.")
@click.option(
    "--mode",
    type=click.Choice(["sync", "async"]),
    default="async",
    show_default=True,
    help="DisReduS, which repeats exactly, or DisReduA.",
)
@ranks_option
@shared.rules_option
@shared.partition_option
@shared.buffer_size_option
@shared.time_limit_option("none")
@shared.seed_option
@json_option
@input_options
def reduce(ranks: int | None, as_json: bool, **values: Any) -> None:
    """Shrink GRAPH by exact rules and write what is left, for any solver.

    An optimal set of the kernel lifts to an optimal set of GRAPH.
    """
    started = time.perf_counter()
    names = ("rules", "partition", "buffer_size", "time_limit", "seed")
    job = ReduceJob(settings={name: values.pop(name) for name in names}, **values)
    Options(**job.settings)  # refuses bad values before any rank starts
    result = on_ranks(job, ranks, job.graph)
    result["seconds"]["total"] = time.perf_counter() - started
    for warning in result["warnings"]:
        warn(warning)
    if as_json:
        print_json(result)
    else:
        print_summary(job, result)


def print_summary(job: ReduceJob, result: dict[str, Any]) -> None:
    from rich.table import Table

    kernel, seconds = result["kernel"], result["seconds"]
    facts = [
        ("graph", size_of(result["n"], result["m"])),
        ("read as", result["read_as"]),
        ("kernel", f"{size_of(kernel['n'], kernel['m'])}, in {job.output}"),
        ("offset", number(kernel["offset"])),
        ("time", f"{seconds['solve']:.3f} s to reduce, {seconds['total']:.2f} s in all"),
        ("next", f"mwis lift {job.trace} KERNEL_SOLUTION -o SOLUTION"),
    ]
    if result["weight_unit"] != 1:
        facts.insert(4, ("unit", f"a kernel weight of 1 is {number(result['weight_unit'])}"))
    print_facts(job.graph, facts)
    table = Table("rule", box=None, padding=(0, 0, 0, 2))
    for title in ("applied", "vertices removed", "list entries read", "share of work"):
        table.add_column(title, justify="right")
    work = sum(row["work"] for row in result["rules"].values())
    for name, row in result["rules"].items():
        counts = (f"{row[column]:,}" for column in ("applied", "removed", "work"))
        table.add_row(name.replace("_", " "), *counts, f"{row['work'] / work:.1%}")
    if work:
        click.echo()
        print_table(table)
