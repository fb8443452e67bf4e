"""HtWIS: sequential reduce-and-peel with the cheap rules only between peels.

Gu, Zheng, Cai and Peng, "Towards Computing a Near-Maximum Weighted Independent Set on Massive
Graphs" (KDD 2021). The rules and the dynamic graph are the reducer's; the schedule is HtWIS's:

1. neighbourhood removal, degree one and degree two to a fixpoint;
2. one sweep of each costlier rule, with the cheap ones in between;
3. peeling, with no fold that adds edges. Peeled vertices rejoin where they are free.
"""

from mwis.algorithm import Options, Solution
from mwis.comm.transport import Synchronous
from mwis.graph.partitioned import Graph
from mwis.reductions.reducer import Reducer
from mwis.reductions.rule_sets import Rule, RuleSet
from mwis.solvers.greedy import maximise
from mwis.solvers.reduce_and_peel import greedy_if_hurried

# A V-shape fold removes two edges, so copying a list of up to three adds none on balance.
CHEAP_RULES = RuleSet(rules=0, widest=0, widest_peeling=0, longest_copy_peeling=3)
# The authors' program ends with a second sweep of basic single-edge.
SWEEPS = (
    Rule.BASIC_SINGLE_EDGE,
    Rule.EXTENDED_SINGLE_EDGE,
    Rule.CLIQUE_COVER,
    Rule.BASIC_SINGLE_EDGE,
)


def htwis(graph: Graph, options: Options) -> Solution:
    if hurried := greedy_if_hurried(graph, options):
        return hurried
    reducer = Reducer(graph, CHEAP_RULES, Synchronous(), options)
    reducer.reduce()
    for rule in SWEEPS:
        reducer.sweep(rule)
    kernel = reducer.size()
    reducer.peel()
    return Solution(
        maximise(graph, reducer.lift(), Synchronous()),
        upper_bound=kernel.offset if kernel.n == 0 else None,
        kernel=kernel,
        counters={
            "peel": int(reducer.graph.tally["applied"][Rule.PEEL]),
            "work": reducer.graph.work,
        },
        timed_out=reducer.timed_out,
    )
