"""Descriptions of the solvers."""

from mwis.algorithm import Algorithm

CLIQUES = "mwis.solvers.cliques:heaviest_clique"
TINY = "mwis.solvers.tiny:tiny"


def solver(name: str, function: str, summary: str) -> Algorithm:
    return Algorithm(name, summary, f"mwis.solvers.{function}", distributed=True)


AUTO = Algorithm(
    "auto",
    "Reduce, solve exactly where possible, search the rest; gives an upper bound",
    "mwis.solvers.auto:auto",
    distributed=True,
    anytime=True,
    default_time_limit=10,
    on_sets="mwis.solvers.packing:auto_on_sets",
    on_complement=CLIQUES,
    repairs_initial=True,
    on_tiny=TINY,
)
ALGORITHMS = (
    AUTO,
    Algorithm(
        "exact",
        "Branch-and-reduce; at the time limit, the best set and an upper bound",
        "mwis.solvers.exact:exact",
        distributed=True,
        anytime=True,
        on_complement=CLIQUES,
        on_tiny=TINY,
    ),
    solver("rnpa", "reduce_and_peel:rnpa", "Reduce-and-peel, asynchronous"),
    solver("rnps", "reduce_and_peel:rnps", "Reduce-and-peel, synchronous"),
    solver("rga", "reduce_and_greedy:rga", "Reduce-and-greedy, asynchronous"),
    solver("rgs", "reduce_and_greedy:rgs", "Reduce-and-greedy, synchronous"),
    solver("ga", "greedy:ga", "Distributed greedy, asynchronous"),
    solver("gs", "greedy:gs", "Distributed greedy, synchronous"),
)
