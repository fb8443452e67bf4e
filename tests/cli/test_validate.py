import pytest

from tests.cli.invoke import invoke


@pytest.fixture
def validate(path_graph, tmp_path):
    def with_solution(text, *flags):
        (tmp_path / "set").write_text(text)
        return invoke("validate", path_graph, tmp_path / "set", *flags)

    return with_solution


@pytest.mark.parametrize("text", ["2\n4\n", "4, 2", "0\n1\n0\n1\n0\n"])
def test_a_good_set(validate, text):
    done = validate(text, "--json")
    assert done.status == 0
    assert [done.json[key] for key in ("weight", "size", "maximal")] == [9, 2, True]


def test_a_set_that_is_not_independent_exits_with_one_and_names_an_edge(validate):
    done = validate("1\n3\n4\n")
    assert done.status == 1
    assert "3 and 4 are adjacent" in done.stdout
    assert validate("1\n3\n4\n", "--json").json["conflict"] == [3, 4]


def test_a_set_that_is_not_maximal_is_reported_and_exits_with_zero(validate):
    done = validate("2\n")
    assert done.status == 0
    assert "4 could join" in done.stdout
    assert "not maximal" in done.stdout


def test_an_unknown_vertex_is_bad_input(validate):
    done = validate("2\n17\n")
    assert done.status == 2
    assert "17" in done.stderr


def test_covers_and_cliques_are_judged_in_their_own_terms(validate):
    assert validate("1\n3\n5\n", "--cover", "--json").json["cover"] == {"weight": 4, "size": 3}
    assert "4 and 5 are adjacent, and neither is in the cover" in validate("1 3", "--cover").stdout
    assert "1 and 3 are not adjacent" in validate("1 3", "--complement").stdout


def test_the_bound_proves_an_optimum_and_nothing_else(validate):
    for text, optimal in (("2 4", True), ("1 3 5", False), ("2 3 5 1", False)):
        result = validate(text, "--bound", "--json").json
        assert (result["upper_bound"], result["optimal"]) == (9, optimal)
    assert "9 (gap 55.56%)" in validate("1 3 5", "--bound").stdout


def test_a_vertex_that_its_self_loop_excludes_makes_the_set_invalid(validate, path_graph):
    path_graph.write_text("p edge 3 2\ne 1 2\ne 3 3\n")
    assert validate("1 3").status == 0
    done = validate("1 3", "--self-loops", "exclude")
    assert done.status == 1
    assert "3 has a self-loop" in done.stdout


def test_labels_stay_text(validate, path_graph):
    path_graph.write_text("source,target\n[bold]a,\x1b[2Jb\n")
    assert "[bold]a" in (printed := validate("[bold]a\n\x1b[2Jb\n", "--format", "csv").stdout)
    assert "\x1b" not in printed


def test_a_cover_must_hold_a_vertex_with_a_self_loop(validate, path_graph):
    path_graph.write_text("p edge 3 2\ne 1 2\ne 3 3\n")
    assert "3 has a self-loop, and is not in the cover" in validate("2\n", "--cover").stdout
    assert validate("s vc 3 1\n2\n").status == 1
    assert validate("2\n", "--cover", "--self-loops", "drop").status == 0
    assert invoke("run", path_graph, "--cover", "--json").json["cover"]["size"] == 2


def test_demands_come_from_files(validate, path_graph, tmp_path):
    (tmp_path / "in").write_text("1\n")
    (tmp_path / "out").write_text("4\n")
    demands = ["--include", tmp_path / "in", "--exclude", tmp_path / "out"]
    done = validate("2 4", *demands)
    assert done.status == 1
    assert "1 is to be included" in done.stdout and "4 is in the set" in done.stdout
    assert validate("1 3 5", *demands, "--bound", "--json").json["optimal"]
    assert invoke("run", path_graph, *demands, "--gap", 0, "--json").json["weight"] == 4


def test_a_conflict_of_sets_names_the_resource_and_every_summary_the_reading(validate, path_graph):
    path_graph.write_text("10 mon tue\n7 tue wed\n4 wed\n")
    done = validate("2 3", "--format", "sets")
    assert "2 and 3 share the resource wed" in done.stdout
    line = invoke("info", path_graph, "--format", "sets", "--json").json["read_as"]
    assert line in done.stdout
    for command in ("info", "run"):
        assert line in invoke(command, path_graph, "--format", "sets").stdout
