"""Generator specs such as `rgg2d:n=2^20,m=2^22,seed=3`. This module imports nothing heavy."""

import math
import re
from dataclasses import dataclass

from mwis.errors import InputError

MOST_VERTICES = 2**31 - 1
MOST_SEED = 2**32 - 1
PER_RANK = {"N": "n", "M": "m"}
SHAPE = re.compile(r"[A-Za-z][A-Za-z0-9]*:[A-Za-z]+=.*")


@dataclass(frozen=True)
class Family:
    summary: str
    function: str  # "module:name" in this package
    parameters: tuple[str, ...] = ()  # beside n and seed
    degree: float = 8  # the mean degree, unless the spec gives it or m
    densest: float = 1  # the largest share of all pairs that can be asked for
    as_sets: bool = False  # it makes resources in place of edges, and weights of its own


SIZED = ("m", "degree")
FAMILIES = {
    "gnm": Family("exactly m uniformly random edges", "uniform:gnm", SIZED),
    "rgg2d": Family("close points in the unit square", "geometric:rgg2d", SIZED, densest=0.9),
    "rgg3d": Family("close points in the unit cube", "geometric:rgg3d", SIZED, densest=0.9),
    "rhg": Family("random hyperbolic graph", "hyperbolic:rhg", (*SIZED, "gamma"), densest=0.25),
    "grid2d": Family("square grid", "lattice:grid2d", ("p", "diagonals"), 4),
    "grid3d": Family("cubic grid", "lattice:grid3d", ("p",), 6),
    "rmat1": Family("R-MAT (0.57, 0.19, 0.19, 0.05)", "rmat:rmat1", SIZED, 32),
    "rmat2": Family("R-MAT (0.5, 0.1, 0.1, 0.3)", "rmat:rmat2", SIZED, 32),
    "path": Family("path", "lattice:path", degree=2),
    "star": Family("star", "complete:star", degree=2),
    "clique": Family("complete graph", "complete:clique"),
    "bipartite": Family("complete bipartite graph with equal sides", "complete:bipartite"),
    "routes": Family("routes that share drivers and loads", "routes:routes", (), 400, as_sets=True),
}


@dataclass(frozen=True)
class Spec:
    """A family with every parameter settled. `m` is what is asked for, or else an estimate."""

    family: str
    n: int
    m: int
    seed: int = 0
    gamma: float = 2.8
    p: float = 1
    diagonals: bool = False


def is_spec(text: str) -> bool:
    """Whether the text is meant as a spec, rightly or not."""
    return text.partition(":")[0] in FAMILIES or SHAPE.fullmatch(text) is not None


def is_per_rank(text: str) -> bool:
    """Whether the spec's graph grows with the number of ranks."""
    return is_spec(text) and re.search(r"[:,]\s*[NM]\s*=", text) is not None


def parse(text: str, ranks: int = 1) -> Spec:
    try:
        name, _, rest = text.partition(":")
        if name not in FAMILIES:
            raise InputError(f"there is no such generator; choose from {', '.join(FAMILIES)}")
        return settle(name, read_parameters(rest, FAMILIES[name], ranks))
    except InputError as error:
        raise InputError(f"{text}: {error}") from None


def read_parameters(text: str, family: Family, ranks: int) -> dict[str, float]:
    allowed = ("n", *family.parameters, "seed")
    values: dict[str, float] = {}
    for item in filter(None, text.split(",")):
        key, _, value = (part.strip() for part in item.partition("="))
        name = PER_RANK.get(key, key)
        if name not in allowed:
            raise InputError(f"{key!r} is not a parameter; choose from {', '.join(allowed)}")
        if name in values:
            raise InputError(f"{name} is given twice")
        values[name] = read_number(key, value) * (ranks if key in PER_RANK else 1)
    return values


def read_number(key: str, text: str) -> float:
    base, power, exponent = text.partition("^")
    try:
        number = math.pow(float(base), float(exponent)) if power else float(text)
    except (ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{key} must be a number such as 1000, 1e6 or 2^20, not {text!r}")
    return number


def whole(name: str, value: float, highest: int) -> int:
    if value != int(value) or not 0 <= value <= highest:
        raise InputError(f"{name} must be a whole number from 0 to {highest:,}, not {value:g}")
    return int(value)


def settle(name: str, values: dict[str, float]) -> Spec:
    if "n" not in values:
        raise InputError(f"give the number of vertices, as in {name}:n=2^16")
    n = whole("n", values["n"], MOST_VERTICES)
    gamma, p = values.get("gamma", Spec.gamma), values.get("p", Spec.p)
    if not 2 < gamma <= 10:
        raise InputError(f"gamma must be above 2 and at most 10, not {gamma:g}")
    if not 0 <= p <= 1:
        raise InputError(f"p must be from 0 to 1, not {p:g}")
    seed = whole("seed", values.get("seed", 0), MOST_SEED)
    diagonals = bool(whole("diagonals", values.get("diagonals", 0), 1))
    m = round(p * (edge_count(name, n, values) + n * diagonals))
    return Spec(name, n, m, seed, gamma, p, diagonals)


def edge_count(name: str, n: int, values: dict[str, float]) -> int:
    family, pairs = FAMILIES[name], n * (n - 1) // 2
    if name in ("clique", "bipartite"):
        return pairs if name == "clique" else n * n // 4
    most = int(pairs * family.densest)
    if "m" in values and "degree" in values:
        raise InputError("give m or degree, not both")
    if "degree" in values:
        if not 0 <= values["degree"] * n <= 2 * most:
            raise InputError(f"degree must be from 0 to {2 * most / max(n, 1):g} for this n")
        return round(values["degree"] * n / 2)
    return whole("m", values.get("m", min(most, round(family.degree * n / 2))), most)
