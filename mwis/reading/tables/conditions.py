"""`--where`: which rows of a table, or cells of a matrix, are edges."""

import operator
import re
from dataclasses import dataclass

import numpy as np

from mwis.arrays import BoolArray, FloatArray
from mwis.errors import InputError
from mwis.reading.tables.headers import MISSING, SPREADSHEET_ERROR

COMPARISONS = {
    "<=": operator.le,
    ">=": operator.ge,
    "!=": operator.ne,
    "==": operator.eq,
    "<": operator.lt,
    ">": operator.gt,
    "=": operator.eq,
}
CONDITION = re.compile(rf"(?s)\s*(.+?)\s*({'|'.join(COMPARISONS)})\s*([^<>=]+?)\s*")
TRUE = "true t yes y x wahr ja vrai oui verdadero si sí vero waar sim ✓ ✔"
FALSE = "false f no n falsch nein faux non falso onwaar nee não"
TRUTH = dict.fromkeys(TRUE.split(), 1.0) | dict.fromkeys(FALSE.split(), 0.0)


class NotANumber(ValueError):
    def __init__(self, index: int) -> None:
        self.index = index


@dataclass(frozen=True)
class Condition:
    text: str
    column: str
    absolute: bool
    comparison: str
    value: float | str

    def holds(self, values: FloatArray) -> BoolArray:
        """Never for a missing value. Narrow floats are compared in their own precision."""
        compare = COMPARISONS[self.comparison]
        found: BoolArray = compare(abs(values) if self.absolute else values, self.value)
        return found & ~np.isnan(values)

    def apply(self, cells: list[str]) -> tuple[BoolArray, int]:
        """Where it holds, and how many values are missing."""
        if isinstance(self.value, str):
            compare, wanted = COMPARISONS[self.comparison], self.value.casefold()
            return np.array([compare(cell.casefold(), wanted) for cell in cells], np.bool_), 0
        try:
            values = np.array(cells, np.float64)
        except ValueError:
            numbers = list(map(number_in, cells))
            if None in numbers:
                raise NotANumber(numbers.index(None)) from None
            values = np.array(numbers, np.float64)
        return self.holds(values), int(np.isnan(values).sum())


def parse_condition(text: object) -> Condition:
    if not (isinstance(text, str) and (parts := CONDITION.fullmatch(text))):
        raise InputError(
            "where must be a column or abs(column), one of < <= > >= = !=, and a value, "
            f"such as 'r2>0.5' (in quotes, for the shell), not {text!r}"
        )
    column, comparison, value = parts.groups()
    inner = re.fullmatch(r"(?i)abs\s*\(\s*(.+?)\s*\)", column)
    number = None if value.lower() in TRUTH and len(value) < 4 else number_in(value)
    if number is None or number != number:
        if inner or comparison not in ("=", "==", "!="):
            raise InputError(f"where compares with {value!r}, which is not a number")
        return Condition(text, column.strip("\"'`"), False, comparison, value.strip("\"'"))
    return Condition(
        text, (inner[1] if inner else column).strip("\"'`"), bool(inner), comparison, number
    )


def number_in(cell: str) -> float | None:
    """NaN for a missing value; None for what is no number, or might be either of two."""
    lower = cell.lower()
    if not cell or lower in MISSING or SPREADSHEET_ERROR.fullmatch(cell):
        return float("nan")
    if lower in TRUTH:
        return TRUTH[lower]
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", cell) or "_" in cell:
        return None
    digits = cell.replace("\u2212", "-").replace(",", ".")
    try:
        return float(digits[:-1].strip() + "e-2" if digits.endswith("%") else digits)
    except ValueError:
        return None
