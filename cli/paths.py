"""Refusing an output path before any work is done."""

from collections.abc import Iterable
from pathlib import Path

from mwis.errors import InputError
from mwis.system.files import STANDARD_STREAM, check_writable, is_special


def check_output(path: str, others: Iterable[str | None]) -> None:
    """The path must be writable, and none of the command's other files."""
    check_writable(path)
    if path == STANDARD_STREAM or is_special(path):
        return
    if any(other and Path(other).resolve() == Path(path).resolve() for other in others):
        raise InputError(f"cannot write {path}: this command needs it as an input or other output")


def check_json_fits(path: str | None, as_json: bool) -> None:
    if path == STANDARD_STREAM and as_json:
        raise InputError("-o - and --json both need standard output; write the set to a file")


def check_one_stream(*inputs: str | None) -> None:
    if inputs.count(STANDARD_STREAM) > 1:
        raise InputError("two files cannot both be standard input")
