"""The files of a result folder that are made from results.jsonl: report.html, tables and plots."""

import json
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template

from matplotlib.figure import Figure

from mwis.compare import plots, tables
from mwis.compare.drawing import Styles, as_svg, look, styles_for
from mwis.compare.folder import REPORT, RESULTS, SETTINGS, is_ours, require_free
from mwis.compare.markup import as_csv, as_html, as_latex, as_markdown
from mwis.compare.results import read_rows
from mwis.compare.statistics import GOOD_SHARE, Comparison
from mwis.errors import InputError
from mwis.system.files import write_text
from mwis.system.text import printable

FORMS = {"csv": as_csv, "md": as_markdown, "tex": as_latex}


@dataclass(frozen=True)
class Plot:
    title: str
    draw: Callable[[Comparison, Styles], Figure | None]
    caption: str
    needs: str = "a finished run"


PLOTS = {
    "quality-time": Plot(
        "Quality against time",
        plots.quality_against_time,
        "Up and to the left is better. A line joins an algorithm's rank counts, which the small "
        "numbers give. A hollow mark lacks some graphs.",
    ),
    "profiles": Plot(
        "Performance profiles",
        plots.performance_profiles,
        "Each algorithm on its most ranks. Up and to the left is better.",
    ),
    "convergence": Plot(
        "Convergence",
        plots.convergence,
        "The median seed's best set over time, on the algorithm's most ranks. A lone mark is an "
        "algorithm that shows only its final set.",
        "an anytime algorithm",
    ),
    "time-to-good": Plot(
        f"Time to {GOOD_SHARE:.1%} of the best",
        plots.time_to_good,
        "The median over the seeds, by algorithm and ranks, of those that get there.",
        "a run that gets there",
    ),
    "proven": Plot(
        "Graphs proven against time",
        plots.proofs_against_time,
        "Up and to the left is better. Each algorithm on its most ranks; a graph counts from the "
        "time of the median seed's proof.",
        "a run that proves its set optimal",
    ),
    "strong-scaling": Plot(
        "Strong scaling",
        plots.strong_scaling,
        "Geometric means over the graphs. A search that uses up its time limit gains weight with "
        "more ranks, not speed.",
        "several rank counts",
    ),
    "weak-scaling": Plot(
        "Weak scaling",
        plots.weak_scaling,
        "The graph grows with the ranks, so that ideally the throughput does too.",
        "a generator spec with sizes per rank, such as rgg2d:N=2^18,M=2^20",
    ),
    "kernels": Plot(
        "Kernel sizes",
        plots.kernel_sizes,
        "What is left when the exact rules first run out, by algorithm and ranks.",
        "an algorithm that reduces",
    ),
}


def open_comparison(folder: Path, baseline: str | None = None) -> Comparison:
    """A baseline that is given is remembered for the folder's later reports."""
    rows = read_rows(folder)
    if not rows:
        raise InputError(f"{folder / RESULTS} holds no finished run")
    if baseline is not None:
        comparison = Comparison(rows, baseline)
        require_free(folder, [SETTINGS])
        write_text(folder / SETTINGS, json.dumps({"baseline": baseline}) + "\n")
        return comparison
    with suppress(OSError, ValueError, LookupError, TypeError):
        return Comparison(rows, str(json.loads((folder / SETTINGS).read_bytes())["baseline"]))
    return Comparison(rows)


def write_report(folder: Path, comparison: Comparison) -> Path:
    drawings = drawn(comparison)
    texts = {f"{name}.svg": svg for name, svg in drawings.items()}
    texts["results.csv"] = as_csv(tables.run_table(comparison.rows))
    summary = tables.summary_table(comparison)
    for name, table in {"summary": summary, "table": tables.cell_table(comparison.cells)}.items():
        for suffix, form in FORMS.items():
            texts[f"{name}.{suffix}"] = form(table)
    failures = tables.failure_table(comparison)
    page = Template(files("mwis.compare").joinpath("report.html").read_text("utf-8"))
    texts[REPORT] = page.substitute(
        runs=len(comparison.rows),
        algorithms=len(comparison.algorithms),
        graphs=len(comparison.cases),
        baseline=text(comparison.baseline),
        summary=as_html(summary.without_empty_columns()),
        plots="\n".join(plot_sections(drawings)),
        cases="\n".join(
            f"<h3>{text(case.name)}</h3>\n<p class=aside>{text(tables.case_facts(case))}</p>\n"
            + as_html(tables.case_table(cells))
            for case, cells in comparison.cases.items()
        ),
        failures=f"<h2>Failed runs</h2>\n{as_html(failures)}" if failures.rows else "",
        setup=as_html(tables.setup_table(comparison)),
    )
    require_free(folder, texts)
    for name, content in texts.items():
        write_text(folder / name, content)
    for name in PLOTS.keys() - drawings:
        if is_ours(outdated := folder / f"{name}.svg"):
            outdated.unlink()
    return folder / REPORT


def text(name: str) -> str:
    return escape(printable(name))


def drawn(comparison: Comparison) -> dict[str, str]:
    """The SVG of each plot that the runs allow."""
    best_first = [standing.algorithm for standing in comparison.standings]
    styles = styles_for(list(dict.fromkeys(best_first + comparison.algorithms)))
    with look():
        figures = ((name, plot.draw(comparison, styles)) for name, plot in PLOTS.items())
        return {name: as_svg(figure) for name, figure in figures if figure}


def plot_sections(drawings: dict[str, str]) -> Iterator[str]:
    absent = []
    for name, plot in PLOTS.items():
        if (svg := drawings.get(name)) is None:
            absent.append(f"<li>{plot.title}: this needs {plot.needs}.</li>")
            continue
        yield (
            f"<h2>{plot.title}</h2>\n<p class=aside>{plot.caption}</p>\n"
            f"<figure id={name}>{svg[svg.index('<svg') :]}</figure>"
        )
    if absent:
        yield f"<h2>Not plotted</h2>\n<ul class=aside>{''.join(absent)}</ul>"
