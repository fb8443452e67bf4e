"""The `mwis` command: finds the subcommand, and turns errors into a message and an exit status."""

import gc
import os
import sys
import time
from collections.abc import Sequence
from importlib import import_module

import click

from mwis.algorithm import Clock
from mwis.cli.output import complain
from mwis.comm.job import explained
from mwis.system.environment import launched_rank, start_quickly
from mwis.system.interrupts import start_watchdog, stopping

BROKEN_PIPE = 141

# Each is a module of this package, imported only when it runs.
COMMANDS = {
    "run": "Find a heavy independent set",
    "validate": "Check a solution against its graph",
    "compare": "Run several algorithms on several graphs and compare them",
    "report": "Rebuild a comparison's report",
    "reduce": "Shrink a graph to a kernel for another solver",
    "lift": "Turn a kernel's solution into one of the whole graph",
    "info": "Describe a graph",
    "convert": "Write a graph in another format",
    "generate": "Write a generated graph",
    "datasets": "List, show and fetch known graphs",
    "algos": "List the algorithms",
    "warmup": "Compile now what the package does not bring compiled",
}


class LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        if name not in COMMANDS:
            return None
        command: click.Command = getattr(import_module(f"mwis.cli.{name}"), name)
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))


@click.group(cls=LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="mwis", message="mwis %(version)s")
def mwis() -> None:
    """Find heavy independent sets in large vertex-weighted graphs.

    Try `mwis run world-cities`, or give it a graph file of your own.
    """


def execute(arguments: Sequence[str]) -> int:
    """Run a command line and return its exit status."""
    try:
        with stopping(Clock()):
            status = mwis.main(arguments, "mwis", standalone_mode=False)
            sys.stdout.flush()
        return status if isinstance(status, int) else 0
    except (KeyboardInterrupt, click.Abort) as stop:
        if isinstance(stop.__cause__, EOFError):  # click takes that for a closed prompt
            return complain(explained(stop.__cause__))
        return complain(KeyboardInterrupt(), silently=bool(launched_rank()))
    except click.ClickException as error:
        if not launched_rank():
            error.show()
        return error.exit_code
    except SystemExit as leaving:
        return int(leaving.code or 0)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BROKEN_PIPE
    except Exception as error:
        return complain(explained(error), silently=bool(launched_rank()))


def main() -> None:
    start_quickly()
    start_watchdog()
    status = execute(sys.argv[1:])
    if status and launched_rank():
        time.sleep(1)  # else the launcher may end rank 0 before it has said what is wrong
    gc.freeze()  # spares the exit a last walk over all objects
    sys.exit(status)
