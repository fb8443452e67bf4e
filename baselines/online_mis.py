"""OnlineMIS: ARW without the vertices of highest degree, reducing isolated vertices as it goes.

Dahlum, Lamm, Sanders, Schulz, Strash and Werneck, "Accelerating Local Search for the Maximum
Independent Set Problem", §3.3.2.
"""

from mwis.algorithm import Options, Solution
from mwis.baselines.arw import Incumbent, improve
from mwis.baselines.degree_order import cut_high_degrees
from mwis.baselines.isolation import reduce_range
from mwis.baselines.swaps import new_swaps, removed_count
from mwis.graph.partitioned import Graph

VERTICES_PER_SLICE = 1 << 15


def online_mis(graph: Graph, options: Options) -> Solution:
    cut = cut_high_degrees(graph, options, "absolute")
    swaps = new_swaps(graph, options.seed, cut, options.initial)
    cut_count = removed_count(swaps)
    for start in range(0, graph.n, VERTICES_PER_SLICE):
        if options.clock.expired():
            break
        reduce_range(swaps, start, min(start + VERTICES_PER_SLICE, graph.n))
    solution = improve(graph, swaps, Incumbent(graph, options), cut_count=cut_count, online=True)
    solution.counters |= {
        "cut_vertices": cut_count,
        "excluded_vertices": removed_count(swaps) - cut_count,
    }
    return solution
