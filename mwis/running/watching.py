"""Following a run: its reports in the user's units, and stopping it once they are good enough."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

from mwis.algorithm import Clock, Options, Progress
from mwis.arrays import BoolArray
from mwis.comm.job import Listener, ignore
from mwis.problem.instance import Instance
from mwis.problem.weights import TOLERANCE
from mwis.running.outcomes import Weight

Stop = Callable[[Progress], object]


@dataclass(frozen=True)
class Units:
    """From a solver's weights to the user's, with what the included vertices add."""

    instance: Instance
    included: Fraction | int = 0

    @classmethod
    def beyond(cls, instance: Instance, include: BoolArray | None) -> "Units":
        """Collective."""
        return cls(instance, 0 if include is None else instance.exact_weight_of(include))

    def judged(
        self, chosen: BoolArray, checked_weight: int, bound: int | None
    ) -> tuple[Weight, Weight | None, bool]:
        """A set's weight, the upper bound, and whether the set is optimal. Collective."""
        instance, scale = self.instance, self.instance.scale
        exact: Fraction | int = checked_weight
        weight: Weight = checked_weight
        if instance.originals is not None:
            exact = instance.exact_weight_of(chosen)
            weight = scale.number(exact)
        if bound is None:
            return weight, None, False
        if instance.originals is None:
            return weight, self.of(bound), bool(bound + self.included <= exact)
        highest = scale.unit * int(bound) + self.included
        allowance = TOLERANCE * abs(highest) if scale.rounded and not scale.coarse else 0
        return weight, scale.number(highest), highest - exact <= allowance

    def of(self, weight: int) -> Weight:
        if not self.included:
            return self.instance.in_units(int(weight))
        scale = self.instance.scale
        return scale.number(int(weight) * scale.unit + self.included)

    def options(self, options: Options) -> Options:
        """The options as a solver gets them."""
        listener = options.progress
        if options.gap is not None:
            listener = stopping_at(within(options.gap), options.clock, listener)
        if listener is ignore or (self.instance.originals is None and not self.included):
            return options if listener is options.progress else replace(options, progress=listener)

        def in_units(progress: Progress) -> None:
            weight, bound = progress.weight, progress.upper_bound
            listener(
                replace(
                    progress,
                    weight=None if weight is None else self.of(int(weight)),
                    upper_bound=None if bound is None else self.of(int(bound)),
                )
            )

        return replace(options, progress=in_units)


def within(gap: float) -> Stop:
    def is_close(now: Progress) -> bool:
        if now.weight is None or now.upper_bound is None:
            return False
        return now.upper_bound - now.weight <= Fraction(float(gap)) * abs(now.upper_bound)

    return is_close


def stopping_at(stop: Stop, clock: Clock, listener: Listener) -> Listener:
    """A listener that also asks `stop`, with the latest weight and bound that any report had."""
    latest = Progress("")

    def listen(progress: Progress) -> None:
        nonlocal latest
        listener(progress)
        weight, bound = progress.weight, progress.upper_bound
        latest = replace(
            progress,
            weight=latest.weight if weight is None else weight,
            upper_bound=latest.upper_bound if bound is None else bound,
        )
        if not clock.satisfied and stop(latest):
            clock.satisfied = True

    return listen
