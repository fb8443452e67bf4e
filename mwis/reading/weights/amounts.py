"""Numbers as people write them: money, percentages, decimal commas and grouped thousands."""

import re

from mwis.problem.labels import excerpt

UNIT = r"(?:[A-Z]{0,2}[$€£¥₹₽₩₺]|[A-Z]{3}|kr\.?|zł|Kč|Ft|Fr\.)"
AMOUNT = re.compile(
    rf"(?P<open>\()?(?P<sign>[-+])?\s*(?P<before>{UNIT})?\s*(?P<inner>[-(])?"
    r"(?P<digits>[.,]?\d(?:[\d.,]|[ '’\u00a0\u202f\u2009](?=\d{3}(?!\d)))*)(?P<power>[eE][-+]?\d+)?"
    rf"\s*(?P<after>{UNIT}|%)?(?P<close>\))?"
)
GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}(\{mark}\d\d)*(\{mark}\d{{3}})+") for mark in ".,"}
SPACING = re.compile(r"[ '’\u00a0\u202f\u2009]")
# These are written with a decimal point.
POINT_UNITS = ("$", "£", "USD", "GBP", "¥", "₹")
OTHER_MARK = {".": ",", ",": "."}
PLAIN = "write decimals with a point, and no thousands separators"


class Doubtful(ValueError):
    def __init__(self, index: int, text: str, cause: str) -> None:
        super().__init__(f"the weight '{excerpt(text)}' {cause}")
        self.index = index


def is_amount(text: str) -> bool:
    return AMOUNT.fullmatch(text.replace("\u2212", "-")) is not None


def plain_numbers(texts: list[str], separator: str) -> list[str]:
    """A column's amounts with a decimal point and nothing else. Other texts stay as they are."""
    if not re.search(r"[^-+.\deE\n]|\.\d*\.", "\n".join(texts)):
        return texts
    found = (AMOUNT.fullmatch(text.replace("\u2212", "-")) for text in texts)
    amounts = {index: amount for index, amount in enumerate(found) if amount}
    unit = unit_of(amounts)
    digits = {index: SPACING.sub("", amount["digits"]) for index, amount in amounts.items()}
    mark = decimal_mark(digits, texts, unit, separator)
    plain = list(texts)
    for index, amount in amounts.items():
        whole, _, decimals = digits[index].partition(mark)
        grouped = OTHER_MARK[mark] not in whole or GROUPED[OTHER_MARK[mark]].fullmatch(whole)
        bracket = amount["open"] or amount["inner"] == "("
        if (
            grouped
            and (decimals.isdigit() or not decimals)
            and bool(bracket) == bool(amount["close"])
        ):
            sign = "-" * bool(bracket or "-" in (amount["sign"], amount["inner"]))
            power = int((amount["power"] or "e0")[1:12]) - 2 * (amount["after"] == "%")
            plain[index] = f"{sign}{whole.replace(OTHER_MARK[mark], '')}.{decimals}e{power}"
    return plain


def unit_of(amounts: dict[int, re.Match[str]]) -> str:
    """The one unit of a column. Money may leave it out, a percentage only for zero."""
    units = {index: amount["before"] or amount["after"] or "" for index, amount in amounts.items()}
    unit = next(filter(None, units.values()), "")
    for index, own in units.items():
        if own != unit and (own or (unit == "%" and amounts[index]["digits"].strip("0.,"))):
            raise Doubtful(index, amounts[index][0], f"is not in {unit}, as others are")
    return unit


def decimal_mark(digits: dict[int, str], texts: list[str], unit: str, separator: str) -> str:
    """The mark that the column proves to be the decimal one, or else the one that custom does."""
    proofs: dict[str, int] = {}
    doubts: dict[str, int] = {}
    both = False
    for index, text in digits.items():
        marks = [character for character in text if character in ".,"]
        if len(set(marks)) == 2:
            proofs.setdefault(marks[-1], index)
            both = True
        elif len(marks) > 1 and GROUPED[marks[0]].fullmatch(text):
            proofs.setdefault(OTHER_MARK[marks[0]], index)
            both = True
        elif len(marks) == 1:
            (doubts if GROUPED[marks[0]].fullmatch(text) else proofs).setdefault(marks[0], index)
    doubtful = None
    if len(proofs) == 2:
        doubtful = proofs["." if separator == ";" else ","]
    elif proofs:
        [mark] = proofs
        # Beside 2,5 a person may well have typed 1.500 for one and a half.
        typed = not (both or unit) and (mark == "," or separator == ";")
        doubtful = doubts.get(OTHER_MARK[mark]) if typed else None
    elif unit.endswith(POINT_UNITS):
        mark = "."
    elif "," in doubts:
        mark = ","
        doubtful = doubts.get(".", None if separator == ";" and unit in ("", "%") else doubts[","])
    else:
        mark, doubtful = ".", doubts.get(".") if unit not in ("", "%") else None
    if doubtful is not None:
        raise Doubtful(doubtful, texts[doubtful], f"is ambiguous; {PLAIN}")
    return mark
