"""gz, bz2, xz and zst: told by content when reading, and by the extension when writing."""

import os
import re
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any, BinaryIO

from mwis.errors import InputError
from mwis.system.files import PathName

SIGNATURES = {
    "gz": rb"\x1f\x8b",
    "bz2": rb"BZh[1-9](1AY&SY|\x17rE8P)",
    "xz": rb"\xfd7zXZ\x00",
    "zst": rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18",
}
ZIP = b"PK\x03\x04"
WORKBOOK_PARTS = rb"\[Content_Types\]|docProps/|xl/|_rels/|opendocument\.spreadsheet"
JSON = rb'\s*(\{\s*(["\'(}]|\d+:)|\[\s*([\[{(]|\]\s*$)|\[[^\n\]]*\]\s*(\n|$))'
MODULES = {"gz": "gzip", "bz2": "bz2", "xz": "lzma", "zst": "zstandard"}
# zstandard returns all that its input expands to, which is up to 32,768 times as much.
ZSTD_INPUT_BYTES = 1 << 8


def container_of(head: bytes) -> str | None:
    """The format of a binary table: "xlsx" for any workbook, or "parquet"."""
    zipped = head.startswith(ZIP) and re.search(WORKBOOK_PARTS, head)
    if zipped or head.startswith(b"\xd0\xcf\x11\xe0"):
        return "xlsx"
    return "parquet" if head.startswith(b"PAR1") and b"\0" in head else None


def is_json(head: bytes) -> bool:
    return head.lstrip()[:1] in (b"[", b"{") and re.match(JSON, head) is not None


def compression_of(head: bytes, name: str) -> str | None:
    if head.startswith(ZIP) and not container_of(head):
        if b".npy" in head[:256]:
            raise InputError(f"{name} is an npz archive: load it in Python, and call mwis.solve")
        raise InputError(f"{name} is a zip archive: unpack it, and name the graph in it")
    return next((kind for kind, start in SIGNATURES.items() if re.match(start, head)), None)


def unpack(file: BinaryIO, compression: str, block_bytes: int, name: str) -> Iterator[bytes]:
    library = import_module(MODULES[compression])
    try:
        if compression == "zst":
            yield from unpack_zstd(library, file, block_bytes)
        else:
            with library.open(file) as stream:
                yield from iter(lambda: stream.read(block_bytes), b"")
    except EOFError:
        raise InputError(f"{name}: the {compression} data is truncated; fetch it again") from None
    except MemoryError:
        raise
    except Exception as error:  # each library has exceptions of its own
        raise InputError(f"{name}: the {compression} data is damaged ({error})") from None


def unpack_zstd(library: Any, file: BinaryIO, block_bytes: int) -> Iterator[bytes]:
    """The library's own reader takes a truncated frame for the end of the data."""
    frame, ready = None, bytearray()
    while packed := file.read(ZSTD_INPUT_BYTES):
        while packed:
            frame = frame or library.ZstdDecompressor().decompressobj()
            ready += frame.decompress(packed)
            packed, frame = (frame.unused_data, None) if frame.eof else (b"", frame)
            while len(ready) >= block_bytes:
                yield bytes(ready[:block_bytes])
                del ready[:block_bytes]
    if frame is not None:
        raise EOFError
    yield bytes(ready)


def split_compression(path: PathName) -> tuple[Path, str | None]:
    """The path without the extension of a compression, and that compression."""
    extension = Path(path).suffix[1:].lower()
    return (Path(path).with_suffix(""), extension) if extension in MODULES else (Path(path), None)


def member(folder: Path, name: str) -> Path | None:
    """A folder's file of this name, compressed or not."""
    candidates = [folder / name, *(folder / f"{name}.{extension}" for extension in MODULES)]
    return next((path for path in candidates if os.access(path, os.F_OK)), None)
