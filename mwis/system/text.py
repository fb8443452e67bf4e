"""Text for people. This module imports nothing."""


def printable(text: str) -> str:
    """The text with escapes in place of whatever a terminal or a parser would act on."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def counted(count: int, singular: str, plural: str | None = None) -> str:
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"


def size_of(n: int, m: int | None) -> str:
    edges = "edges not counted" if m is None else counted(m, "edge")
    return f"{counted(n, 'vertex', 'vertices')}, {edges}"
