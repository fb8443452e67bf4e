"""Small problems as plain graphs, as sets beside edges and as complements, with their truth."""

from itertools import combinations

import numpy as np

from mwis.problem.labels import Consecutive
from mwis.reading.assembly import assemble
from mwis.reading.contents import Contents, Uses
from mwis.reading.options import InputOptions
from tests.support import Sample, random_sample

KINDS = ("graph", "sets", "complement")


class Problem:
    """`truth` has every conflict as an edge. Some weights are zero or negative."""

    def __init__(self, kind, seed):
        self.kind, self.seed, self.rng = kind, seed, np.random.default_rng(seed)
        sample = random_sample(seed, largest=12)
        n, edges = sample.n, sample.edges
        signs = self.rng.choice([1, 1, 1, 1, 0, -1] if seed % 3 == 0 else [1], n)
        weights = (signs * sample.weights).astype(int).tolist()
        self.uses, conflicts = [], set(edges)
        if kind == "sets":
            edges = edges[: self.rng.choice([0, 0, 2, 100])]
            self.uses = [(v, int(r)) for v in range(n) for r in self.rng.integers(0, 9, 2) if r < 7]
            pairs = combinations(sorted(self.uses), 2)
            conflicts = {(u, v) for (u, r), (v, s) in pairs if r == s and u != v} | set(edges)
        elif kind == "complement":
            conflicts = set(combinations(range(n), 2)) - conflicts
        self.stated, self.truth = Sample(weights, edges), Sample(weights, sorted(conflicts))

    def instance(self, comm=None):
        contents = Contents(self.stated.graph(comm, self.seed), Consecutive(0))
        if self.kind == "sets":
            vertices, resources = np.array(self.uses, np.int32).reshape(-1, 2).T
            contents.uses = Uses(vertices, resources, "abcdefg")
        return assemble(contents, InputOptions(complement=self.kind == "complement"))

    def flags(self, share):
        return self.rng.random(self.truth.n) < share


def own(instance, flags):
    return flags[instance.graph.first : instance.graph.first + instance.graph.owned]
