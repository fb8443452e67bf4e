"""Names as a table spells them: put in order, and checked for those that look like slips."""

import re
import unicodedata
from itertools import islice
from operator import lt

import numpy as np

from mwis.arrays import Int32Array
from mwis.problem.labels import excerpt, folded, spelling

LIST_MARKS = (",", ";", "|", "/", " ")
LIST_SEPARATOR = re.compile(r"\s*(?:[,;|/&+]|\band\b)\s*")
# Of the names that hold a list's mark, evenly spread.
MOST_LISTS_TRIED = 10_000


def in_order(names: list[str], notes: list[str]) -> tuple[list[str], Int32Array]:
    """The distinct names, sorted, and each name's place among them. Equal text is one name."""
    normal = unicodedata.is_normalized("NFC", "\0".join(names))
    if normal and all(map(lt, names, islice(names, 1, None))):
        return names, np.arange(len(names), dtype=np.int32)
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


def suspicions(names: list[str]) -> list[str]:
    """What looks wrong among distinct names."""
    joined = "\0".join(names)
    return [note for note in (nearly_equal(names, joined), listing(names, joined)) if note]


def nearly_equal(names: list[str], joined: str) -> str | None:
    plain = folded(joined)
    if plain == joined or plain.upper() == joined:
        return None
    keys = plain.split("\0")
    if len(set(keys)) == len(keys) or len(keys) != len(names):
        return None
    first: dict[str, str] = {}
    twins = [(first[k], x) for k, x in zip(keys, names, strict=True) if first.setdefault(k, x) != x]
    pair = " and ".join(f"'{excerpt(name)}'" for name in twins[0])
    more = f" ({len(twins):,} such names in all)" * (len(twins) > 1)
    return f"{pair} differ only in case, blanks or Unicode form, and count as two{more}"


def listing(names: list[str], joined: str) -> str | None:
    marks = [mark for mark in LIST_MARKS if mark in joined]
    if not marks:
        return None
    found: list[str] = []
    for mark in marks:
        step = joined.count(mark) // MOST_LISTS_TRIED + 1
        found += [name for name in names[::step] if mark in name]
    known = set(names)
    for name in found:
        parts, words = LIST_SEPARATOR.split(name.strip("[]{}()")), name.split()
        listed = len(parts) > 1 and any(part.strip("'\"") in known for part in parts)
        if listed or (len(words) > 1 and known.issuperset(words)):
            return f"'{excerpt(name)}' counts as one name, though it lists others; give each a row"
    return None
