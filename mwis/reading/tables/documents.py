"""JSON, JSON Lines and Python's printed lists, and the tables that they hold."""

import ast
import json
from contextlib import suppress
from typing import Any

from mwis.errors import InputError
from mwis.problem.labels import excerpt
from mwis.reading.tables.headers import are_columns, named_pairs
from mwis.reading.tables.table import HeldTable, Table
from mwis.reading.text.source import Source

BYTES_PER_BYTE = 40
WIDEST_PAIRS = 3  # two ends and a value
# Python's own notation takes far more memory to parse.
MOST_LITERAL_BYTES = 1 << 18
SHAPES = "nodes and links, nodes and cliques, pairs, a matrix, records or lists of neighbours"


def parse(source: Source, warnings: list[str]) -> Any:
    text = source.text_of(source.read(BYTES_PER_BYTE), warnings)
    try:
        try:
            return json.loads(text, object_pairs_hook=without_repeats)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
        return json.loads("[" + ",".join(filter(str.strip, text.split("\n"))) + "]")
    except json.JSONDecodeError as error:
        if len(text) <= MOST_LITERAL_BYTES:
            with suppress(ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
                return ast.literal_eval(text.strip())
        raise source.error(f"not valid JSON: {error.msg}", error.lineno) from None
    except (ValueError, RecursionError) as error:
        raise source.error(f"not JSON that can be read: {excerpt(error, 100)}") from None


def without_repeats(items: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(items)
    if len(found) < len(items):
        seen: set[str] = set()
        key = next(key for key, _ in items if key in seen or seen.add(key))  # type: ignore[func-returns-value]
        raise ValueError(f"the key '{key}' occurs twice in one object")
    return found


def hashable(label: Any, cell: bool = False) -> Any:
    """A tuple was saved as a list. A table's cell need not be a vertex."""
    if not cell and (label is None or isinstance(label, dict)):
        raise InputError(f"{excerpt(label)} is not a vertex")
    return tuple(hashable(part, cell) for part in label) if isinstance(label, list) else label


def table_of(source: Source, document: Any) -> Table | None:
    """Rows, records or columns, in the ways that pandas saves them."""
    if isinstance(document, dict):
        if document.keys() >= {"schema", "data"}:
            index = document["schema"].get("primaryKey", ["index"]) == ["index"]
            document = [
                {k: row[k] for k in row if k != "index" or not index} for row in document["data"]
            ]
        elif document and not any(
            isinstance(x, dict | list | tuple | set) for x in document.values()
        ):
            document = [document]
        else:
            rows = headed_rows(document)
            return None if rows is None else HeldTable(source.name, rows, headed=True)
    if document and all(isinstance(row, dict) for row in document):
        names = list(dict.fromkeys(key for row in document for key in row))
        records = ([hashable(row.get(name), cell=True) for name in names] for row in document)
        return HeldTable(source.name, [names, *records], headed=True)
    if not all(isinstance(row, list | tuple) for row in document):
        raise source.error(f"this JSON is none of these: {SHAPES}")
    return HeldTable(source.name, [[hashable(x, cell=True) for x in row] for row in document])


def headed_rows(document: dict[str, Any]) -> list[Any] | None:
    if document.keys() >= {"columns", "data"}:
        if "index" not in document:
            return [document["columns"], *document["data"]]
        numbered = zip(document["index"], document["data"], strict=False)
        return [["", *document["columns"]], *([name, *row] for name, row in numbered)]
    values = list(document.values())
    if not all(isinstance(value, dict) and value.keys() == values[0].keys() for value in values):
        return [list(document), *zip(*values, strict=True)] if are_columns(document) else None
    inner = list(values[0]) if values else []
    if not inner or any(isinstance(cell, dict | list) for cell in values[0].values()):
        return None
    rows = [["", *inner], *([key, *map(value.get, inner)] for key, value in document.items())]
    turned = [list(column) for column in zip(*rows, strict=True)]
    numbered_outside, numbered_inside = (
        all(map(str.isdigit, map(str, x))) for x in (document, inner)
    )
    if numbered_outside != numbered_inside:
        return turned if numbered_inside else rows
    if not numbered_inside:
        return turned if named_pairs(list(document)) else rows
    if max(len(document), len(inner)) <= WIDEST_PAIRS and rows != turned:
        raise InputError("its rows cannot be told from its columns; save it with orient='records'")
    return turned if len(document) < len(inner) else rows


def read_json_table(source: Source, of_weights: bool) -> Table:
    """Weights may also be one list, or go by label."""
    warnings: list[str] = []
    document = parse(source, warnings)
    try:
        rows = document.items() if isinstance(document, dict) else [[x] for x in document]
        if of_weights and not any(isinstance(row[-1], dict | list | tuple) for row in rows):
            table: Table | None = HeldTable(source.name, list(rows))
        else:
            table = table_of(source, document)
    except InputError as error:
        raise source.error(str(error).removeprefix(source.note(""))) from None
    except (TypeError, KeyError, AttributeError, IndexError, RecursionError):
        table = None
    if table is None:
        raise source.error("this JSON holds no table")
    table.warnings += warnings
    return table
