"""The result folder's record, results.jsonl: one row for each finished run, only ever appended."""

import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from mwis.compare.folder import RESULTS
from mwis.errors import InputError, RunError

FORMAT = 1
ROW_OPENING = b'{"format": '
# The statuses of runs that have a weight and a time. Others: timeout, crash, invalid, refused.
MEASURED = ("ok", "unchecked")
IDENTITY = ("graph", "input", "algorithm", "ranks", "seed", "time_limit", "options", "command")
REQUIRED = (*IDENTITY, "status", "n", "m", "weight", "seconds", "machine", "versions")

Row = dict[str, Any]


def identity(row: Row) -> str:
    """Equal for two rows of the same run."""
    limit = row["time_limit"]
    fields = row | {"time_limit": None if limit is None else float(limit)}
    return json.dumps([fields[name] for name in IDENTITY], sort_keys=True)


def latest(rows: Iterable[Row]) -> dict[str, Row]:
    """By identity. A retried run replaces the failed one."""
    return {identity(row): row for row in rows}


def read_rows(folder: Path) -> list[Row]:
    """The finished runs. A last line that a kill has cut short is left out."""
    path = folder / RESULTS
    try:
        lines = path.read_bytes().split(b"\n")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; is this a folder of `mwis compare`?") from None
    if len(lines) == 1 and not ROW_OPENING.startswith(lines[0][: len(ROW_OPENING)]):
        lines.append(b"")  # no run of ours was cut short here, so the line is judged as it is
    if not is_whole(lines[-1]):
        lines.pop()
    return [parsed(line, f"{path}, line {i}") for i, line in enumerate(lines, 1) if line.strip()]


def is_whole(line: bytes) -> bool:
    try:
        json.loads(line)
    except ValueError:
        return False
    return True


def parsed(line: bytes, place: str) -> Row:
    row = json.loads(line) if is_whole(line) else None
    if not isinstance(row, dict) or not isinstance(row.get("format"), int):
        raise InputError(
            f"{place}: this is not a result of `mwis compare`; "
            "remove the line, or use another folder"
        )
    if row["format"] > FORMAT:
        raise InputError(f"{place}: format {row['format']} needs a newer release of mwis")
    if missing := [name for name in REQUIRED if name not in row]:
        raise InputError(f"{place}: the result lacks {', '.join(missing)}; remove the line")
    return row


def open_for_appending(folder: Path) -> list[Row]:
    """The rows so far, with the file made to end after the last of them."""
    path = folder / RESULTS
    if not path.exists():
        path.touch()
    rows = read_rows(folder)
    with path.open("r+b") as file:
        tail = file.read().rpartition(b"\n")[2]
        if is_whole(tail):
            file.write(b"\n")
        elif tail:
            file.truncate(file.tell() - len(tail))
    return rows


def append_row(folder: Path, row: Row) -> None:
    try:
        with (folder / RESULTS).open("ab") as file:
            file.write(json.dumps(row).encode() + b"\n")
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        raise RunError(f"{folder / RESULTS} cannot be written: {error.strerror}") from None
