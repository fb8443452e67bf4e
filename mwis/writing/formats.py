"""The formats that a graph can be written in. This module imports nothing heavy."""

from mwis.errors import InputError
from mwis.reading.options import EXTENSIONS as GRAPH_EXTENSIONS
from mwis.reading.text.compression import split_compression
from mwis.system.files import PathName

MODELS = ("lp", "mps")
EXTENSIONS = GRAPH_EXTENSIONS | {name: (f".{name}",) for name in MODELS}
WRITTEN_FORMATS = tuple(EXTENSIONS)
READ_ONLY_EXTENSIONS = (
    *(".adjlist", ".b", ".csv", ".g6", ".gml", ".gr", ".graphml", ".json", ".mtx", ".net"),
    *(".parquet", ".sets", ".tsv", ".xlsx"),
)


def output_format(path: PathName, format: str | None = None) -> str:
    """The format that is given, or else the extension's, or else METIS."""
    extension = split_compression(path)[0].suffix.lower()
    if format is None and extension not in READ_ONLY_EXTENSIONS:
        return next((name for name, known in EXTENSIONS.items() if extension in known), "metis")
    if format not in WRITTEN_FORMATS:
        choices = ", ".join(f"{name} ({known[0]})" for name, known in EXTENSIONS.items())
        raise InputError(f"cannot write {path} as {format or extension}; the formats are {choices}")
    return format
