"""A command's files: which it reads, and which can be a standard stream."""

from pathlib import Path

from mwis.errors import InputError
from mwis.reading.options import VR_CLIQUES, VR_GRAPH, VR_WEIGHTS, InputOptions
from mwis.reading.text.compression import member, split_compression
from mwis.system.files import STANDARD_STREAM


def inputs_of(graph: str, options: InputOptions) -> list[str | None]:
    """The files that loading reads, those of a vehicle-routing instance among them."""
    folder = Path(graph).parent if split_compression(graph)[0].name == VR_GRAPH else Path(graph)
    members = (member(folder, name) for name in (VR_GRAPH, VR_WEIGHTS, VR_CLIQUES))
    return [graph, options.weights, *(str(path) for path in members if path)]


def check_json_fits(path: str | None, as_json: bool) -> None:
    if path == STANDARD_STREAM and as_json:
        raise InputError("-o - and --json both need standard output; write the set to a file")


def check_one_stream(*inputs: str | None) -> None:
    if inputs.count(STANDARD_STREAM) > 1:
        raise InputError("two files cannot both be standard input")
