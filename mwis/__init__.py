"""Heavy independent sets in large vertex-weighted graphs.

>>> import mwis
>>> mwis.solve([("a", "b"), ("b", "c")], weights={"a": 2, "b": 3, "c": 2}).vertices
['a', 'c']

The public names are imported at first use, so that importing the package is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mwis.errors import InputError, InputWarning, MwisError, RunError

__all__ = [
    "Algorithm",
    "InputError",
    "InputWarning",
    "Instance",
    "Interrupted",
    "MwisError",
    "Options",
    "Progress",
    "Reduced",
    "Result",
    "RunError",
    "Solution",
    "Validation",
    "algorithms",
    "from_groups",
    "from_sets",
    "load",
    "reduce",
    "solve",
    "validate",
]

if TYPE_CHECKING:
    from mwis.algorithm import Algorithm, Options, Progress, Solution
    from mwis.api import load, reduce, solve, validate
    from mwis.problem.instance import Instance
    from mwis.reading.objects.sharing import from_groups, from_sets
    from mwis.running.outcomes import Interrupted, Result, Validation
    from mwis.running.reduced import Reduced
    from mwis.running.registry import algorithms
else:
    _HOMES = {
        "mwis.algorithm": ("Algorithm", "Options", "Progress", "Solution"),
        "mwis.api": ("load", "reduce", "solve", "validate"),
        "mwis.problem.instance": ("Instance",),
        "mwis.reading.objects.sharing": ("from_groups", "from_sets"),
        "mwis.running.reduced": ("Reduced",),
        "mwis.running.registry": ("algorithms",),
        "mwis.running.outcomes": ("Interrupted", "Result", "Validation"),
    }

    def __getattr__(name: str) -> Any:
        if name == "__version__":
            return import_module("importlib.metadata").version(__name__)
        for home, names in _HOMES.items():
            if name in names:
                return globals().setdefault(name, getattr(import_module(home), name))
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
