"""A rank's block of an undirected, simple, vertex-weighted graph."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mwis.arrays import AnyArray, Int32Array, Int64Array
from mwis.comm.communicator import Communicator


@dataclass(frozen=True, eq=False)
class Graph:
    """Rank r owns the global ids from boundaries[r] up to boundaries[r + 1].

    Local ids number the owned vertices from 0, then the ghosts (other ranks' vertices next to
    them) in the order of their global ids. Only owned vertices have adjacency lists: v's is
    neighbours[offsets[v] : offsets[v + 1]], in local ids. Nobody changes a graph's arrays.
    """

    comm: Communicator
    boundaries: Int64Array
    offsets: Int64Array
    neighbours: Int32Array
    weights: Int64Array  # of owned vertices, then ghosts
    ghost_ids: Int64Array
    m: int  # undirected edges of the whole graph

    @property
    def n(self) -> int:
        """Vertices of the whole graph."""
        return int(self.boundaries[-1])

    @property
    def owned(self) -> int:
        return len(self.offsets) - 1

    @property
    def first(self) -> int:
        """The global id of local vertex 0."""
        return int(self.boundaries[self.comm.rank])

    @property
    def owned_weights(self) -> Int64Array:
        return self.weights[: self.owned]

    @property
    def lower_ghosts_end(self) -> int:
        """Ghosts below this local id belong to lower ranks."""
        return self.owned + int(self.ghost_ids.searchsorted(self.first))

    def degrees(self) -> Int64Array:
        return self.offsets[1:] - self.offsets[:-1]

    def global_ids(self) -> Int64Array:
        """The global id of each local id."""
        return np.concatenate([np.arange(self.first, self.first + self.owned), self.ghost_ids])

    def owners(self, global_ids: AnyArray) -> Int64Array:
        return np.searchsorted(self.boundaries, global_ids, side="right") - 1

    @cached_property
    def ghost_owners(self) -> Int32Array:
        return self.owners(self.ghost_ids).astype(np.int32)

    @cached_property
    def replicas(self) -> tuple[Int32Array, Int64Array]:
        """The owned vertices that each rank has as ghosts, in its order, and their counts."""
        counts = np.diff(np.searchsorted(self.ghost_ids, self.boundaries))
        wanted, counts = self.comm.exchange(self.ghost_ids, counts)
        return (wanted - self.first).astype(np.int32), counts

    def with_ghosts(self, values: AnyArray) -> AnyArray:
        """The halo exchange: a value for each owned vertex, to one for each local id.

        Collective. One rank gets its own array back, not a copy.
        """
        if self.comm.size == 1:
            return values
        vertices, counts = self.replicas
        return np.concatenate([values, self.comm.exchange(values[vertices], counts)[0]])
