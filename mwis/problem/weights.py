"""From the user's weights, which are decimal numbers, to the integers that solvers add up."""

import math
from dataclasses import dataclass
from enum import IntEnum
from fractions import Fraction
from typing import Annotated

import numpy as np

from mwis.arrays import AnyArray, Int64Array
from mwis.comm.communicator import Communicator

LARGEST_TOTAL = 2**62 - 1
LARGEST_EXPONENT = 400
# Python adds up so few numbers faster than numpy.
FEW = 100
POWERS_OF_TEN = 10 ** np.arange(19)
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
        return self.rounded and self.unit > 1

    def number(self, value: Fraction) -> int | float:
        """A weight in the user's units, as a plain number."""
        whole = value.denominator == 1 and (self.rounded or self.unit.denominator == 1)
        return math.ceil(value) if whole or abs(value) > 1e300 else float(value)


def decimals_of(integers: AnyArray) -> Decimals:
    decimals = np.zeros(len(integers), DECIMAL)
    decimals["mantissa"] = integers
    return decimals


def are_integers(decimals: Decimals) -> bool:
    """Whether the mantissas say it all."""
    return not (np.count_nonzero(decimals["exponent"]) or np.count_nonzero(decimals["flaw"]))


def to_integers(comm: Communicator, decimals: Decimals) -> tuple[Int64Array, Scale]:
    """Scale by a power of ten if that is exact and the sum fits; else round up. Collective."""
    mantissas, exponents = decimals["mantissa"].copy(), decimals["exponent"]
    if not comm.any(not are_integers(decimals)) and total_fits(comm, mantissas):
        return mantissas, Scale()
    if not comm.any(bool(decimals["flaw"].any())):
        mantissas, exponents = without_trailing_zeros(mantissas, exponents)
        finest = comm.min(int(exponents[mantissas != 0].min(initial=2 * LARGEST_EXPONENT)))
        # Whole numbers stay as they are while they fit.
        for power in (min(finest, 0), finest):
            shifts = np.where(mantissas == 0, 0, exponents - power)
            factors = POWERS_OF_TEN.take(shifts, mode="clip")
            too_large = (shifts >= len(POWERS_OF_TEN)) | (abs(mantissas) > LARGEST_TOTAL // factors)
            if not comm.any(bool(too_large.any())) and total_fits(comm, mantissas * factors):
                return mantissas * factors, Scale(Fraction(10) ** power)
    return rounded_up(comm, mantissas, exponents)


def total_fits(comm: Communicator, integers: Int64Array) -> bool:
    total = exact_sum(integers)
    if integers.min(initial=0) < 0:
        total -= 2 * exact_sum(integers[integers < 0])
    return sum(comm.allgather(total)) <= LARGEST_TOTAL


def exact_sum(integers: Int64Array) -> int:
    if len(integers) < FEW:
        return int(sum(integers.tolist()))
    if max(int(integers.max()), -int(integers.min())) * len(integers) <= LARGEST_TOTAL:
        return int(integers.sum())
    return (int((integers >> 32).sum()) << 32) + int((integers & 0xFFFFFFFF).sum())


def without_trailing_zeros(
    mantissas: Int64Array, exponents: AnyArray
) -> tuple[Int64Array, Int64Array]:
    mantissas, exponents = mantissas.copy(), exponents.astype(np.int64)
    rest = mantissas.nonzero()[0]
    while len(rest := rest[mantissas[rest] % 10 == 0]):
        mantissas[rest] //= 10
        exponents[rest] += 1
    return mantissas, exponents


def rounded_up(
    comm: Communicator, mantissas: Int64Array, exponents: AnyArray
) -> tuple[Int64Array, Scale]:
    """Rounding up keeps every upper bound valid. Negative weights all become -1."""
    positive = mantissas > 0
    integers = np.sign(mantissas)
    count = comm.sum(int(positive.sum()))
    if count == 0:
        return integers, Scale(rounded=True)
    coarsest = comm.max(int(exponents[positive].max(initial=-2 * LARGEST_EXPONENT)))
    values = mantissas[positive] * 10.0 ** (exponents[positive] - coarsest) * ROUNDING_MARGIN
    _, magnitude = math.frexp(max(comm.allgather(float(values.max(initial=0)))))
    shift = min(52, 60 - count.bit_length()) - magnitude
    total = comm.sum(int(np.ceil(np.ldexp(values, shift)).astype(np.int64).sum()))
    if count > total * TOLERANCE / 8:
        # Many or uneven weights need every bit that their sum leaves.
        shift += 61 - total.bit_length()
    integers[positive] = np.ceil(np.ldexp(values, shift)).clip(1)
    return integers, Scale(Fraction(10) ** coarsest / Fraction(2) ** shift, rounded=True)


def total_of(decimals: Decimals) -> Fraction:
    mantissas, exponents = decimals["mantissa"], decimals["exponent"]
    powers = np.unique(exponents).tolist()
    finest = min(powers, default=0)
    total = sum(
        exact_sum(mantissas[exponents == power]) * 10 ** (power - finest) for power in powers
    )
    return Fraction(10) ** int(finest) * int(total)
