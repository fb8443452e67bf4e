"""`mwis warmup`: compile the code ahead of the first run."""

import time
from collections.abc import Iterator
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from pkgutil import walk_packages

import click

from mwis.algorithm import RULE_SETS, Options, Progress
from mwis.cli.ranks import on_ranks, ranks_option
from mwis.comm.job import Rank
from mwis.running.registry import find

READERS = ("mwis.reading", "mwis.writing", "mwis.problem", "mwis.datasets")
# An editable install hides the mapped packages from a walk of the first.
EVERYTHING = ("mwis", "mwis.baselines", "mwis.datasets")


def modules_with_entries(package: str) -> Iterator[str]:
    """Found by their text, since importing every module would need every optional dependency."""
    for module in walk_packages(import_module(package).__path__, f"{package}."):
        spec = find_spec(module.name)
        if spec and spec.origin and b"\n@entry\n" in Path(spec.origin).read_bytes():
            yield module.name


def compile_for(names: tuple[str, ...], rank: Rank) -> str:
    """What these algorithms need, or everything. Returns the folder of the compiled code."""
    from mwis.jit import compile_entries
    from mwis.jit.cache import cache_folder
    from mwis.running.runner import prepare

    for name in names:
        rank.progress(Progress(f"compiling {name}"))
        for rules in (None, *RULE_SETS):
            prepare(find(name), Options(rules=rules, partition="rpr"), rank.comm.rank)
    rank.progress(Progress("compiling"))
    for package in READERS if names else EVERYTHING:
        for module in modules_with_entries(package):
            import_module(module)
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
