"""The algorithms that installed packages offer under the `mwis.algorithms` entry points."""

import warnings
from difflib import get_close_matches
from functools import cache
from importlib.metadata import EntryPoint, entry_points

from mwis.algorithm import Algorithm
from mwis.errors import InputError

GROUP = "mwis.algorithms"
DEFAULT_ALGORITHM = "auto"
OWN_ENTRIES = ("mwis.solvers.", "mwis.baselines.catalogue", "mwis.")


@cache
def algorithms() -> dict[str, Algorithm]:
    """Every algorithm by name, the package's own first. A broken plug-in costs only a warning."""
    found: dict[str, Algorithm] = {}
    for point in sorted(entry_points(group=GROUP), key=precedence):
        for algorithm in offered_by(point):
            if found.setdefault(algorithm.name, algorithm) is not algorithm:
                warnings.warn(f"{point.value}: the name {algorithm.name} is taken", stacklevel=1)
    return found


def precedence(point: EntryPoint) -> tuple[list[bool], str]:
    return [not point.value.startswith(prefix) for prefix in OWN_ENTRIES], point.name


def offered_by(point: EntryPoint) -> list[Algorithm]:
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
    known = algorithms()
    if name not in known:
        close = get_close_matches(str(name).lower(), known)
        hint = f"did you mean {' or '.join(close)}?" if close else f"choose from {', '.join(known)}"
        raise InputError(f"there is no algorithm {name!r}; {hint}")
    if not known[name].available:
        raise InputError(f"{name} needs another package: pip install {known[name].requires}")
    return known[name]
