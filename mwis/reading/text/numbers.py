"""Weights from texts that Python holds, read by the same grammar as those in graph files."""

import numpy as np

from mwis.arrays import Bytes
from mwis.jit import entry
from mwis.problem.weights import DECIMAL, Decimals, Flaw
from mwis.reading.text.scanning import INVALID, NEWLINE, byte_at, next_line, read_decimal


def parse_numbers(texts: list[str]) -> Decimals:
    """The number that each text spells."""
    text = "\n".join([*texts, ""]).encode(errors="replace")
    decimals = np.zeros(len(texts), DECIMAL)
    if text.count(b"\n") != len(texts):
        return parse_numbers([text.replace("\n", " ") for text in texts])
    parse_number_lines(np.frombuffer(text, np.uint8), decimals)
    return decimals


@entry
def parse_number_lines(text: Bytes, decimals: Decimals) -> None:
    at = 0
    for row in range(len(decimals)):
        end = read_decimal(text, at, decimals, row)
        if byte_at(text, at) == NEWLINE:
            decimals[row].flaw = Flaw.MISSING
        elif end == INVALID or byte_at(text, end) != NEWLINE:
            decimals[row].flaw = Flaw.NOT_A_NUMBER
        at = next_line(text, at)
