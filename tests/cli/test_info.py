from mwis.problem.statistics import describe
from mwis.reading.door import load
from tests.cli.invoke import invoke
from tests.reading.support import agreed

# 1 - 2 - 3   4 - 5   6, with a loop at 6 and the first edge twice
GRAPH = "p edge 6 5\nn 1 0.5\nn 2 0\nn 3 -2\nn 4 12\nn 5 1\nn 6 1\n1 2\n2 1\n2 3\n4 5\n6 6\n"


def test_the_facts_are_right_on_any_number_of_ranks(tmp_path):
    (path := tmp_path / "graph").write_text(GRAPH)
    facts = invoke("info", path, "--json").json
    assert facts == agreed(lambda comm: describe(load(path, comm)))
    assert (facts["format"], facts["n"], facts["m"]) == ("dimacs", 6, 3)
    assert facts["degrees"] == {"min": 0, "mean": 1, "max": 2, "isolated": 1}
    assert facts["components"] == {"count": 3, "largest": 3}
    weights = [facts["weights"][key] for key in ("min", "max", "total", "zero", "negative", "unit")]
    assert weights == [-2, 12, 12.5, 1, 1, 0.1]


def test_the_summary_says_what_was_repaired(tmp_path):
    (path := tmp_path / "graph").write_text(GRAPH)
    done = invoke("info", path, "--self-loops", "exclude")
    assert "1 self-loop dropped; 1 vertex excluded; 1 repeated or reversed edge" in done.stdout
    assert "warning" in done.stderr


def test_an_empty_graph_and_a_bad_one(tmp_path):
    (path := tmp_path / "graph").write_text("0 0\n")
    assert invoke("info", path).status == 0
    path.write_text("2 1\n2\n7\n")
    done = invoke("info", path)
    assert (done.status, done.stdout) == (2, "")
    assert f"{path}, line 3" in done.stderr
