"""The lines that `run` and `validate` have in common: the set, the bound and the best known."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from mwis.running.outcomes import Report, Validation, Weight
from mwis.system.text import counted, size_of

if TYPE_CHECKING:
    from mwis.arrays import BoolArray
    from mwis.problem.instance import Instance


@dataclass(frozen=True)
class Context:
    """What a command says beside the checker's result. The fields are further JSON keys."""

    best_known: dict[str, Any] | None
    cover: dict[str, Weight] | None


def context_of(source: str, instance: Instance, chosen: BoolArray, cover: bool) -> Context:
    """Collective. Called after solving, so that no solver can see a known value."""
    from mwis.datasets.known import best_known

    known, rest = best_known(instance, source), None
    if cover:
        size = instance.graph.comm.sum(int((~chosen).sum()))
        rest = {"weight": instance.weight_of(~chosen), "size": size}
    return Context(asdict(known) if known else None, rest)


def number(weight: Weight) -> str:
    return f"{weight:,}" if isinstance(weight, int) else f"{weight:,.12g}"


def shortfall(weight: Weight, target: Weight) -> str:
    """A gap as a percentage that is never rounded to nothing."""
    gap = abs(target - weight) / (abs(target) or 1)
    return f"{gap:.2%}" if gap >= 1e-4 else "under 0.01%"


def graph_facts(result: Report | Validation) -> list[tuple[str, str]]:
    return [("graph", size_of(result.n, result.m)), ("read as", result.read_as)]


def quality_facts(result: Report | Validation, context: Context) -> list[tuple[str, str]]:
    facts = [("weight", number(result.weight) + (", proven optimal" if result.optimal else ""))]
    if result.upper_bound is not None and not result.optimal:
        gap = f" (gap {shortfall(result.weight, result.upper_bound)})" if result.independent else ""
        facts.append(("upper bound", number(result.upper_bound) + gap))
    if context.best_known and result.independent:
        value = context.best_known["value"]
        standing = "reached"
        if result.weight != value:
            side = "short" if result.weight < value else "better"
            standing = f"{shortfall(result.weight, value)} {side}"
        name = "optimum" if context.best_known["optimal"] else "best known"
        facts.append((name, f"{number(value)} ({standing})"))
    state = "independent and maximal" if result.maximal else "independent, not maximal"
    size = counted(result.size, "vertex", "vertices")
    facts.append(("set", f"{size}, {state if result.independent else 'NOT independent'}"))
    if context.cover:
        size = counted(int(context.cover["size"]), "vertex", "vertices")
        facts.append(("cover", f"{size} of weight {number(context.cover['weight'])}"))
    return facts
