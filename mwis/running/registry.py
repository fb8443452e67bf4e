"""The package's algorithms, and those of others under the `mwis.algorithms` entry points."""

import warnings
from collections.abc import Iterator
from functools import cache
from importlib import import_module
from typing import Any

from mwis.algorithm import Algorithm
from mwis.errors import InputError

GROUP = "mwis.algorithms"
DEFAULT_ALGORITHM = "auto"
CATALOGUES = ("solvers", "baselines", "baselines.peers")


@cache
def catalogue(package: str) -> tuple[Algorithm, ...]:
    return tuple(import_module(f"mwis.{package}.catalogue").ALGORITHMS)


def own_algorithms() -> Iterator[Algorithm]:
    for package in CATALOGUES:
        yield from catalogue(package)


@cache
def algorithms() -> dict[str, Algorithm]:
    """Every algorithm by name, the package's own first. A broken plug-in costs only a warning."""
    from importlib.metadata import entry_points

    found = {algorithm.name: algorithm for algorithm in own_algorithms()}
    for point in sorted(entry_points(group=GROUP), key=lambda point: point.name):
        for algorithm in offered_by(point):
            if found.setdefault(algorithm.name, algorithm) is not algorithm:
                warnings.warn(f"{point.value}: the name {algorithm.name} is taken", stacklevel=1)
    return found


def offered_by(point: Any) -> list[Algorithm]:
    try:
        loaded = point.load()
        offered = [loaded] if isinstance(loaded, Algorithm) else list(loaded)
        if not all(isinstance(item, Algorithm) for item in offered):
            raise TypeError("it is neither an Algorithm nor a sequence of them")
    except Exception as error:
        warnings.warn(f"the plug-in {point.value} cannot be used: {error}", stacklevel=1)
        return []
    return offered


def find(name: str) -> Algorithm:
    """Entry points are slow to read, and cannot replace an algorithm of ours, so they come last."""
    found = next((own for own in own_algorithms() if own.name == name), None)
    if (found := found or algorithms().get(name)) is None:
        from difflib import get_close_matches

        known = algorithms()
        close = get_close_matches(str(name).lower(), known)
        hint = f"did you mean {' or '.join(close)}?" if close else f"choose from {', '.join(known)}"
        raise InputError(f"there is no algorithm {name!r}; {hint}")
    if not found.available:
        raise InputError(f"{name} needs another package: pip install {found.requires}")
    return found
