"""Descriptions of the solvers of other projects, which the `peers` extra installs."""

from mwis.algorithm import Algorithm, ThreadedAlgorithm


def from_chszlablib(
    kind: type[Algorithm], name: str, function: str, summary: str, weighted: bool = True
) -> Algorithm:
    path = f"mwis.baselines.peers.chszlab:{function}"
    return kind(
        name, f"Peer: {summary}", path, weighted, default_time_limit=10, requires="chszlablib"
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
)
