"""From the user's weights, which are decimal numbers, to the integers that solvers add up."""

import math
from dataclasses import dataclass
from enum import IntEnum
from fractions import Fraction
from functools import cache
from typing import Annotated

import numpy as np

from mwis.arrays import AnyArray, Int64Array
from mwis.comm.communicator import Communicator
from mwis.jit import entry

LARGEST_TOTAL = 2**62 - 1
TOO_LARGE = LARGEST_TOTAL + 1
LARGEST_EXPONENT = 400
# Python adds up so few numbers faster than numpy.
FEW = 100
LARGEST_FLOAT = 10**300  # with room to spare
# Covers the few roundings of a product in floating point.
ROUNDING_MARGIN = 1 + 2.0**-49
# With rounded weights, a set this close to the upper bound, relatively, is called optimal.
TOLERANCE = Fraction(1, 10**12)

# The number mantissa * 10 ** exponent.
DECIMAL = np.dtype([("mantissa", np.int64), ("exponent", np.int32), ("flaw", np.int32)])
Decimals = Annotated[AnyArray, DECIMAL]


class Flaw(IntEnum):
    NONE = 0
    DIGITS_LOST = 1
    NOT_FINITE = 2
    NOT_A_NUMBER = 3
    MISSING = 4


@dataclass(frozen=True)
class Scale:
    """A solver's weight times `unit` is the user's weight, or if `rounded` no less than that."""

    unit: Fraction = Fraction(1)
    rounded: bool = False

    @property
    def coarse(self) -> bool:
        """Whether even whole numbers were rounded, so that no set is called optimal."""
        return self.rounded and self.unit.numerator > self.unit.denominator

    def number(self, value: Fraction) -> int | float:
        """A weight in the user's units, as a plain number."""
        above, below = value.numerator, value.denominator
        whole = below == 1 and (self.rounded or self.unit.denominator == 1)
        return -(-above // below) if whole or abs(above) > LARGEST_FLOAT * below else above / below


WHOLE = Scale()


def decimals_of(integers: AnyArray) -> Decimals:
    decimals = np.zeros(len(integers), DECIMAL)
    decimals["mantissa"] = integers
    return decimals


def are_integers(decimals: Decimals) -> bool:
    """Whether the mantissas say it all."""
    return not (np.count_nonzero(decimals["exponent"]) or np.count_nonzero(decimals["flaw"]))


def to_integers(comm: Communicator, decimals: Decimals) -> tuple[Int64Array, Scale]:
    """Scale by a power of ten if that is exact and the sum fits; else round up. Collective."""
    integers = decimals["mantissa"].copy()
    if not comm.any(not are_integers(decimals)) and total_fits(comm, integers):
        return integers, WHOLE
    if not comm.any(bool(np.count_nonzero(decimals["flaw"]))):
        decimals = decimals.copy()
        finest = comm.min(drop_trailing_zeros(decimals))
        # Whole numbers stay as they are while they fit.
        for power in sorted({min(finest, 0), finest}):
            if sum(comm.allgather(scale_to(decimals, power, integers))) <= LARGEST_TOTAL:
                return integers, Scale(power_of(10, power))
    return rounded_up(comm, decimals["mantissa"], decimals["exponent"])


def total_fits(comm: Communicator, integers: Int64Array) -> bool:
    totals = comm.allgather(magnitude_of(np.require(integers, None, ("C", "W"))))
    return sum(totals) <= LARGEST_TOTAL


@entry
def magnitude_of(integers: Int64Array) -> int:
    """The sum of the absolute values, or TOO_LARGE."""
    total = 0
    for integer in integers:
        if not total - LARGEST_TOTAL <= integer <= LARGEST_TOTAL - total:
            return TOO_LARGE
        total += abs(integer)
    return total


@entry
def drop_trailing_zeros(decimals: Decimals) -> int:
    """Returns the lowest exponent of any number but zero."""
    finest = 2 * LARGEST_EXPONENT
    for decimal in decimals:
        if decimal.mantissa != 0:
            while decimal.mantissa % 10 == 0:
                decimal.mantissa //= 10
                decimal.exponent += 1
            finest = min(finest, decimal.exponent)
    return finest


@entry
def scale_to(decimals: Decimals, power: int, integers: Int64Array) -> int:
    """State the numbers as multiples of 10 ** power, and return `magnitude_of` those."""
    for v in range(len(integers)):
        integers[v] = decimals[v].mantissa
        for _ in range(decimals[v].exponent - power if integers[v] else 0):
            if not -(LARGEST_TOTAL // 10) <= integers[v] <= LARGEST_TOTAL // 10:
                return TOO_LARGE
            integers[v] *= 10
    return magnitude_of(integers)


@cache
def power_of(base: int, exponent: int) -> Fraction:
    return Fraction(base) ** exponent


def exact_sum(integers: Int64Array) -> int:
    if max(int(integers.max()), -int(integers.min())) * len(integers) <= LARGEST_TOTAL:
        return int(integers.sum())
    return (int((integers >> 32).sum()) << 32) + int((integers & 0xFFFFFFFF).sum())


def rounded_up(
    comm: Communicator, mantissas: Int64Array, exponents: AnyArray
) -> tuple[Int64Array, Scale]:
    """Rounding up keeps every upper bound valid. Negative weights all become -1."""
    positive = mantissas > 0
    integers = np.sign(mantissas)
    count = comm.sum(int(np.count_nonzero(positive)))
    if count == 0:
        return integers, Scale(rounded=True)
    mantissas, exponents = mantissas[positive], exponents[positive]
    coarsest = comm.max(int(exponents.max(initial=-2 * LARGEST_EXPONENT)))
    values = mantissas * 10.0 ** (exponents - coarsest) * ROUNDING_MARGIN
    _, magnitude = math.frexp(max(comm.allgather(float(values.max(initial=0)))))
    shift = min(52, 60 - count.bit_length()) - magnitude
    total = comm.sum(int(np.ceil(np.ldexp(values, shift)).astype(np.int64).sum()))
    if 8 * count * TOLERANCE.denominator > total:
        # Many or uneven weights need every bit that their sum leaves.
        shift += 61 - total.bit_length()
    integers[positive] = np.maximum(np.ceil(np.ldexp(values, shift)), 1)
    return integers, Scale(power_of(10, coarsest) / power_of(2, shift), rounded=True)


def total_of(decimals: Decimals) -> Fraction:
    mantissas, exponents = decimals["mantissa"], decimals["exponent"]
    if len(decimals) < FEW:
        powers, sums = exponents.tolist(), mantissas.tolist()
    else:
        powers = np.unique(exponents).tolist()
        sums = [exact_sum(mantissas[exponents == power]) for power in powers]
    finest = min([0, *powers])
    total = sum(part * 10 ** (power - finest) for part, power in zip(sums, powers, strict=True))
    return Fraction(total, 10**-finest)
