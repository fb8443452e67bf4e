import csv
import json
import re
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest
from matplotlib.figure import Figure
from rich.console import Console

from mwis.compare.drawing import styles_for
from mwis.compare.folder import REPORT_FILES, is_ours
from mwis.compare.plots import median_history, proofs_against_time
from mwis.compare.publishing import PLOTS
from mwis.compare.results import read_rows
from mwis.compare.statistics import Comparison
from tests.cli.invoke import invoke

# Written by the first release. It must open for ever, so it is never regenerated.
FORMAT_1 = Path(__file__).parent / "format-1"


def row(graph, algorithm, weight, seconds, **changes):
    return {
        "format": 1,
        "graph": graph,
        "input": {},
        "algorithm": algorithm,
        "ranks": 1,
        "processes": 1,
        "seed": 0,
        "time_limit": None,
        "options": {},
        "command": None,
        "status": "ok" if weight is not None else "crash",
        "n": 10,
        "m": 20,
        "weight": weight,
        "seconds": {"solve": seconds},
        "versions": {},
        "machine": {"processor": "some", "cores": 2, "memory_bytes": 2**30, "system": "any"},
    } | changes


def report_of(folder, *rows):
    (folder / "results.jsonl").write_text("".join(json.dumps(row) + "\n" for row in rows))
    return invoke("report", folder)


def test_a_folder_of_format_1_opens(tmp_path):
    shutil.copytree(FORMAT_1, tmp_path, dirs_exist_ok=True)
    done = invoke("report", tmp_path)
    assert done.status == 0, done.stderr
    assert "Speed-up is over ga" in done.stdout
    page = (tmp_path / "report.html").read_text()
    assert {f"{name}.svg" for name in PLOTS} < REPORT_FILES.keys()
    assert all(is_ours(path) for path in tmp_path.iterdir() if path.name != "results.jsonl")
    for name in PLOTS.keys() - {"proven"}:
        assert f"<figure id={name}><svg" in page
        assert "rnpa" in "".join(ElementTree.parse(tmp_path / f"{name}.svg").getroot().itertext())
    assert not re.findall(r'(?:src|href)="[^#]|url\([^#]|<script|<link', page)
    with (tmp_path / "results.csv").open() as file:
        weights = [line["weight"] for line in csv.DictReader(file)]
    assert weights == [str(row["weight"] or "") for row in read_rows(FORMAT_1)]


def test_means_gaps_speed_ups_and_the_pareto_front():
    comparison = Comparison(
        [
            row("a", "htwis", 100, 8),
            row("b", "htwis", 10, 2),
            *(row("a", "quick", w, t, seed=w) for w, t in [(70, 1), (71, 2), (102, 60)]),
            row("b", "quick", 10, 0.125),
            row("a", "poor", 50, 9, ranks=4),
            row("b", "poor", 5, 9, ranks=4),
            row("a", "frail", 99, 0.01),
            row("b", "frail", None, None),
        ]
    )
    quick = next(cell for cell in comparison.cells if cell.algorithm == "quick")
    assert (quick.weight, quick.seconds, quick.speed_up, quick.quality) == (81, 2, 4, 81 / 102)
    assert [(s.algorithm, s.seconds) for s in comparison.standings] == [
        ("htwis", pytest.approx(4)),
        ("quick", pytest.approx(0.5)),
        ("poor", pytest.approx(9)),
        ("frail", pytest.approx(0.01)),
    ]
    assert [standing.algorithm for standing in comparison.pareto_front] == ["quick", "htwis"]
    assert [cell.notes for cell in comparison.cells[-2:]] == [
        ["more ranks than cores"],
        ["crash 1/1"],
    ]


def test_convergence_follows_the_median_seed():
    traces = [[[1, 900], [2, 996]], [[3, 950], [4, 1000]], [[0.5, 800]]]
    rows = [row("a", "x", t[-1][1], 5, trace=t, seed=i) for i, t in enumerate(traces)]
    (cell,) = Comparison(rows).cells
    assert cell.seconds_to_good == 4
    assert median_history(cell) == ([1, 3, 4, 5], pytest.approx([20, 5, 0.4, 0.4]))


def test_a_graph_counts_as_proven_from_the_median_seeds_proof():
    proofs = {"a": [1, 3, None], "b": [0.5, None, None], "c": [2, 2, 9]}
    rows = [
        row(graph, "x", 5, seconds or 10, seed=seed, optimal=bool(seconds))
        for graph, times in proofs.items()
        for seed, seconds in enumerate(times)
    ]
    comparison = Comparison([*rows, row("a", "y", 5, 1)])
    assert [standing.proven for standing in comparison.standings] == [2, 0]
    figure = proofs_against_time(comparison, styles_for("xy"))
    (line,) = figure.axes[0].lines
    assert line.get_xydata().tolist() == [[2, 0], [2, 1], [3, 2], [10, 2]]


def test_a_proof_that_another_run_refutes_counts_for_nothing():
    comparison = Comparison([row("a", "x", 5, 1, optimal=True, upper_bound=5), row("a", "y", 6, 1)])
    wrong = comparison.cells[0]
    assert (wrong.notes, wrong.seconds_to_proof) == (["false bound"], None)
    assert not wrong.case.optimal


def test_a_report_deletes_its_own_outdated_plots_and_no_others(tmp_path, monkeypatch):
    plots = {name: PLOTS[name] for name in ("proven", "kernels")}
    monkeypatch.setattr("mwis.compare.publishing.PLOTS", plots)
    Figure((9.6, 3)).savefig(tmp_path / "kernels.svg")
    assert report_of(tmp_path, row("a", "x", 1, 1, optimal=True)).status == 0
    assert (tmp_path / "proven.svg").exists()
    assert report_of(tmp_path, row("a", "x", 1, 1)).status == 0
    assert [path.name for path in tmp_path.glob("*.svg")] == ["kernels.svg"]


@pytest.mark.parametrize("name", ["table.csv", "summary.md", "report.html", "settings.json"])
def test_a_report_overwrites_no_file_of_the_user(tmp_path, monkeypatch, name):
    monkeypatch.setattr("mwis.compare.publishing.PLOTS", {})
    (tmp_path / name).write_text('{"baseline": "x", "mine": 1}')
    report_of(tmp_path, row("a", "x", 1, 1))
    done = invoke("report", tmp_path, "--baseline=x")
    assert done.status == 2 and name in done.stderr
    assert (tmp_path / name).read_text() == '{"baseline": "x", "mine": 1}'


def test_runs_that_differ_are_never_averaged_together():
    comparison = Comparison(
        [
            row("x/g", "arw", 1, 1, time_limit=1.0),
            row("x/g", "arw", 1, 1, time_limit=2.0),
            row("y/g", "rnpa", 1, 1, options={"rules": "fast"}),
            row("y/h", "rnpa", 1, 1),
            row("y/h", "rnpa", 1, 1, input={"weights": "unit"}),
        ]
    )
    assert [(cell.case.name, cell.algorithm) for cell in comparison.cells] == [
        ("x/g", "arw time-limit=1.0"),
        ("x/g", "arw time-limit=2.0"),
        ("y/g", "rnpa rules=fast"),
        ("h", "rnpa"),
        ("h weights=unit", "rnpa"),
    ]


def test_names_stay_text_everywhere(tmp_path):
    graph, algorithm = "=1+1 <b> [red] $\\x$ |\x1b[2J", "_<i>&%"
    done = report_of(tmp_path, row(graph, algorithm, 5, 1, trace=[[0.5, 4]]))
    assert done.status == 0, done.stderr
    assert "[red]" in done.stdout and "\x1b" not in done.stdout
    page = (tmp_path / "report.html").read_text()
    assert "<i>" not in page and "=1+1 <b>" not in page and "=1+1 &lt;b&gt;" in page
    drawn = "".join(ElementTree.parse(tmp_path / "convergence.svg").getroot().itertext())
    assert "$\\x$" in drawn and algorithm in drawn
    for name in ("table.csv", "results.csv"):
        assert "'=1+1" in (tmp_path / name).read_text()
    assert r"\<b\> \[red\] \$\\x\$ \|" in (tmp_path / "table.md").read_text()
    assert r"\_\textless{}i\textgreater{}\&\%" in (tmp_path / "table.tex").read_text()


@pytest.mark.parametrize(
    "only", [row("a", "x", None, None, n=None, m=None), row("a", "x", 0, 0, n=0, m=0)]
)
def test_a_report_of_nothing_but_a_failure_or_an_empty_graph(tmp_path, only):
    done = report_of(tmp_path, only)
    assert done.status == 0, done.stderr
    assert ("Failed runs" in (tmp_path / "report.html").read_text()) == (only["weight"] is None)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([], "no finished run"),
        ([[1, 2]], "line 1: this is not a result"),
        ([row("a", "x", 1, 1), {"format": 1}], "line 2: the result lacks"),
        ([row("a", "x", 1, 1, format=2)], "newer release"),
    ],
)
def test_a_damaged_folder_is_refused_with_its_cause(tmp_path, rows, cause):
    done = report_of(tmp_path, *rows)
    assert done.status == 2 and cause in done.stderr


def test_a_narrow_terminal_gets_footnotes(tmp_path, monkeypatch):
    monkeypatch.setattr("mwis.compare.publishing.PLOTS", {})
    monkeypatch.setattr("mwis.cli.tables.console", lambda: Console(width=60))
    done = report_of(tmp_path, row("g", "x", 1, 1, ranks=4, ignores_weights=True))
    assert "  ab\na: ignores weights; b: more ranks than cores" in done.stdout
