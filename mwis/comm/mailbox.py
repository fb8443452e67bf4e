"""The folder through which a caller and ranks on other machines talk.

A network file system shows another machine's writes for certain only to who opens the file after
the writer has closed it, and may hide a new name for a while. So rank 0 appends to one file that
is there from the start, and both sides open it anew each time.
"""

import os
import pickle
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mwis.errors import MwisError


@dataclass(frozen=True)
class Order:
    """A job, and what a launcher may not carry to another machine."""

    job: bytes  # pickled apart, since loading it needs `module_path`
    size: int
    module_path: list[str]
    directory: Path
    variables: dict[str, str]


class Mailbox:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.log = folder / "log"
        self.bytes_read = 0

    def place(self, order: Order) -> None:
        (self.folder / "order").write_bytes(pickle.dumps(order))
        (self.folder / "news").touch()

    def order(self) -> Order:
        order: Order = pickle.loads((self.folder / "order").read_bytes())
        return order

    def tell(self, news: Any) -> None:
        """Fails once the caller has removed the folder, which ends ranks that were left behind."""
        with (self.folder / "news").open("r+b") as file:
            file.seek(0, os.SEEK_END)
            file.write(pickle.dumps(news))

    def news(self) -> Iterator[Any]:
        """What has arrived whole since the last call."""
        with (self.folder / "news").open("rb") as file:
            file.seek(self.bytes_read)
            while True:
                try:
                    news = pickle.load(file)
                except (EOFError, pickle.UnpicklingError):
                    return
                self.bytes_read = file.tell()
                yield news

    def note_error(self, rank: int, error: MwisError) -> None:
        with suppress(OSError):
            (self.folder / f"error-{rank:09}").write_bytes(pickle.dumps(error))

    def first_error(self) -> MwisError | None:
        for path in sorted(self.folder.glob("error-*")):
            with suppress(EOFError, pickle.UnpicklingError):  # the rank was killed as it wrote
                error: MwisError = pickle.loads(path.read_bytes())
                return error
        return None

    def note_signal(self, rank: int) -> None:
        with suppress(OSError):
            (self.folder / f"signalled-{rank}").touch()

    def signalled_ranks(self) -> int:
        return len(list(self.folder.glob("signalled-*")))
