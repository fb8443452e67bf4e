"""Changes that are kept only if they leave fewer vertices."""

from mwis.arrays import Int64Array
from mwis.jit import Struct, kernel
from mwis.reductions.rule_sets import Rule
from mwis.reductions.state import DynamicGraph, Flag


class Checkpoint(Struct):
    rule: Rule = Rule.GROWING_STRUCTION  # the one that opened the trial
    size: int = 0
    live: int = 0
    offset: int = 0
    steps: int = 0
    posted: int = 0
    queue_size: Int64Array


@kernel
def begin_trial(graph: DynamicGraph, checkpoint: Checkpoint, rule: Rule) -> None:
    """Only with no rule queued: a trial may pop nothing that it has not pushed."""
    checkpoint.rule = rule
    checkpoint.size, checkpoint.live, checkpoint.offset = graph.size, graph.live, graph.offset
    checkpoint.steps, checkpoint.posted = graph.trail.length, graph.border.posted
    for queue in range(len(graph.queue_size)):
        checkpoint.queue_size[queue] = graph.queue_size[queue]
    graph.on_trial, graph.trial_edges_start, graph.journal_length = True, graph.edges_end, 0


@kernel
def keep_trial(graph: DynamicGraph) -> None:
    graph.on_trial = False
    for v in graph.journal_ids[: graph.journal_length]:
        graph.vertex[v].flags &= ~Flag.SAVED.value


@kernel
def undo_trial(graph: DynamicGraph, checkpoint: Checkpoint) -> None:
    graph.on_trial = False
    for i in range(graph.journal_length):
        graph.vertex[graph.journal_ids[i]] = graph.journal[i]
    graph.size, graph.live, graph.offset = checkpoint.size, checkpoint.live, checkpoint.offset
    graph.trail.length, graph.border.posted = checkpoint.steps, checkpoint.posted
    graph.edges_end = graph.trial_edges_start
    for queue in range(len(graph.queue_size)):
        graph.queue_size[queue] = checkpoint.queue_size[queue]
