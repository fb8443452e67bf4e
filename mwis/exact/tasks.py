"""Tasks: pieces of a component's search, which any rank that holds the component can take up.

A task gives each vertex a role, and asks for the heaviest set that heeds them. Roles speak of the
component as it was given, so a branch is handed over with all that lifting could add to its sets.
A task may therefore hold more sets than its branch did, but never lacks the optimum that it held.
"""

from mwis.arrays import NONE, Int8Array
from mwis.exact.bitsets.state import (
    BRANCHES,
    CANDIDATES,
    NO_BITS,
    ONE_BIT,
    WAITING,
    bit,
    level_row,
)
from mwis.exact.rules import Fold
from mwis.exact.state import Phase, Role, Search
from mwis.exact.undoable import around, between
from mwis.jit import entry, kernel, lowest_bit, popcount
from mwis.relaxation.prices import HEAVIEST

# A task for bitsets has to do without the folds above it, which is costly if there are more.
MOST_FOLDS = 8
# The last branches of a level are its largest, so this share of them is about half of its work.
GIVEN_SHARE = 0.3


@kernel
def sort_by_role(search: Search) -> tuple[int, int, bool]:
    """Put the undecided vertices first; return their end, the weight taken, and any wanted."""
    graph, roles = search.graph, search.roles
    vertices = between(graph, search.low, search.high)
    taken, count, wanted = 0, 0, False
    for v in vertices:
        search.chosen[v] = roles[v] == Role.TAKEN
        if search.chosen[v]:
            taken += graph.vertex[v].weight
            for u in around(graph, v):
                roles[u] = Role.OUT
    for i, v in enumerate(vertices):
        if roles[v] >= Role.FREE:
            wanted |= roles[v] == Role.WANTED
            vertices[i], vertices[count] = vertices[count], v
            count += 1
    return search.low + count, taken, wanted


@kernel
def branch_on_wanted(search: Search) -> None:
    """Make the wanted vertices the branches of a bitset search that has just been started."""
    bitset, low = search.bitset, search.frames[0].low
    root = bitset.levels[0]
    branches = level_row(bitset, 0, BRANCHES, root.words)
    for i in range(root.words):
        branches[i] = NO_BITS
    for item in range(root.item_end - root.first_item):
        v = search.graph.order[low + bitset.vertices[root.first_item + item]]
        if search.roles[v] == Role.WANTED:
            branches[item >> 6] |= bit(item)
    for i in range(root.words):
        level_row(bitset, 0, WAITING, root.words)[i] = branches[i]


@kernel
def describe_outside(search: Search, depth: int, roles: Int8Array) -> int:
    """Set roles as if the frame's own vertices were out; return the number of folds above it."""
    frame, folds = search.frames[depth], 0
    for v in between(search.graph, search.low, search.high):
        roles[v] = Role.TAKEN if search.chosen[v] else Role.OUT
    for v in between(search.graph, frame.low, frame.high):
        roles[v] = Role.OUT
    for i in range(frame.first_step):
        step = search.rules.steps[i]
        roles[step.vertex] = Role.TAKEN if step.fold == Fold.NONE else Role.FREE
        folds += step.fold != Fold.NONE
        # A follower that outlives its fold is in an optimum only where it is chosen itself.
        if step.fold == Fold.MERGE:
            roles[step.follower] = Role.FREE
    return folds


@kernel
def give_from_level(search: Search, depth: int, roles: Int8Array) -> bool:
    """Give away the last waiting branches of a bitset level, which then does without them."""
    bitset, low, order = search.bitset, search.frames[search.depth].low, search.graph.order
    level = bitset.levels[depth]
    waiting, count = level_row(bitset, depth, WAITING, level.words), 0
    for word in waiting:
        count += popcount(word)
    if count == 0:
        return False
    kept = count - 1 - int(GIVEN_SHARE * count)
    for above in range(depth):
        roles[order[low + bitset.levels[above].vertex]] = Role.TAKEN
    candidates = level_row(bitset, depth, CANDIDATES, level.words)
    for i, word in enumerate(candidates):
        while word:
            item = 64 * i + lowest_bit(word)
            word &= word - ONE_BIT
            v = order[low + bitset.vertices[level.first_item + item]]
            roles[v] = Role.FREE
            if waiting[i] & bit(item):
                kept -= 1
                if kept < 0:
                    roles[v] = Role.WANTED
                    waiting[i] ^= bit(item)
                    candidates[i] ^= bit(item)
    return True


@entry
def give_task(search: Search, roles: Int8Array) -> int:
    """Take the pending work nearest the root off the stack; return a bound for it, or NONE."""
    bound = HEAVIEST
    for depth in range(search.depth + 1):
        frame = search.frames[depth]
        if not frame.last:
            break
        if depth > 0:
            bound = min(bound, search.frames[depth - 1].base + search.frames[depth - 1].total)
        if frame.phase == Phase.BITSET:
            if describe_outside(search, depth, roles) <= MOST_FOLDS:
                for level in range(search.bitset.depth):
                    if give_from_level(search, level, roles):
                        return bound
        elif frame.pivot != NONE and frame.branches_left == 1 and frame.phase != Phase.BRANCH:
            describe_outside(search, depth, roles)
            for v in between(search.graph, frame.low, frame.high):
                roles[v] = Role.OUT if v == frame.pivot else Role.FREE
            frame.branches_left = 0
            frame.foreseen = 0  # its cost says nothing now
            return bound
    return NONE
