"""Splitting what a branch has left into parts, its connected components, each with a bound."""

from mwis.exact.state import Phase, Search
from mwis.exact.undoable import around, between
from mwis.jit import kernel, span
from mwis.relaxation.prices import to_weight


@kernel
def collect_part(search: Search, root: int, start: int, mark: int) -> int:
    """Mark the root's component, list it in `reordered` from `start`, and return its end."""
    graph, found = search.graph, search.reordered
    graph.vertex[root].mark = mark
    found[start] = root
    end = start + 1
    while start < end:
        for u in around(graph, found[start]):
            if graph.vertex[u].mark != mark:
                graph.vertex[u].mark = mark
                found[end] = u
                end += 1
        start += 1
    return end


@kernel
def push_part(search: Search, start: int, end: int) -> None:
    """Bound the part reordered[start:end], and stack it below the smaller ones."""
    frame, lp = search.frames[search.depth], search.lp
    vertices = span(search.reordered, start, end - start)
    relaxed = search.relaxed_count > 0
    bound = units = 0
    for v in vertices:
        bound += search.graph.vertex[v].weight
        units += lp.portions[v] if relaxed else 0
    place = search.part_end
    search.part_end += 1
    if end - start > search.small:
        while place > frame.first_part:
            above = search.parts[place - 1]
            if above.high - above.low >= end - start:
                break
            search.parts[place] = above
            place -= 1
    part = search.parts[place]
    part.low = frame.low + start
    part.high = frame.low + end
    part.bound = min(bound, to_weight(lp, units)) if relaxed else bound
    frame.total += part.bound


@kernel
def split(search: Search) -> None:
    """Sort the frame's vertices into parts, with the removed ones last."""
    frame, graph = search.frames[search.depth], search.graph
    frame.phase = Phase.PARTS
    frame.total = search.rules.offset
    vertices = between(graph, frame.low, frame.high)
    graph.last_mark += 1
    start, first_removed = 0, len(vertices)
    for v in vertices:
        search.chosen[v] = False
        if graph.vertex[v].weight == 0:
            first_removed -= 1
            search.reordered[first_removed] = v
        elif graph.vertex[v].mark != graph.last_mark:
            end = collect_part(search, v, start, graph.last_mark)
            push_part(search, start, end)
            start = end
    for i in range(len(vertices)):
        vertices[i] = search.reordered[i]
