"""G(n, m): the first m of all pairs of vertices, in a pseudo-random order.

Pair number i is vertex i mod n and the one i div n + 1 places further round the circle. A Feistel
network on those two digits permutes the numbers, so no edge repeats and none needs looking up.
"""

from functools import partial

from mwis.arrays import Int32Array
from mwis.comm.communicator import Communicator
from mwis.datasets.generators.assembly import graph_of_draws
from mwis.datasets.generators.spec import Spec
from mwis.graph.hashing import draw
from mwis.graph.partitioned import Graph
from mwis.jit import entry, kernel

ROUNDS = 3


@kernel
def shifted(digit: int, base: int, bits: int) -> int:
    """The digit plus a random one, modulo a base below 2^31."""
    digit += (bits & 0xFFFFFFFF) * base >> 32
    return digit - base if digit >= base else digit


@kernel
def permute(n: int, stream: int, heads: Int32Array, gaps: Int32Array) -> None:
    """Round by round over many numbers, which the processor's vector units can do."""
    for turn in range(ROUNDS):
        for i in range(len(heads)):
            gaps[i] = shifted(gaps[i], n // 2, draw(stream, heads[i] * 2 * ROUNDS + turn))
        for i in range(len(heads)):
            heads[i] = shifted(heads[i], n, draw(stream, gaps[i] * 2 * ROUNDS + ROUNDS + turn))


@entry
def draw_pairs(n: int, seed: int, first: int, heads: Int32Array, tails: Int32Array) -> None:
    pairs, stream, gaps = n * (n - 1) // 2, draw(seed, 0), tails
    gap, head = divmod(first, n)
    for i in range(len(heads)):
        heads[i], gaps[i] = head, gap
        gap, head = (gap, head + 1) if head + 1 < n else (gap + 1, 0)
    permute(n, stream, heads, gaps)
    for i in range(len(heads)):
        # For even n the numbers beyond name opposite vertices a second time: permute again.
        while gaps[i] * n + heads[i] >= pairs:
            permute(n, stream, heads[i : i + 1], gaps[i : i + 1])
        tail = heads[i] + gaps[i] + 1
        tails[i] = tail - n if tail >= n else tail


def gnm(comm: Communicator, spec: Spec) -> Graph:
    return graph_of_draws(comm, spec.n, spec.m, partial(draw_pairs, spec.n, spec.seed))
