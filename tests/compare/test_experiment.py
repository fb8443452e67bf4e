import errno
import json
import shlex
import signal
import subprocess
import sys

import psutil
import pytest

from mwis.compare.experiment import open_experiment
from mwis.compare.plan import Job, cross, parse_variant
from mwis.compare.results import read_rows
from mwis.datasets.known import open_with_facts
from mwis.running.registry import algorithms
from tests.cli.invoke import invoke
from tests.cli.processes import BIN, all_ended, wait_until

#  1 - 2 - 3, with weights 2, 3, 2
PATH = "3 2 10\n2 2\n3 1 3\n2 2\n"


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "path.graph").write_text(PATH)
    monkeypatch.setattr("mwis.compare.publishing.PLOTS", {})  # slow, and tested on their own


@pytest.fixture
def plugin(tmp_path, monkeypatch):
    package = tmp_path / "site" / "faulty-1.dist-info"
    package.mkdir(parents=True)
    (package / "METADATA").write_text("Name: faulty\nVersion: 1\n")
    points = "[mwis.algorithms]\nfaulty = tests.compare.plugin:ALGORITHMS\n"
    (package / "entry_points.txt").write_text(points)
    monkeypatch.syspath_prepend(package.parent)
    algorithms.cache_clear()
    yield
    algorithms.cache_clear()


def shell(name, script):
    return f"--command={name}=sh -c {shlex.quote(script)} {{graph}} {{solution}} {{seed}}"


def rows_in(folder):
    return read_rows(folder / "mwis-results")


def test_a_comparison_records_every_run_and_reports(tmp_path):
    arguments = ["1dc.128", "gnm:N=200", "--algos=ga:rating=weight,greedy", "--ranks=1,2"]
    done = invoke("compare", *arguments, "--seeds=2")
    assert done.status == 0, done.stderr
    rows = rows_in(tmp_path)
    assert len(rows) == 2 * 3 * 2 and all(r["status"] == "ok" and r["maximal"] for r in rows)
    code, grown = rows[:6], rows[6:]
    assert {(row["best_known"]["value"], row["fingerprint"]) for row in code} == {
        (16, "ec8fae0ecaed5b6e")
    }
    assert all(row["n"] == 200 * row["ranks"] for row in grown)
    assert all(row["ignores_weights"] == (row["algorithm"] == "greedy") for row in grown)
    assert rows[0]["options"] == {"rating": "weight"}
    assert rows[0]["machine"]["cores"] >= 1 and "numba" in rows[0]["versions"]
    assert "optimum 16" in done.stdout and "ignores weights" in done.stdout
    assert "gnm:N=200 × 2" in (tmp_path / "mwis-results/report.html").read_text()


def test_sets_are_compared_as_they_are(tmp_path, plugin):
    (tmp_path / "wide.sets").write_text("5 shared\n" * 100_000)
    arguments = ["wide.sets", "--format=sets", "--algos=first_item", "--seeds=1"]
    done = invoke("compare", *arguments)
    assert "100,000 vertices, best found 5; read as" in done.stdout, done.stderr
    (row,) = rows_in(tmp_path)
    assert row["m"] is None and row["maximal"] and row["peak_memory_bytes"] < 2**30


def test_chosen_columns_identify_a_graph_when_it_is_resumed(tmp_path):
    (tmp_path / "t.csv").write_text("id,a,b\n1,x,y\n2,y,z\n")
    arguments = ["compare", "t.csv", "--columns=a,b", "--algos=greedy", "--seeds=1"]
    assert "columns=a,b" in invoke(*arguments).stdout
    (tmp_path / "t.csv").write_text("id,a,b\n1,x,y\n2,y,w\n3,w,x\n")
    assert "no longer the graph" in invoke(*arguments).stderr


def test_failures_become_rows_and_the_rest_go_on(tmp_path, plugin):
    arguments = ["compare", "path.graph", "--ranks=1", "--seeds=1"]
    assert invoke(*arguments, "--algos=hangs", "--timeout=0.3").status == 1
    done = invoke(*arguments, "--algos=everything,dies,hungry,first_vertex")
    assert done.status == 0, done.stderr
    rows = rows_in(tmp_path)
    assert [row["status"] for row in rows] == ["timeout", "invalid", "crash", "ok", "ok"]
    assert "adjacent" in rows[1]["error"] and rows[1]["weight"] is None
    assert "not maximal" in done.stdout and "chatter" not in done.stdout
    if sys.platform == "linux":
        assert rows[4]["working_memory_bytes"] < 2**24 < 2**27 < rows[3]["working_memory_bytes"]


def test_outside_commands_are_checked_and_may_time_themselves(tmp_path):
    done = invoke(
        "compare",
        "path.graph",
        "--algos=",
        "--seeds=1",
        shell(
            "labels", 'cp "$0" seen; printf "1\\n3\\n" > "$1"; echo \'{"seconds": 7, "weight": 9}\''
        ),
        shell("flags", 'printf "0\\n1\\n0\\n" > "$1"'),
        "--command=claims=sh -c 'echo \"$1\"' {graph} '{\"weight\": 5}'",
        shell("mute", "true"),
        shell("fails", "echo no licence >&2; exit 3"),
    )
    assert done.status == 0, done.stderr
    rows = rows_in(tmp_path)
    assert [(row["status"], row["weight"]) for row in rows] == [
        ("ok", 4),
        ("ok", 3),
        ("unchecked", 5),
        ("invalid", None),
        ("crash", None),
    ]
    assert rows[0]["seconds"]["solve"] == 7 and "status 3. no licence" in rows[4]["error"]
    assert (tmp_path / "seen").read_text() == PATH
    assert "best found 4" in done.stdout


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_a_stopped_comparison_loses_and_repeats_nothing(tmp_path, stop):
    script = (
        'echo 2 > "$1"; echo $2 >> calls; '
        "if [ $2 = 2 ] && [ ! -e pid ]; then echo $$ > new; mv new pid; exec sleep 60; fi"
    )
    arguments = ["compare", "path.graph", "--algos=", "--seeds=4", shell("slow", script)]
    with subprocess.Popen([sys.executable, "-m", "mwis", *arguments]) as process:
        wait_until(lambda: (tmp_path / "pid").exists() and len(rows_in(tmp_path)) == 2)
        solver = psutil.Process(int((tmp_path / "pid").read_text()))
        process.send_signal(stop)
    wait_until(lambda: all_ended([solver]), 30)
    before = rows_in(tmp_path)
    with (tmp_path / "mwis-results/results.jsonl").open("a") as results:
        results.write(json.dumps(before[0])[:50])
    assert invoke(*arguments).status == 0
    after = rows_in(tmp_path)
    assert after[:2] == before and [row["seed"] for row in after] == [0, 1, 2, 3]
    assert (tmp_path / "calls").read_text().split() == ["0", "1", "2", "2", "3"]


def test_failed_runs_are_retried_on_request_and_a_changed_graph_is_refused(tmp_path):
    arguments = ["compare", "path.graph", "--algos=", "--seeds=1", shell("x", 'cp answer "$1"')]
    assert invoke(*arguments).status == 1
    (tmp_path / "answer").write_text("2\n")
    assert invoke(*arguments).status == 1
    assert invoke(*arguments, "--retry-failed").status == 0
    (tmp_path / "path.graph").write_text(PATH.replace("3 1 3", "5 1 3"))
    done = invoke(*arguments)
    assert done.status == 2 and "no longer the graph" in done.stderr
    assert [row["status"] for row in rows_in(tmp_path)] == ["crash", "ok"]


@pytest.mark.parametrize("argument", ["routes", "routes/conflict_graph.txt"])
def test_an_edit_inside_a_routing_folder_is_noticed(tmp_path, argument):
    (tmp_path / "routes").mkdir()
    (tmp_path / "routes/conflict_graph.txt").write_text("3 2\n1 2\n2 3\n")
    (tmp_path / "routes/node_weights.txt").write_text("1 2\n2 3\n3 2\n")
    arguments = ["compare", argument, "--algos=greedy", "--seeds=1", "--out=routes"]
    assert invoke(*arguments).status == invoke(*arguments).status == 0
    (tmp_path / "routes/node_weights.txt").write_text("1 2\n2 9\n3 2\n")
    done = invoke(*arguments)
    assert done.status == 2 and "no longer the graph" in done.stderr


@pytest.mark.parametrize(
    ("name", "content", "arguments"),
    [
        ("table.csv", "a,b\nb,c\n", ["table.csv"]),
        ("results.csv", "format,graph,x\n", ["link"]),
        ("results.csv", "format,graph,x\n", ["path.graph", "--weights=results.csv"]),
        ("results.jsonl", "", ["results.jsonl"]),
        ("results.jsonl", "my notes", ["path.graph"]),
        ("kernels.svg", "<svg/>", ["path.graph"]),
        ("settings.json", "{}", ["path.graph", "--baseline=greedy"]),
    ],
)
def test_no_input_and_no_file_of_the_user_is_written_to(tmp_path, name, content, arguments):
    (tmp_path / name).write_text(content)
    (tmp_path / "link").symlink_to(name)
    done = invoke("compare", *arguments, "--algos=greedy", "--out=.")
    assert done.status == 2 and (name in done.stderr or "link" in done.stderr)
    assert (tmp_path / name).read_text() == content


def test_an_unreadable_graph_does_not_hold_up_the_others(tmp_path):
    (tmp_path / "bad.graph").write_text("3 2 10\n2 2\n")
    done = invoke(
        "compare", "bad.graph", "path.graph", "--algos=greedy", "--seeds=1", "--format=metis"
    )
    assert done.status == 2 and "bad.graph" in done.stderr
    assert [row["graph"] for row in rows_in(tmp_path)] == ["path.graph"]


def test_under_a_launcher_a_timeout_is_a_row_and_a_lost_launcher_is_none(tmp_path, plugin):
    arguments = ["compare", "path.graph", "--ranks=2", "--seeds=1", "--timeout=0.5"]
    done = invoke(*arguments, "--algos=hangs", f"--launcher={BIN}/mpiexec -n {{ranks}}")
    assert done.status == 1 and "every run failed" in done.stderr
    lost = "--launcher=sh -c 'echo job expired; exit 1' {ranks}"
    done = invoke(*arguments, "--algos=first_vertex", lost)
    assert done.status == 1 and "job expired" in done.stderr and "resumes" in done.stderr
    assert [row["status"] for row in rows_in(tmp_path)] == ["timeout"]
    assert not [path for path in (tmp_path / "mwis-results").iterdir() if path.is_dir()]


def test_rank_counts_that_nobody_asked_for_may_fail_to_start(tmp_path, monkeypatch):
    monkeypatch.setenv("MWIS_MPIEXEC", "false")
    monkeypatch.setattr("mwis.cli.compare.usable_cores", lambda: 2)
    done = invoke("compare", "path.graph", "--algos=ga", "--seeds=1")
    assert done.status == 0 and "going on with one rank" in done.stderr
    assert "resuming" not in done.stderr
    assert [(row["ranks"], row["status"]) for row in rows_in(tmp_path)] == [(1, "ok")]


def test_a_folder_takes_one_comparison_at_a_time(tmp_path):
    with open_experiment(tmp_path / "mwis-results", open_with_facts):
        assert "another comparison" in invoke("compare", "path.graph").stderr


@pytest.mark.parametrize("number", [errno.ENOSYS, errno.ENOLCK])
def test_a_file_system_without_locks_holds_results_too(tmp_path, monkeypatch, number):
    def refuse(*arguments):
        raise OSError(number, "no locks")

    monkeypatch.setattr("fcntl.flock", refuse)
    with open_experiment(tmp_path / "mwis-results", open_with_facts):
        assert invoke("compare", "path.graph", "--algos=greedy", "--seeds=1").status == 0
    assert rows_in(tmp_path)[0]["working_memory_bytes"] >= 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["1dc.182"], "did you mean"),
        (["--algos=rnap"], "no algorithm"),
        (["--algos=rnpa:speed=9"], "sets no option"),
        (["--algos=rnpa:rules=slow"], "rules must be"),
        (["--algos=arw:iterations=x"], "number"),
        (["--algos="], "nothing to compare"),
        (["--ranks=1,two"], "positive numbers"),
        (["--time-limit=-1"], "time limit"),
        (["--timeout=0"], "timeout"),
        (["--baseline=chils"], "baseline"),
        (["--command=x=true"], "{graph}"),
        (["--command=x=./absent {graph}"], "not a program"),
        (["--launcher=srun -n 2"], "needs {ranks}"),
        (["--launcher=./absent {ranks}"], "not a program"),
        (["--out=path.graph"], "cannot hold results"),
    ],
)
def test_bad_usage_is_refused_before_anything_runs(tmp_path, arguments, cause):
    done = invoke("compare", "path.graph", *arguments)
    assert done.status == 2 and cause in done.stderr
    assert not (tmp_path / "mwis-results").exists()


def test_only_searches_get_a_default_limit_and_only_parallel_algorithms_more_ranks():
    variants = map(parse_variant, ["htwis", "rnpa", "arw", "auto:time-limit=5"])
    assert list(cross(variants, [2], 1, None)) == [
        Job("htwis"),
        Job("rnpa", 2),
        Job("arw", 2, time_limit=2),
        Job("auto", 2, time_limit=5),
    ]
