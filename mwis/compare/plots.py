"""The plots of a comparison. Each gives None where the results hold nothing for it."""

from collections.abc import Callable, Iterable

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from mwis.compare.drawing import (
    BAND,
    Styles,
    add_legend,
    gap_axis,
    panels,
    plain_log_ticks,
    rank_axis,
    time_axis,
    wrapped,
    write_beside,
)
from mwis.compare.markup import significant
from mwis.compare.statistics import GOOD_SHARE, Cell, Comparison, geometric_mean, grouped

ROW_HEIGHT = 0.21  # inches


def gap_of(quality: float | None) -> float:
    return 100 * (1 - (quality or 0))


def solved(cells: Iterable[Cell]) -> list[Cell]:
    return [cell for cell in cells if cell.measured]


def by_algorithm(cells: Iterable[Cell]) -> dict[str, list[Cell]]:
    """Each algorithm's cells, by rank count."""
    ordered = grouped(cells, lambda cell: cell.algorithm).items()
    return {name: sorted(found, key=lambda cell: cell.ranks) for name, found in ordered}


def on_most_ranks(cells: Iterable[Cell]) -> list[Cell]:
    return [found[-1] for found in by_algorithm(cells).values()]


def quality_against_time(comparison: Comparison, styles: Styles) -> Figure | None:
    standings = sorted((s for s in comparison.standings if s.solved), key=lambda s: s.ranks)
    if not standings:
        return None
    figure, (panel,) = panels([""], 4.8, len(styles))
    for name, found in grouped(standings, lambda standing: standing.algorithm).items():
        points = [(standing.seconds or 0, gap_of(standing.quality)) for standing in found]
        panel.plot(*zip(*points, strict=True), **styles[name], markersize=0)
        for standing, point in zip(found, points, strict=True):
            fill = "full" if standing.solved == len(comparison.sources) else "none"
            panel.plot(*point, **styles[name], markersize=7, fillstyle=fill)
            if standing.ranks > 1:
                write_beside(panel, str(standing.ranks), point, (5, -10), styles[name]["color"])
    front = [(s.seconds or 0, gap_of(s.quality)) for s in comparison.pareto_front]
    if len(front) > 1:
        panel.step(*zip(*front, strict=True), where="post", zorder=1, **BAND)
    time_axis(panel, "seconds, geometric mean")
    gap_axis(panel, [gap_of(standing.quality) for standing in standings])
    shown = [standing.algorithm for standing in standings] + ["Pareto front"] * (len(front) > 1)
    add_legend(figure, styles | {"Pareto front": BAND}, shown)
    return figure


def performance_profiles(comparison: Comparison, styles: Styles) -> Figure | None:
    gaps: dict[str, list[float]] = {}
    slowdowns: dict[str, list[float]] = {}
    cases = [cells for case, cells in comparison.cases.items() if case.source in comparison.sources]
    for cells in cases:
        rivals = solved(on_most_ranks(cells))
        for cell in rivals:
            fastest = min(rival.seconds or 0 for rival in rivals)
            gaps.setdefault(cell.algorithm, []).append(max(0, gap_of(cell.quality)))
            slowdowns.setdefault(cell.algorithm, []).append((cell.seconds or 0) / fastest)
    if not gaps:
        return None
    figure, (left, right) = panels(["Weight", "Time"], 3.8, len(gaps))
    for panel, values, start, least in ((left, gaps, 0, 0.1), (right, slowdowns, 1, 3)):
        end = 2 * max(least, *map(max, values.values()))
        for name, found in values.items():
            shares = np.arange(len(found) + 1) / len(cases)
            steps = [start, *sorted(found), end], [*shares, shares[-1]]
            marks = slice(1, -1, 1 + len(found) // 8)
            panel.step(*steps, where="post", markevery=marks, markersize=5, **styles[name])
        panel.set_ylim(-0.03, 1.03)
        panel.yaxis.set_major_formatter(PercentFormatter(1))
    gap_axis(left, [gap for found in gaps.values() for gap in found], upright=False)
    left.set_ylabel("share of the graphs")
    right.set(xscale="log", xlim=(0.9, end), xlabel="within this factor of the fastest")
    plain_log_ticks(right.xaxis)
    add_legend(figure, styles, gaps)
    return figure


def median_history(cell: Cell) -> tuple[list[float], list[float]]:
    """Times, and the median seed's gap from each on."""
    moments = np.unique([at for history in cell.histories for at, _ in history])
    shares = []
    for history in cell.histories:
        times, values = np.array(sorted(history)).T
        shares.append(np.append(-np.inf, values)[np.searchsorted(times, moments, side="right")])
    median = np.sort(shares, axis=0)[len(shares) // 2]
    changes = median > np.append(-np.inf, median[:-1])
    changes[-1] = True
    return moments[changes].tolist(), [gap_of(share) for share in median[changes]]


def convergence(comparison: Comparison, styles: Styles) -> Figure | None:
    shown = {
        case.name: solved(on_most_ranks(cells))
        for case, cells in comparison.cases.items()
        if any(row.get("trace") for cell in cells for row in cell.measured)
    }
    if not shown:
        return None
    figure, axes = panels(list(shown), 3.6, len(styles))
    for panel, cells in zip(axes, shown.values(), strict=True):
        seen = []
        for cell in cells:
            times, gaps = median_history(cell)
            if max(map(len, cell.histories)) == 1:
                times, gaps = [cell.seconds or 0], [gap_of(cell.quality)]
            panel.step(times, gaps, where="post", markevery=[-1], **styles[cell.algorithm])
            seen += gaps
        time_axis(panel)
        gap_axis(panel, seen)
    add_legend(figure, styles, (cell.algorithm for cells in shown.values() for cell in cells))
    return figure


def ranked_panels(
    comparison: Comparison, styles: Styles, value: Callable[[Cell], float | None], unit: str
) -> Figure | None:
    """For each graph, a labelled dot for each cell that has the value, the least on top."""
    shown = {
        case.name: sorted(found, key=lambda cell: value(cell) or 0)
        for case, cells in comparison.cases.items()
        if (found := [cell for cell in cells if value(cell) is not None])
    }
    if not shown:
        return None
    figure, axes = panels(list(shown), 1 + ROW_HEIGHT * max(map(len, shown.values())))
    several = any(cell.ranks > 1 for cell in comparison.cells)
    for panel, cells in zip(axes, shown.values(), strict=True):
        for i, cell in enumerate(cells):
            x = value(cell) or 0
            panel.plot([x], [i], clip_on=False, **styles[cell.algorithm])
            write_beside(panel, significant(x) + unit, (x, i), (7, -3))
        names = [wrapped(c.algorithm, 40) + f", {c.ranks}" * several for c in cells]
        panel.set_yticks(range(len(cells)), names)
        panel.set_ylim(len(cells) - 0.3, -0.7)
        panel.grid(False, axis="y")
    return figure


def time_to_good(comparison: Comparison, styles: Styles) -> Figure | None:
    if not (figure := ranked_panels(comparison, styles, lambda cell: cell.seconds_to_good, " s")):
        return None
    for panel in figure.axes:
        time_axis(panel, f"seconds to {GOOD_SHARE:.1%} of the best weight", room=0.25)
    return figure


def proofs_against_time(comparison: Comparison, styles: Styles) -> Figure | None:
    cases = [cells for case, cells in comparison.cases.items() if case.source in comparison.sources]
    cells = [cell for found in cases for cell in solved(on_most_ranks(found))]
    proofs = {
        name: times
        for name, found in by_algorithm(cells).items()
        if (times := sorted(filter(None, (cell.seconds_to_proof for cell in found))))
    }
    if not proofs:
        return None
    figure, (panel,) = panels([""], 3.8, len(proofs))
    end = max(max(cell.seconds or 0 for cell in cells), *map(max, proofs.values()))
    for name, times in proofs.items():
        steps = [times[0], *times, end], [*range(len(times) + 1), len(times)]
        marks = slice(1, -1, 1 + len(times) // 20)
        panel.step(*steps, where="post", markevery=marks, markersize=5, **styles[name])
    time_axis(panel)
    panel.set(ylim=(0, 1.04 * len(cases)), ylabel=f"graphs proven optimal, of {len(cases)}")
    panel.yaxis.set_major_locator(MaxNLocator(integer=True))
    add_legend(figure, styles, proofs)
    return figure


def kernel_sizes(comparison: Comparison, styles: Styles) -> Figure | None:
    def percent(cell: Cell) -> float | None:
        return None if cell.kernel is None else 100 * cell.kernel

    if not (figure := ranked_panels(comparison, styles, percent, "%")):
        return None
    for panel in figure.axes:
        panel.set(xlim=(0, 1.12 * max(panel.get_xlim()[1], 1)), xlabel="vertices in the kernel")
        panel.xaxis.set_major_formatter(PercentFormatter())
    return figure


def strong_scaling(comparison: Comparison, styles: Styles) -> Figure | None:
    """Over the graphs that an algorithm solved on each of its rank counts."""
    curves = {}
    fixed = [cell for cell in solved(comparison.cells) if not cell.case.per_rank]
    for name, cells in by_algorithm(fixed).items():
        counts = sorted({cell.ranks for cell in cells})
        series = [s for s in grouped(cells, lambda c: c.case).values() if len(s) == len(counts)]
        if len(counts) > 1 and series:
            curves[name] = (counts, series)
    if not curves:
        return None
    figure, (left, right) = panels(
        ["Speed-up over its own fewest ranks", "Weight"], 3.6, len(curves)
    )
    every_count = sorted({count for counts, _ in curves.values() for count in counts})
    left.plot(every_count, np.divide(every_count, every_count[0]), **BAND)
    seen = []
    for name, (counts, series) in curves.items():
        steps = list(zip(*series, strict=True))
        seconds = [geometric_mean(cell.seconds for cell in step) or 0 for step in steps]
        gaps = [gap_of(geometric_mean(cell.quality for cell in step)) for step in steps]
        left.plot(counts, np.divide(seconds[0], seconds), **styles[name])
        right.plot(counts, gaps, **styles[name])
        seen += gaps
    left.set_yscale("log")
    plain_log_ticks(left.yaxis)
    gap_axis(right, seen)
    for panel in (left, right):
        rank_axis(panel, every_count)
    add_legend(figure, styles | {"ideal": BAND}, [*curves, "ideal"])
    return figure


def weak_scaling(comparison: Comparison, styles: Styles) -> Figure | None:
    grown = [
        cell
        for cell in solved(comparison.cells)
        if cell.case.per_rank and cell.case.m and cell.rows[0]["processes"] == cell.ranks
    ]
    if not grown:
        return None
    sources = grouped(grown, lambda cell: cell.case.source)
    figure, axes = panels(list(sources), 3.6, len(styles))
    for panel, cells in zip(axes, sources.values(), strict=True):
        for name, found in by_algorithm(cells).items():
            rates = [(cell.case.m or 0) / (cell.seconds or 1) / 1e6 for cell in found]
            panel.plot([cell.ranks for cell in found], rates, **styles[name])
        panel.set(yscale="log", ylabel="million edges a second")
        low, high = panel.get_ylim()
        panel.set_ylim(low / 1.6, high * 1.6)
        plain_log_ticks(panel.yaxis)
        rank_axis(panel, (cell.ranks for cell in cells))
    add_legend(figure, styles, (cell.algorithm for cell in grown))
    return figure
