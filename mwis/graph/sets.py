"""Items that conflict where they use the same resource."""

from dataclasses import dataclass

from mwis.arrays import Int32Array, Int64Array
from mwis.comm.communicator import Communicator


@dataclass(frozen=True, eq=False)
class Sets:
    """Every rank holds it all. Item v uses resources[offsets[v] : offsets[v + 1]], ascending."""

    comm: Communicator
    offsets: Int64Array
    resources: Int32Array
    resource_count: int
    weights: Int64Array

    @property
    def n(self) -> int:
        return len(self.weights)
