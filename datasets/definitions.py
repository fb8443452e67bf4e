"""The bundled graphs, built from their definitions.

`python -m mwis.datasets.definitions` writes them anew and prints the facts for catalogue.toml.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import partial
from itertools import combinations, product

import numpy as np

from mwis.arrays import AnyArray
from mwis.comm.communicator import SingleRank
from mwis.datasets.catalogue import BUNDLED
from mwis.datasets.cities import EUROPE, CityMap, city_map
from mwis.graph.arcs import from_edges
from mwis.graph.build import with_weights
from mwis.graph.partitioned import Graph
from mwis.problem.fingerprint import fingerprint
from mwis.reading.assembly import instance_from_graph
from mwis.writing.conversion import write_graph


def graph_of(weights: AnyArray, edges: AnyArray) -> Graph:
    heads, tails = np.ascontiguousarray(edges.T, np.int32)
    graph = from_edges(SingleRank(), len(weights), heads, tails)
    return with_weights(graph, weights.astype(np.int64))


def deletions(count: int, word: str) -> Iterable[str]:
    return map("".join, combinations(word, len(word) - count))


def transpositions(end_around: bool, word: str) -> Iterable[str]:
    yield word
    for i in range(len(word) - 1):
        yield word[:i] + word[i + 1] + word[i] + word[i + 2 :]
    if end_around:
        yield word[-1] + word[1:-1] + word[0]


def lost_ones(word: str) -> Iterable[str]:
    return [word, *(word[:i] + "0" + word[i + 1 :] for i in range(len(word)))]


def code_graph(length: int, errors: Callable[[str], Iterable[str]]) -> Graph:
    """Binary words, joined if errors can turn both into one word. An independent set is a code."""
    senders = defaultdict(set)
    for number in range(2**length):
        for received in errors(format(number, f"0{length}b")):
            senders[received].add(number)
    edges = [pair for group in senders.values() for pair in combinations(group, 2)]
    return graph_of(np.ones(2**length), np.array(edges))


def distance_graph(words: Iterable[int], distance: int) -> Graph:
    """Binary words, joined if they differ in fewer than `distance` places."""
    numbers = np.array(sorted(words))
    close = np.bitwise_count(numbers[:, None] ^ numbers) < distance
    return graph_of(np.ones(len(numbers)), np.argwhere(close))


def johnson(length: int, ones: int, distance: int) -> Graph:
    places = combinations(range(length), ones)
    return distance_graph((sum(1 << i for i in chosen) for chosen in places), distance)


def planted(groups: int, size: int, constraints: int, heaviest: int) -> Graph:
    """Cliques, and random edges between pairs of them that spare a hidden vertex of each.

    No vertex outweighs the hidden one of its clique, so the hidden set is optimal. This is Xu and
    Li's model RB, where a constraint forbids a quarter of the pairs.
    """
    random = np.random.RandomState(groups)
    hidden = random.randint(size, size=groups)
    edges = [
        (g * size + a, g * size + b) for g in range(groups) for a, b in combinations(range(size), 2)
    ]
    for _ in range(constraints):
        g, h = random.choice(groups, 2, replace=False)
        pairs = [pair for pair in product(range(size), repeat=2) if pair != (hidden[g], hidden[h])]
        for i in random.permutation(len(pairs))[: size * size // 4]:
            edges.append((g * size + pairs[i][0], h * size + pairs[i][1]))
    discounts = random.randint(3, size=(groups, size))
    discounts[np.arange(groups), hidden] = 0
    weights = random.randint(heaviest // 4, heaviest + 1, (groups, 1)) - discounts
    return graph_of(weights.clip(1).ravel(), np.array(edges))


def label_graph(cities: CityMap) -> Graph:
    return graph_of(cities.weights(), cities.conflicts())


ERRORS: dict[str, Callable[[str], Iterable[str]]] = {
    "1dc": partial(deletions, 1),
    "2dc": partial(deletions, 2),
    "1tc": partial(transpositions, False),
    "1et": partial(transpositions, True),
    "1zc": lost_ones,
}
CODE_LENGTHS = {"1dc": (7, 8, 9), "2dc": (8,), "1tc": (8, 9), "1et": (8, 9), "1zc": (8, 9)}
DEFINITIONS: dict[str, Callable[[], Graph]] = {
    "world-cities": lambda: label_graph(city_map(6, 50_000)),
    "europe-cities": lambda: label_graph(city_map(5, 50_000, EUROPE)),
    **{
        f"{code}.{2**length}": partial(code_graph, length, ERRORS[code])
        for code, lengths in CODE_LENGTHS.items()
        for length in lengths
    },
    "hamming8-4": partial(distance_graph, range(2**8), 4),
    "hamming10-4": partial(distance_graph, range(2**10), 4),
    "johnson8-4-4": partial(johnson, 8, 4, 4),
    "johnson16-2-4": partial(johnson, 16, 2, 4),
    "planted-30-15": partial(planted, 30, 15, 284, 1),
    "planted-weighted": partial(planted, 200, 6, 1000, 200),
}


def main() -> None:
    for name, build in DEFINITIONS.items():
        graph = build()
        write_graph(instance_from_graph(graph), BUNDLED / f"{name}.graph.xz", "metis")
        print(
            f'name = "{name}", n = {graph.n}, m = {graph.m}, fingerprint = "{fingerprint(graph)}"'
        )


if __name__ == "__main__":
    main()
