import pytest

from tests.cli.invoke import invoke
from tests.cli.processes import MWIS, call, under_mpiexec
from tests.support import real_data

KEYS = (
    "schema algorithm ranks seed n m weight size independent maximal upper_bound optimal kernel "
    "seconds peak_memory_bytes counters"
)


def test_json_has_the_lasting_keys(path_graph):
    result = invoke("run", path_graph, "--algo", "rnpa", "--seed", 3, "--json").json
    assert list(result)[: len(KEYS.split())] == KEYS.split()
    assert [result[key] for key in KEYS.split()[:10]] == [1, "rnpa", 1, 3, 5, 4, 9, 2, True, True]
    assert result["kernel"] == {"n": 0, "m": 0, "offset": 9}
    seconds = result["seconds"]
    assert list(seconds) == ["load", "compile", "solve", "check", "total"]
    assert seconds.pop("total") >= sum(seconds.values()) > 0
    assert result["peak_memory_bytes"] > 2**24


def test_the_default_proves_a_small_graph_optimal(path_graph):
    done = invoke("run", path_graph)
    assert done.status == 0
    assert "auto on 1 rank" in done.stdout
    assert "9, proven optimal" in done.stdout


@pytest.mark.parametrize(
    ("flags", "written"),
    [([], "2 4"), (["--output-format", "indicator"], "0 1 0 1 0"), (["--cover"], "1 3 5")],
)
def test_what_is_written(path_graph, tmp_path, flags, written):
    assert invoke("run", path_graph, "-a", "gs", "-o", tmp_path / "set", *flags).status == 0
    assert (tmp_path / "set").read_text().split() == written.split()


def test_clique_and_cover(path_graph):
    assert invoke("run", path_graph, "--complement", "--json").json["weight"] == 6
    assert invoke("run", path_graph, "--cover", "--json").json["cover"] == {"weight": 4, "size": 3}


def test_an_initial_set_may_be_improved_in_place(path_graph, tmp_path):
    (solution := tmp_path / "set").write_text("2\n4\n")
    done = invoke("run", path_graph, "-a", "greedy", "--initial", solution, "-o", solution)
    assert solution.read_text() == "2\n4\n"
    assert "did not guide" in done.stderr


def test_a_catalogue_graph_is_compared_with_its_known_optimum():
    assert invoke("run", "1dc.128", "-a", "gs", "--json").json["best_known"]["value"] == 16
    assert "% short" in invoke("run", "1dc.512", "-a", "greedy").stdout


def test_a_solver_that_runs_out_of_time_says_so():
    done = invoke("run", "1dc.512", "-a", "rnpa", "--time-limit", 0, "--json")
    assert done.json["maximal"]
    assert done.json["timed_out"]
    assert "finished greedily" in done.stderr


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--algo", "rnap"], "did you mean"),
        (["--time-limit", "nan"], "time limit"),
        (["--seed", "-1"], "seed"),
        (["-o", "no/such/folder/set"], "folder does not exist"),
        (["-o", "."], "is a folder"),
        (["-o", "-", "--json"], "both need standard output"),
        (["-n", "100000"], "ranks, not 100000"),
        ([], "no such file"),
    ],
)
def test_bad_arguments_are_refused_before_the_graph_is_read(flags, message):
    done = invoke("run", "absent.graph", *flags)
    assert (done.status, done.stdout) == (2, "")
    assert message in done.stderr
    assert len(done.stderr.splitlines()) == 1


def test_the_graph_is_never_overwritten_by_its_solution(path_graph):
    before = path_graph.read_text()
    assert invoke("run", path_graph, "-o", path_graph).status == 2
    assert path_graph.read_text() == before


def test_started_ranks_work_in_a_pipeline(path_graph):
    done = call(*MWIS, "run", "-", "-a", "gs", "-n", 2, "-o", "-", stdin=path_graph.read_text())
    assert (done.status, done.stdout) == (0, "2\n4\n")
    assert "gs on 2 ranks" in done.stderr


def test_under_mpiexec_the_command_joins_the_job_and_speaks_once(path_graph):
    done = call(*under_mpiexec(2), "run", path_graph, "-a", "gs", "--json")
    assert (done.status, done.json["ranks"], done.json["weight"]) == (0, 2, 9)
    path_graph.write_text("3 2\n2\n1 3\n2 x\n")
    done = call(*under_mpiexec(2), "run", path_graph, "--format", "metis")
    assert (done.status, done.stdout) == (2, "")
    assert len(done.stderr.splitlines()) == 1
    assert "path.graph" in done.stderr


def test_the_main_job_on_a_road_network(tmp_path):
    graph, solution = [real_data("road/NY.gr.bz2"), "--weights", "mod:200"], tmp_path / "ny.sol"
    found = invoke("run", *graph, "--algo", "rnpa", "-n", 2, "-o", solution, "--json").json
    checked = invoke("validate", *graph, solution, "-n", 1, "--json").json
    assert checked["maximal"]
    assert checked["weight"] == found["weight"] > 13_700_000


def test_the_summary_counts_the_demands_and_says_that_the_gap_was_reached(tmp_path):
    (barred := tmp_path / "barred").write_text("1\n2\n")
    done = invoke("run", "gnm:n=2000,degree=12", "-n", 1, "--gap", 0.9, "--exclude", barred)
    assert "; 2 vertices to exclude\n" in done.stdout
    assert "within the gap of 0.9" in done.stdout
