"""Many names in one run of bytes. Making a million strings takes longer than numbering them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from mwis.arrays import Int64Array


@dataclass(frozen=True, eq=False)
class Packed(Sequence[str]):
    data: bytes  # UTF-8, with a zero byte after each name
    starts: Int64Array  # and the end
    ascending: bool  # strictly

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, index: Any) -> Any:
        chosen = range(len(self))[index]
        if isinstance(chosen, int):
            return self.data[self.starts[chosen] : self.starts[chosen + 1] - 1].decode()
        if chosen.step != 1 or not chosen:
            return [self[each] for each in chosen]
        return (
            self.data[self.starts[chosen.start] : self.starts[chosen.stop] - 1].decode().split("\0")
        )

    def __iter__(self) -> Iterator[str]:
        names: list[str] = self[:]
        return iter(names)


def joined(names: Sequence[str]) -> str:
    """With a zero between them, for looking at all at once."""
    return names.data[:-1].decode() if isinstance(names, Packed) else "\0".join(names)
