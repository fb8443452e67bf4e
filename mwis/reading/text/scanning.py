"""Compiled functions that read numbers. Text ends in a newline, which stops every loop here."""

import numpy as np

from mwis.arrays import Bytes, Word
from mwis.jit import kernel, lowest_bit
from mwis.problem.weights import LARGEST_EXPONENT, Decimals, Flaw

NEWLINE, SPACE, TAB, RETURN, PERCENT, HASH = b"\n \t\r%#"
ZERO, PLUS, MINUS, POINT, LETTER_A, LETTER_E, LETTER_Z = b"0+-.aez"
NAN, INF, INFINITY = (int.from_bytes(word) for word in (b"nan", b"inf", b"infinity"))
LOWER_CASE = 0x20
INVALID = -1
EACH_BYTE = 0x0101010101010101
TOP_BITS = np.uint64(EACH_BYTE * 0x80)
LONGEST_INTEGER = 19
FULLEST_MANTISSA = (2**63 - 10) // 10


@kernel
def byte_at(text: Bytes, at: int) -> int:
    # An unsigned index spares the test for a negative one.
    return text[np.uint64(at)]  # type: ignore[no-any-return]


@kernel
def is_blank(byte: int) -> bool:
    return (byte == SPACE) | (byte == TAB) | (byte == RETURN)


@kernel
def ends_line(byte: int) -> bool:
    return (byte == NEWLINE) | (byte == PERCENT) | (byte == HASH)


@kernel
def skip_blanks(text: Bytes, at: int) -> int:
    while is_blank(byte_at(text, at)):
        at += 1
    return at


@kernel
def next_line(text: Bytes, at: int) -> int:
    while byte_at(text, at) != NEWLINE:
        at += 1
    return at + 1


@kernel
def value_of_digits(word: Word) -> int:
    """Join eight digits, the first in the lowest byte, into pairs, then fours, then one number."""
    word = word * np.uint64(10 << 8 | 1) >> np.uint64(8) & np.uint64(0x00FF00FF00FF00FF)
    word = word * np.uint64(100 << 16 | 1) >> np.uint64(16) & np.uint64(0x0000FFFF0000FFFF)
    return np.int64(word * np.uint64(10_000 << 32 | 1) >> np.uint64(32))  # type: ignore[return-value]


@kernel
def read_integer(text: Bytes, start: int) -> tuple[int, int]:
    """The value, negative if there is no digit or it passes 63 bits, and the end of the digits."""
    if start + 8 <= len(text):
        # Up to seven digits at once, in the bytes of one word, with no branch on their number.
        word = np.uint64(0)
        for i in range(8):
            word |= np.uint64(text[np.uint64(start) + np.uint64(i)]) << np.uint64(8 * i)
        word ^= np.uint64(EACH_BYTE * ZERO)
        length = lowest_bit((word + np.uint64(EACH_BYTE * (0x80 - 10)) | word) & TOP_BITS) >> 3
        if 0 < length < 8:
            return value_of_digits(word << np.uint64(64 - 8 * length)), start + length
    value, at = np.uint64(0), start
    digit = np.uint64(byte_at(text, at) - ZERO)
    while digit < np.uint64(10):
        value = value * np.uint64(10) + digit
        at += 1
        digit = np.uint64(byte_at(text, at) - ZERO)
    if at == start or at - start > LONGEST_INTEGER:
        return INVALID, at
    return np.int64(value), at  # type: ignore[return-value]


@kernel
def read_decimal(text: Bytes, at: int, decimals: Decimals, index: int) -> int:
    """Store the number that starts here; return its end, or INVALID if there is none."""
    sign = -1 if byte_at(text, at) == MINUS else 1
    at += sign < 0 or byte_at(text, at) == PLUS
    mantissa = exponent = digits = after_point = 0
    flaw = Flaw.NONE
    while True:
        digit = byte_at(text, at) - ZERO
        if digit == POINT - ZERO and not after_point:
            after_point = 1
        elif digit < 0 or digit > 9:
            break
        else:
            digits += 1
            exponent -= after_point
            if mantissa <= FULLEST_MANTISSA:
                mantissa = 10 * mantissa + digit
            else:
                exponent += 1
                flaw = Flaw.DIGITS_LOST if digit else flaw
        at += 1
    if not digits:
        decimals[index].mantissa = decimals[index].exponent = 0
        decimals[index].flaw = Flaw.NOT_FINITE
        return end_of_non_finite(text, at)
    if byte_at(text, at) | LOWER_CASE == LETTER_E:
        mark = byte_at(text, at + 1)
        power, at = read_integer(text, at + 1 + ((mark == MINUS) | (mark == PLUS)))
        if power < 0:
            return INVALID
        power = power if power < 2**32 else 2**32
        exponent += -power if mark == MINUS else power
    if exponent > LARGEST_EXPONENT or exponent < -LARGEST_EXPONENT:
        flaw, exponent = Flaw.NOT_FINITE if mantissa else flaw, 0
    decimals[index].mantissa = sign * mantissa
    decimals[index].exponent = exponent
    decimals[index].flaw = flaw
    return at


@kernel
def end_of_non_finite(text: Bytes, at: int) -> int:
    """The end of nan, inf or infinity, in either case; else INVALID."""
    end, letters = at, 0
    while end - at < 8 and LETTER_A <= byte_at(text, end) | LOWER_CASE <= LETTER_Z:
        letters = letters << 8 | byte_at(text, end) | LOWER_CASE
        end += 1
    return end if (letters == NAN) | (letters == INF) | (letters == INFINITY) else INVALID
