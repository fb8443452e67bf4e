"""The names of the rules, and which of them each rule set uses."""

from dataclasses import dataclass, replace
from enum import IntEnum


class Rule(IntEnum):
    DEGREE_ONE = 0
    MOVE = 1
    NEIGHBOURHOOD_REMOVAL = 2
    SIMPLICIAL_VERTEX = 3
    WEIGHT_TRANSFER = 4
    V_SHAPE = 5
    BORDER_V_SHAPE = 6
    DOMINATION = 7
    BASIC_SINGLE_EDGE = 8
    EXTENDED_SINGLE_EDGE = 9
    NEIGHBOURHOOD_FOLDING = 10
    HEAVY_VERTEX = 11
    GENERALISED_FOLDING = 12
    CLIQUE_COVER = 13
    TWIN = 14
    FUNNEL = 15
    DESK = 16
    UNCONFINED = 17
    STRUCTION = 18
    LIGHT_V_SHAPE = 19
    GROWING_STRUCTION = 20
    CRITICAL_SET = 21
    # Not rules, but they remove vertices and cost work too.
    BORDER_UPDATE = 22
    PEEL = 23


def mask_of(*rules: Rule) -> int:
    return sum(1 << rule for rule in rules)


@dataclass(frozen=True)
class RuleSet:
    """Rules beyond those for degrees up to two and neighbourhood removal, which are always on.

    The limits keep hubs from making any rule quadratic.
    """

    rules: int
    widest: int  # the largest degree at which the rules that read a neighbourhood are tested
    widest_peeling: int  # the same, between peels
    longest_copy: int = 64  # the longest list that a fold may copy
    longest_copy_peeling: int = 16
    largest_subproblem: int = 10
    retested: int = 24  # above this degree, a vertex is tested again only after losing a ninth
    # For the strong rules:
    widest_struction: int = 32
    most_new_edges: int = 32  # that a struction may add for each vertex that it removes
    allowance: int = 1 << 33  # of work for a rank, against which a rule's yield is judged
    keeps_unit_weights: bool = False

    def has(self, *rules: Rule) -> bool:
        return bool(self.rules & mask_of(*rules))


SINGLE_EDGE = mask_of(Rule.DOMINATION, Rule.BASIC_SINGLE_EDGE, Rule.EXTENDED_SINGLE_EDGE)
SIMPLICIAL = mask_of(Rule.SIMPLICIAL_VERTEX, Rule.WEIGHT_TRANSFER)
SUBPROBLEM = mask_of(Rule.NEIGHBOURHOOD_FOLDING, Rule.HEAVY_VERTEX, Rule.GENERALISED_FOLDING)
STRONG_RULES = (
    Rule.TWIN,
    Rule.FUNNEL,
    Rule.DESK,
    Rule.UNCONFINED,
    Rule.STRUCTION,
    Rule.LIGHT_V_SHAPE,
    Rule.GROWING_STRUCTION,
    Rule.CRITICAL_SET,
)
ANY_DEGREE = 1 << 16

PAPER = RuleSet(
    rules=SIMPLICIAL | SINGLE_EDGE | SUBPROBLEM | mask_of(Rule.BORDER_V_SHAPE),
    widest=ANY_DEGREE,
    widest_peeling=12,
)
FAST = replace(
    PAPER, rules=SIMPLICIAL | SINGLE_EDGE, widest=32, widest_peeling=0, longest_copy_peeling=6
)
STRONG = replace(
    PAPER, rules=PAPER.rules | mask_of(*STRONG_RULES), largest_subproblem=16, retested=128
)
# On one rank these keep unit weights at 1, as an unweighted local search needs.
KERMIS = RuleSet(
    rules=mask_of(Rule.TWIN, Rule.FUNNEL, Rule.DESK, Rule.UNCONFINED, Rule.CRITICAL_SET),
    widest=0,
    widest_peeling=0,
    keeps_unit_weights=True,
    allowance=1 << 35,
)

BY_NAME = {"fast": FAST, "paper": PAPER, "strong": STRONG}
