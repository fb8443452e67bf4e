"""The package's exceptions. Their messages name the cause and are shown to users as they are."""

from collections.abc import Sequence


class MwisError(Exception):
    """Base of every error that the package raises on purpose."""


class InputError(MwisError, ValueError):
    """A graph, solution, option or path cannot be used. Exit status 2."""


class RunError(MwisError, RuntimeError):
    """A run failed although its input was fine. Exit status 1."""


class MpiUnusable(InputError):
    """Several ranks were asked for, but there is no MPI, or its launcher and library differ."""


class RanksUnavailable(RunError):
    """Ranks could not be started, or were taken away. Their job is not to blame."""


class InvalidSet(RunError):
    """An algorithm returned a set that is not independent."""


class InputWarning(UserWarning):
    """Something in the input was repaired, ignored or looks wrong. Results list these too."""


START_FAILURES = (MpiUnusable, RanksUnavailable)


def require_choice(name: str, value: object, allowed: Sequence[str]) -> None:
    if value not in allowed:
        raise InputError(f"{name} must be one of {', '.join(allowed)}, not {value!r}")
