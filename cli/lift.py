"""`mwis lift`: turn another solver's set of a kernel into a set of the graph."""

from dataclasses import asdict

import click

from mwis.cli import options as shared
from mwis.cli.output import json_option, print_facts, print_json, warn
from mwis.cli.paths import check_json_fits
from mwis.cli.summary import number
from mwis.running.outcomes import SCHEMA
from mwis.system.files import STANDARD_STREAM, check_output
from mwis.system.text import counted


@click.command()
@click.argument("trace")
@click.argument("kernel_solution")
@click.option("-o", "--output", required=True, metavar="FILE", help="- is standard output.")
@shared.output_format_option
@shared.solution_format_option
@json_option
def lift(
    trace: str,
    kernel_solution: str,
    output: str,
    output_format: str,
    solution_format: str | None,
    as_json: bool,
) -> None:
    """Lift KERNEL_SOLUTION through the TRACE that `mwis reduce` wrote.

    KERNEL_SOLUTION lists kernel vertices, numbered from 1, or has a 0 or 1 for each. The
    lifted set is made maximal and checked. Neither the graph's file nor MPI is needed.
    """
    check_json_fits(output, as_json)
    check_output(output, (trace, kernel_solution))
    from mwis.running.kernel_files import lift_file

    lifted = lift_file(trace, kernel_solution, solution_format, output, output_format)
    if not lifted.kernel_maximal:
        warn(f"{kernel_solution}: the set is not maximal in the kernel; is the file complete?")
    if lifted.rounded:
        warn("the weights were rounded up; `mwis validate` gives the set's exact weight")
    if as_json:
        print_json({"schema": SCHEMA} | asdict(lifted))
    elif output != STANDARD_STREAM:
        parts = f"{number(lifted.kernel_weight)} in the kernel, offset {number(lifted.offset)}"
        facts = [
            ("weight", f"{number(lifted.weight)} ({parts})"),
            ("set", f"{counted(lifted.size, 'vertex', 'vertices')}, independent and maximal"),
            ("solution", output),
        ]
        print_facts(trace, facts)
