"""Run with numba's bounds checks on: damaged files give a sound graph or an InputError."""

import gzip
import random
import sys
from contextlib import suppress
from pathlib import Path

from mwis.errors import InputError
from mwis.reading.door import load
from mwis.reading.options import FORMATS
from mwis.reading.solutions.reader import read_solution
from tests.reading import support
from tests.support import random_sample

PIECES = [
    *(bytes([byte]) for byte in b'\n\r\t ,;%#"-+.e019cnpx\0\xff'),
    *(b"%d" % number for number in (2**31, 2**63 - 1, 2**64 + 1)),
    *(b"nan", b"1e400", b"1e-99999999999", b"9" * 5000, b"\n\n", b"\xef\xbb\xbf", b"\xff\xfe"),
]
WRITERS = (*support.WEIGHTED, *support.UNWEIGHTED, support.metis, support.edgelist)


def mutated(rng, content):
    for _ in range(rng.choice([1, 1, 2, 4])):
        start = rng.randint(0, min(len(content), rng.choice([20, 10**6])))
        end = start + rng.choice([0, 1, 1, 1, 5, len(content)])
        piece = rng.choice(
            [b"", rng.choice(PIECES), rng.choice(PIECES), content[start // 2 : start]]
        )
        content = content[:start] + piece + content[end:]
    return content


def attempt(seed, folder):
    rng, sample = random.Random(seed), random_sample(seed, largest=9)
    graph, other = folder / "graph", folder / "other"
    content, options = rng.choice(WRITERS)(sample), {}
    task = rng.choice(["graph", "graph", "graph", "graph", "weights", "solution"])
    if task == "graph":
        pack = rng.choice([bytes] * 6 + [gzip.compress])
        content = pack(mutated(rng, content)) if seed % 9 else mutated(rng, pack(content))
        options = {"format": rng.choice([None] * 50 + list(FORMATS)), "self_loops": "exclude"}
    elif task == "weights":
        other.write_bytes(mutated(rng, support.weight_file(sample)))
        options = {"weights": str(other)}
    graph.write_bytes(content)
    if task != "solution":
        return support.loaded(graph, (1, 3), **options)
    other.write_bytes(mutated(rng, rng.choice([b"1\n3\n", b"v01,v02", b"1\n0\n" * 4])))

    def program(comm):
        instance = load(graph, comm)
        return instance.all_labels_of(read_solution(instance, other))

    return support.agreed(program, (1, 3))


if __name__ == "__main__":
    accepted = 0
    for seed in range(int(sys.argv[2]), int(sys.argv[3])):
        print(seed, file=sys.stderr)
        with suppress(InputError):
            attempt(seed, Path(sys.argv[1]))
            accepted += 1
    print(accepted)
