"""The bytes of an input: unpacked and, where they are not ASCII-compatible, recoded to UTF-8."""

import codecs
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import BinaryIO, TypeVar

from mwis.comm.communicator import Communicator
from mwis.errors import InputError
from mwis.reading.text.compression import compression_of, container_of, unpack
from mwis.system.files import STANDARD_STREAM, PathName
from mwis.system.memory import require_bytes

T = TypeVar("T")

BLOCK_BYTES = 1 << 19
HEAD_BYTES = 1 << 14
# A line is held whole, beside the numbers in it.
BYTES_PER_LINE_BYTE = 8
# UTF-32 comes first, since one of its marks starts like UTF-16's.
WIDE_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
# For the bytes that UTF-8 rejects. Like Windows, take the unassigned ones as control characters.
WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}


@dataclass(frozen=True)
class Source:
    """An input that can be read again and again. Offsets count unpacked, recoded bytes."""

    name: str
    path: Path
    private: bool = False  # a copy that rank 0 alone can see
    compression: str | None = None
    encoding: str | None = None  # to recode from
    bare_returns: bool = False  # lines end in CR alone
    mark_bytes: int = 0  # of a byte-order mark
    size: int | None = None  # unknown while the bytes are packed or recoded
    head: bytes = b""

    @property
    def splittable(self) -> bool:
        return self.size is not None and not self.private

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(self.note(cause, line))

    def note(self, text: str, line: int | None = None) -> str:
        return f"{self.name}: {text}" if line is None else f"{self.name}, line {line}: {text}"

    def blocks(
        self,
        start: int = 0,
        end: int | None = None,
        block_bytes: int = BLOCK_BYTES,
        progress: list[float] | None = None,
    ) -> Iterator[bytes]:
        """`progress` gets the fraction of the file that came before each block."""
        try:
            with self.path.open("rb") as file:
                position = file.seek(self.mark_bytes + start) if self.size is not None else 0
                position -= self.mark_bytes
                for block in self.decoded(file, block_bytes):
                    stop = len(block) if end is None else max(end - position, 0)
                    if piece := block[max(start - position, 0) : stop]:
                        yield piece
                    if progress is not None:
                        progress[:] = [file.tell() / (os.fstat(file.fileno()).st_size + 1)]
                    position += len(block)
                    if end is not None and position >= end:
                        return
        except OSError as error:
            raise InputError(f"cannot read {self.name}: {error.strerror}") from None
        except UnicodeError:
            raise self.error(f"not valid {self.encoding} text; is it cut short?") from None

    def decoded(self, file: BinaryIO, block_bytes: int) -> Iterable[bytes]:
        blocks: Iterable[bytes] = iter(lambda: file.read(block_bytes), b"")
        if self.compression:
            blocks = unpack(file, self.compression, block_bytes, self.name)
        if self.encoding:
            texts = codecs.iterdecode(blocks, self.encoding)
            blocks = (text.replace("\ufeff", "").encode() for text in texts)
        if self.bare_returns:
            blocks = (block.replace(b"\r", b"\n") for block in blocks)
        return blocks

    def chunks(
        self,
        start: int = 0,
        end: int | None = None,
        block_bytes: int = BLOCK_BYTES,
        progress: list[float] | None = None,
    ) -> Iterator[bytes]:
        """Blocks of whole lines. Only the last may lack its newline."""
        pending: list[bytes | memoryview] = []
        for block in self.blocks(start, end, block_bytes, progress):
            if cut := block.rfind(b"\n") + 1:
                yield b"".join([*pending, memoryview(block)[:cut]])
                pending = []
            elif len(pending).bit_count() == 1:  # each time that the line has doubled
                needed = sum(map(len, pending)) * BYTES_PER_LINE_BYTE
                require_bytes(needed, self.note("one of its lines"))
            pending.append(block[cut:])
        if rest := b"".join(pending):
            yield rest

    def read(self, bytes_per_byte: int) -> bytes:
        """Everything, if memory can hold what it grows into."""
        blocks, total = [], 0
        for block in self.blocks():
            blocks.append(block)
            total += len(block)
            if len(blocks) % 8 == 0:
                require_bytes(total * bytes_per_byte, self.note("its content"))
        return b"".join(blocks)

    def text_of(self, data: bytes, warnings: list[str] | None = None) -> str:
        try:
            return data.decode()
        except UnicodeError:
            if warnings is not None:
                warnings.append(self.note("not UTF-8, so read as Windows-1252; see --encoding"))
            return data.decode(errors="surrogateescape").translate(WINDOWS_1252)


@contextmanager
def agreeing(comm: Communicator, name: str) -> Iterator[None]:
    """Local work whose input errors, and lack of memory, stop every rank. Collective."""
    with comm.agreeing_on_errors():
        try:
            yield
        except MemoryError:
            raise InputError(f"{name}: its content does not fit in memory") from None


def on_root(comm: Communicator, name: str, work: Callable[[], T]) -> T:
    """What rank 0 finds, on every rank. Collective."""
    found = []
    with agreeing(comm, name):
        if comm.rank == 0:
            found.append(work())
    return comm.broadcast(found)[0]


@contextmanager
def opened(comm: Communicator, path: PathName, encoding: str | None = None) -> Iterator[Source]:
    """A file, a pipe or standard input, as rank 0 sees it. Collective."""
    name = "standard input" if os.fspath(path) == STANDARD_STREAM else os.fspath(path)
    with ExitStack() as cleanup:
        yield on_root(comm, name, lambda: examined(locate(name, path, cleanup), encoding))


def locate(name: str, path: PathName, cleanup: ExitStack) -> Source:
    try:
        if os.fspath(path) == STANDARD_STREAM:
            return spooled(name, sys.stdin.buffer, cleanup)
        with Path(path).open("rb") as file:
            if not Path(path).is_file():
                return spooled(name, file, cleanup)
        # Each process has a /dev/stdin of its own.
        return Source(name, Path(path), private=name.startswith(("/dev/fd/", "/dev/stdin")))
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {name}: {getattr(error, 'strerror', error)}") from None


def spooled(name: str, stream: BinaryIO, cleanup: ExitStack) -> Source:
    import tempfile

    copy = cleanup.enter_context(tempfile.NamedTemporaryFile(prefix="mwis-"))  # noqa: SIM115
    while block := stream.read(BLOCK_BYTES):
        copy.write(block)
        # An endless stream must not fill the disk.
        require_bytes(copy.tell() // 4, f"{name}: its content")
    copy.flush()
    return Source(name, Path(copy.name), private=True)


def examined(source: Source, encoding: str | None) -> Source:
    """The source with its compression, encoding and line ends found out."""
    source = replace(source, compression=compression_of(head_of(source), source.name))
    head = head_of(source)
    if container_of(head):
        return replace(source, head=head)
    source = replace(source, encoding=wide_encoding(head) or encoding)
    if source.encoding and codecs.lookup(source.encoding).name == "utf-8":
        source = replace(source, encoding=None)
    head = head_of(source) if source.encoding else head
    if b"\r" in head[:-1] and b"\n" not in head and b"\0" not in head:
        source, head = replace(source, bare_returns=True), head.replace(b"\r", b"\n")
    if head.startswith(codecs.BOM_UTF8):
        source = replace(source, mark_bytes=len(codecs.BOM_UTF8))
    if not (source.compression or source.encoding or source.bare_returns):
        source = replace(source, size=source.path.stat().st_size - source.mark_bytes)
    return replace(source, head=head[source.mark_bytes :])


def head_of(source: Source) -> bytes:
    return b"".join(source.blocks(0, HEAD_BYTES, HEAD_BYTES))


def wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, by a byte-order mark or by a start that is plain text in one of them."""
    for encoding in WIDE_ENCODINGS:
        if head.startswith("\ufeff".encode(encoding)):
            return encoding
    if b"\0" in head[:64]:
        for encoding in WIDE_ENCODINGS:
            text = head[:64].decode(encoding, "replace")
            if (
                "".join(text.split()).isprintable()
                and sum(c < "\u0100" for c in text) > len(text) / 2
            ):
                return encoding
    return None
