"""Names as a table spells them: put in order, and checked for those that look like slips."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import islice
from operator import lt

import numpy as np

from mwis.arrays import Int32Array
from mwis.problem.labels import excerpt, folded, spelling
from mwis.reading.text.packed import Packed, joined

LIST_MARKS = (",", ";", "|", "/", " ")
LIST_SEPARATOR = re.compile(r"\s*(?:[,;|/&+]|\band\b)\s*")
LIST_ITEM = re.compile(r"[^\s,;|[\]{}']+")
LISTS_OTHERS = "'{}' counts as one name, though it lists others; give each a row or a cell"
LOST_VALUES = ("NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "None", "<NA>", "\\N")
# Of the names that hold a list's mark, evenly spread.
MOST_LISTS_TRIED = 10_000


def in_order(names: Sequence[str], notes: list[str]) -> tuple[Sequence[str], Int32Array]:
    """The distinct names, sorted, and each name's place among them. Equal text is one name."""
    normal = unicodedata.is_normalized("NFC", joined(names))
    if normal and isinstance(names, Packed) and names.ascending:
        return names, np.arange(len(names), dtype=np.int32)
    names = list(names)
    if normal:
        order = sorted(range(len(names)), key=names.__getitem__)
        ascending = [names[index] for index in order]
        if all(map(lt, ascending, islice(ascending, 1, None))):
            places = np.empty(len(names), np.int32)
            places[order] = np.arange(len(names))
            return ascending, places
    keys = names if normal else list(map(spelling, names))
    chosen = dict(zip(keys, names, strict=True))
    if not normal and len(chosen) < len(set(names)):
        chosen = {spelling(name): name for name in sorted(names)}
        name = next(name for name in names if chosen[spelling(name)] != name)
        notes.append(f"merged names that differ only in Unicode form, such as '{excerpt(name)}'")
    distinct = sorted(chosen, key=chosen.__getitem__)
    ranks = dict(zip(distinct, range(len(distinct)), strict=True))
    ids = np.fromiter(map(ranks.__getitem__, keys), np.int32, len(keys))
    return [chosen[key] for key in distinct], ids


def suspicions(names: Sequence[str]) -> list[str]:
    """What looks wrong among distinct names."""
    text = joined(names)
    return [note for note in (nearly_equal(names, text), listing(names, text)) if note]


def resource_suspicions(names: Sequence[str]) -> list[str]:
    """Cells that list resources may name none alone, but the last of one recurs within others."""
    some = names[:: len(names) // MOST_LISTS_TRIED + 1]
    lists = {name: parts for name in some if (parts := LIST_ITEM.findall(name))[1:]}
    inner = {part for parts in lists.values() for part in parts[:-1]}
    lasts = {parts[-1]: name for name, parts in lists.items() if parts[-1] not in parts[:-1]}
    recurring = [name for last, name in lasts.items() if last in inner]
    found = suspicions(names)
    if not found and recurring and 2 * len(recurring) >= len(lasts):
        return [LISTS_OTHERS.format(excerpt(recurring[0]))]
    return found


def nearly_equal(names: Sequence[str], text: str) -> str | None:
    plain = folded(text)
    if plain == text or plain.upper() == text:
        return None
    keys = plain.split("\0")
    if len(set(keys)) == len(keys) or len(keys) != len(names):
        return None
    first: dict[str, str] = {}
    twins = [(first[k], x) for k, x in zip(keys, names, strict=True) if first.setdefault(k, x) != x]
    pair = " and ".join(f"'{excerpt(name)}'" for name in twins[0])
    more = f" ({len(twins):,} such names in all)" * (len(twins) > 1)
    return f"{pair} differ only in case, blanks or Unicode form, and count as two{more}"


def listing(names: Sequence[str], text: str) -> str | None:
    found: list[str] = []
    for mark in filter(text.__contains__, LIST_MARKS):
        step = text.count(mark) // MOST_LISTS_TRIED + 1
        found += [name for name in names[::step] if mark in name]
    known = set(names if found else ())
    for name in found:
        parts, words = LIST_SEPARATOR.split(name.strip("[]{}()")), name.split()
        listed = len(parts) > 1 and any(part.strip("'\"") in known for part in parts)
        if listed or (len(words) > 1 and known.issuperset(words)):
            return LISTS_OTHERS.format(excerpt(name))
    return None
