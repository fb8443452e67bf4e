"""Descriptions of the solvers of other projects, which the `peers` extra installs."""

from mwis.algorithm import Algorithm, ThreadedAlgorithm


def from_chszlablib(
    kind: type[Algorithm], name: str, function: str, summary: str, weighted: bool = True
) -> Algorithm:
    path = f"mwis.baselines.peers.chszlab:{function}"
    return kind(
        name, f"Peer: {summary}", path, weighted, default_time_limit=10, requires="chszlablib"
    )


def on_cliques(name: str, module: str, summary: str, requires: str) -> Algorithm:
    path = f"mwis.baselines.peers.{module}"
    return ThreadedAlgorithm(
        name,
        f"Peer: {summary}, on a clique formulation",
        f"{path}:on_graph",
        default_time_limit=10,
        requires=requires,
        on_sets=f"{path}:on_sets",
    )


ALGORITHMS = (
    from_chszlablib(ThreadedAlgorithm, "chils", "chils", "concurrent local search (CHILS)"),
    from_chszlablib(
        ThreadedAlgorithm, "learn-and-reduce", "learn_and_reduce", "learned reductions, then CHILS"
    ),
    from_chszlablib(Algorithm, "kamis-online", "online_mis", "KaMIS's OnlineMIS", weighted=False),
    from_chszlablib(Algorithm, "kamis-redumis", "redumis", "KaMIS's ReduMIS", weighted=False),
    from_chszlablib(Algorithm, "kamis-branch-reduce", "branch_reduce", "KaMIS's branch-and-reduce"),
    ThreadedAlgorithm(
        "networkit-luby",
        "Peer: NetworKit's Luby",
        "mwis.baselines.peers.networkit_luby:luby",
        weighted=False,
        requires="networkit",
    ),
    on_cliques("cp-sat", "cp_sat", "CP-SAT of OR-Tools", "ortools"),
    on_cliques("highs", "highs", "HiGHS", "highspy"),
)
