"""`mwis warmup`: compile the code ahead of the first run."""

import time
from functools import partial

import click

from mwis.algorithm import RULE_SETS, Options, Progress
from mwis.cli.ranks import on_ranks, ranks_option
from mwis.comm.job import Rank
from mwis.running.registry import find

READERS = ("mwis.reading", "mwis.writing", "mwis.problem", "mwis.datasets", "mwis.graph")


def compile_for(names: tuple[str, ...], rank: Rank) -> str:
    """What these algorithms need, or everything. Returns the folder of the compiled code."""
    from mwis.jit import compile_entries
    from mwis.jit.building import import_entries
    from mwis.jit.cache import cache_folder
    from mwis.running.runner import prepare

    for name in names:
        rank.progress(Progress(f"compiling {name}"))
        for rules in (None, *RULE_SETS):
            prepare(find(name), Options(rules=rules, partition="rpr"), rank.comm.rank)
    rank.progress(Progress("compiling"))
    import_entries(READERS if names else ("mwis",))
    compile_entries(rank.comm.rank)
    return str(cache_folder())


@click.command()
@click.argument("names", nargs=-1, metavar="[ALGORITHM]...")
@ranks_option
def warmup(names: tuple[str, ...], ranks: int | None) -> None:
    """Compile the code of all algorithms, or of those named, and keep it in the cache.

    A run compiles what it lacks by itself; this only moves the wait, say into an image's build.
    Two ranks share the work. MWIS_CACHE_DIR moves the cache.
    """
    started = time.perf_counter()
    folder = on_ranks(partial(compile_for, tuple(find(name).name for name in names)), ranks)
    click.echo(f"Ready after {time.perf_counter() - started:.1f} s; the code is in {folder}")
