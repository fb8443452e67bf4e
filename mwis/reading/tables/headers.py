"""What the names of columns say, in the common European languages."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping, Sized
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from typing import Any

from mwis.problem.labels import excerpt, nearest_hint
from mwis.reading.tables.table import Table


def words(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Words that tell the two ends apart. Accents are left out.
HEADS = words(
    "source src from origin quelle von ursprung origine de depuis origen desde fuente origem fonte "
    "sorgente da bron van kalla fran kilde fra zrodło zdroj lahde источник от "
    "depart startknoten anfangsknoten quellknoten partenza inicio"
)
TAILS = words(
    "target tgt trg dst dest destination to sink ziel nach zu cible vers destino hasta objetivo "
    "alvo para destinazione doel naar mal till til cel cil kohde цель до arrivee arrivo "
    "endknoten zielknoten"
)
# These may as well mean a span of time, or two measurements.
FURTHER_SIDES = (
    ("1", "2"), ("a", "b"), ("0", "1"), ("i", "j"), ("u", "v"), ("x", "y"), ("left", "right"),
    ("l", "r"), ("first", "second"), ("one", "two"), ("head", "tail"), ("parent", "child"),
    ("start", "end"), ("start", "ziel"), ("row", "col"), ("row", "column"), ("links", "rechts"),
    ("gauche", "droite"), ("de", "a"), ("da", "a"), ("query", "subject"), ("query", "target"),
    ("i", "ii"), ("erste", "zweite"), ("erster", "zweiter"), ("premier", "second"),
    ("", "other"), ("", "conflicting"), ("", "clashing"), ("", "related"), ("", "adjacent"),
)  # fmt: skip
THIRD_SIDES = {"2": "3", "1": "2", "b": "c", "j": "k", "y": "z", "second": "third", "two": "three"}
VERTICES = words(
    "id iid snp node nodes vertex name label knoten ecke sommet noeud nom nodo vertice nombre "
    "nome knoop naam"
)
WEIGHTS = words(
    "weight weights w wt gewicht gewichte poids peso vikt vægt vekt waga vaha paino вес"
)
MEASURES = WEIGHTS | words(
    "value score rating count cost price profit distance dist length capacity time timestamp date "
    "year age duration similarity correlation corr kinship freq frequency maf chr chrom bp pos "
    "position fid sid lat lon latitude longitude wert valeur valor valore type kind relation "
    "interaction sign strength amount size"
)
# Beside those above, these name columns far more often than they name vertices.
PEERS = words("neighbor neighbour neighbors neighbours friend follower partner other parent child")
THINGS = PEERS | words(
    "user item person employee student "
    "course exam task job event talk session meeting product gene protein drug sample individual "
    "feature variable author paper city country region team player booking bid route "
    "resource slot room good"
)
RELATIONS = words(
    "other with conflict conflicts conflicting clash clashes overlaps excludes incompatible "
    "clashing adjacent related mit konflikt avec conflit con conflicto conflitto met"
)
# A column of truth values with such a name says whether its row is an edge.
VERDICTS = RELATIONS | words("edge link linked connected overlap compatible")
RESOURCES = words("resource slot room good group clique ressource gruppe groupe recurso grupo")
INDEXES = words("id index idx edge edgeid no nr num number row line key unnamed n")
MISSING = words("na n/a nan null none nil #n/a <na> \\n ? - --")
SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|[A-ZÀ-Ü/0]{3,8}[!?])")


@dataclass(frozen=True)
class NamedPair:
    columns: tuple[int, int]
    certain: bool  # the names are those of ends of edges
    stem: tuple[str, ...]  # the words that both names have
    third: bool = False  # a further column goes on counting


@lru_cache(maxsize=1024)
def words_in(name: str) -> tuple[str, ...]:
    """('from', 'node', 'id') for '#FromNodeId'."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[AB]$)", " ", plain)
    return tuple(re.findall(r"[^\W\d_]+|\d+", parted.lower()))


def named_pairs(names: list[str]) -> list[NamedPair]:
    """The pairs of columns whose names differ in one word, such as IID1 and IID2."""
    sides: dict[tuple[str, ...], dict[str, int]] = defaultdict(dict)
    for column, name in enumerate(names[:256]):
        parts = () if name.startswith(("(", "[", "{")) else words_in(name[:80])
        if glued := re.fullmatch(
            r"(node|vertex|item|id)([abijuv])|(\w+?)(id|node|name)", name.lower()
        ):
            parts = parts if len(parts) > 1 else tuple(filter(None, glued.groups()))
        for place, side in enumerate(parts):
            sides[parts[:place] + parts[place + 1 :]].setdefault(side, column)
        sides[parts].setdefault("", column)
    pairs = []
    for stem, found in sides.items():
        if MEASURES.intersection(stem):
            continue
        of_vertices = bool(stem) and VERTICES.issuperset(stem)
        heads, tails = ([found[side] for side in found if side in ends] for ends in (HEADS, TAILS))
        if heads and tails:
            pairs.append(NamedPair((heads[0], tails[0]), of_vertices or not stem, stem))
            continue
        for first, second in FURTHER_SIDES:
            if first in found and second in found and (stem or first not in ("", "0", "1", "x")):
                third = THIRD_SIDES.get(second) in found
                pairs.append(NamedPair((found[first], found[second]), of_vertices, stem, third))
                break
    return pairs


def are_columns(mapping: Mapping[str, Any]) -> bool:
    """Whether the keys name the columns of a table, rather than vertices with their neighbours."""
    lengths = {len(cells) if isinstance(cells, Sized) else -1 for cells in mapping.values()}
    if len(lengths) != 1 or -1 in lengths or any(isinstance(x, str) for x in mapping.values()):
        return False
    cells = {str(cell) for column in mapping.values() for cell in islice(column, 1000)}
    pairs = named_pairs(list(mapping))
    wordy = any(pair.certain or pair.stem for pair in pairs) and len(mapping) < min(lengths) * 4
    return cells.isdisjoint(mapping) and (wordy or (bool(pairs) and min(lengths) > len(mapping)))


def sound_like_titles(cells: list[str]) -> bool:
    """Such as `user,friend` or `course,conflicts with`."""
    parts = [set(words_in(cell[:80])) for cell in cells[:8] if cell]
    usual = THINGS | VERTICES | HEADS | TAILS | RELATIONS
    related = any(len(part) > 1 and part & RELATIONS for part in parts)
    return related or sum(bool(part) and part <= usual for part in parts) > 1


def number_different_things(first: str, second: str) -> bool:
    """Such as `user_id` and `movie_id`, unlike `user_id` and `friend_id`."""
    ours, theirs = words_in(first[:80]), words_in(second[:80])
    ids = ours[-1:] == theirs[-1:] == ("id",) and len(ours) == len(theirs) == 2
    return ids and PEERS.isdisjoint(theirs) and not THINGS.isdisjoint(ours)


def is_measure(name: str) -> bool:
    return not MEASURES.isdisjoint(words_in(name[:80])[-1:])


def is_weight(name: str) -> bool:
    """'weight', 'node weight' or 'Weight (kg)'."""
    parts = words_in(re.sub(r"[(\[].*", "", name[:80]))
    rest = [word for word in parts if word not in VERTICES]
    return len(rest) == 1 and (rest[0] in WEIGHTS or rest[0] in ("nodeweight", "vertexweight"))


def is_resource(name: str) -> bool:
    parts = {word.removesuffix("s") for word in words_in(name[:80])}
    return bool(parts & RESOURCES) and parts <= RESOURCES | VERTICES | INDEXES


def is_index(name: str) -> bool:
    return all(word in INDEXES or word.isdigit() for word in words_in(name[:80]))


def find_column(table: Table, names: list[str], width: int, wanted: object) -> int:
    """By name, in any case, or by position from 1."""
    text = str(wanted).strip()
    if not isinstance(wanted, int):
        for same in (str, str.casefold):
            found = [column for column, name in enumerate(names) if same(name) == same(text)]
            if len(found) > 1:
                raise table.error(f"{len(found)} columns are called '{text}'; give a position")
            if found and not (text.isdecimal() and table.separator):
                return found[0]
    if text.isdecimal() and 1 <= int(text[:9]) <= width:
        return int(text) - 1
    known = f"its columns are {excerpt(', '.join(names), 200)}" if names else "it has no header"
    hint = nearest_hint(text, names)
    raise table.error(f"no column '{excerpt(text)}'; {known}, numbered 1 to {width}{hint}")


def column_title(names: list[str], column: int) -> str:
    return excerpt(names[column]) if column < len(names) and names[column] else str(column + 1)
