import pytest

from mwis.comm.simulated import simulate
from mwis.writing.conversion import write_graph
from tests.cli.invoke import invoke
from tests.running.problems import KINDS, Problem

highspy = pytest.importorskip("highspy")


def solved(path):
    """The optimum that another program finds in the file, and its variables' values."""
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("presolve", "off")
    assert solver.readModel(str(path)) == highspy.HighsStatus.kOk
    solver.run()
    values = zip(solver.getLp().col_names_, solver.getSolution().col_value, strict=True)
    return solver.getObjectiveValue(), {name: round(value) for name, value in values}


@pytest.mark.parametrize("format", ["lp", "mps"])
@pytest.mark.parametrize("kind", KINDS)
def test_a_model_has_the_graphs_optimum(tmp_path, format, kind):
    path = tmp_path / f"model.{format}"
    for seed in range(12):
        problem = Problem(kind, seed)
        simulate(1 + seed % 3, lambda comm, p=problem: write_graph(p.instance(comm), path), seed)
        optimum, values = solved(path)
        chosen = [values[f"x{v}"] for v in range(problem.truth.n)]
        assert round(optimum) == problem.truth.weight_of(chosen) == problem.truth.optimum()[0]


@pytest.mark.parametrize("format", ["lp", "mps"])
def test_a_clique_is_one_row_with_the_users_weights_and_names_beside(tmp_path, format):
    names = [f"item {i}" for i in range(200)]
    (tmp_path / "g.csv").write_text("".join(f"{a},{b}\n" for a in names for b in names if a < b))
    (tmp_path / "w.csv").write_text("".join(f"{a},{i}e-9\n" for i, a in enumerate(names, 10**9)))
    model = tmp_path / f"model.{format}"
    invoke("convert", tmp_path / "g.csv", model, "--weights", tmp_path / "w.csv", "--no-header")
    text = model.read_text()
    assert "c1" in text and "c2" not in text and "1.000000199" in text
    assert max(map(len, text.splitlines())) < 255
    assert solved(model)[0] == pytest.approx(1)
    assert sorted((tmp_path / f"model.{format}.labels").read_text().splitlines()) == sorted(names)
