"""No command replaces one of its inputs, or a file that the user has not named."""

import os

import pytest

from tests.cli.invoke import invoke
from tests.cli.processes import MWIS, call

FILES = {
    "g.csv": "source,target\nash,bay\nbay,elm\n",
    "out.weights": "ash 1\nbay 5\nelm 2\n",
    "in.txt": "ash\n",
    "vr/conflict_graph.txt": "3 2\n1 2\n2 3\n",
    "vr/node_weights.txt": "1 1\n2 5\n3 2\n",
    "vr/cliques.txt": "1 2\n2 3\n",
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "vr").mkdir()
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    os.link("g.csv", "hard")
    (tmp_path / "soft").symlink_to("g.csv")
    yield tmp_path
    assert {name: (tmp_path / name).read_text() for name in FILES} == FILES


@pytest.mark.parametrize(
    "command",
    [
        "run g.csv -o soft",
        "run g.csv -o hard",
        "run g.csv --include in.txt -o in.txt",
        "run g.csv --exclude in.txt -o vr/../in.txt",
        "run vr -o vr/cliques.txt",
        "run vr/conflict_graph.txt -o vr/node_weights.txt",
        "reduce vr -o kernel --trace vr/conflict_graph.txt",
        "convert g.csv g.csv --to metis",
        "convert g.csv out.weights --weights out.weights",
        "convert g.csv out --to edgelist --weights out.weights",
        "convert g.csv out --to edgelist --weights mod:5",
        "generate path:n=5 -o out --format edgelist",
    ],
)
def test_a_command_that_would_is_refused_before_it_writes(folder, command):
    before = set(folder.rglob("*"))
    done = invoke(*command.split())
    assert done.status == 2
    assert "cannot write" in done.stderr
    assert set(folder.rglob("*")) == before


def test_standard_input_is_an_input_too():
    done = call("sh", "-c", '"$@" run - -o g.csv < g.csv', "sh", *MWIS)
    assert done.status == 2


def test_convert_replaces_its_own_side_files_until_somebody_edits_them(folder):
    def convert(weights):
        return invoke("convert", "g.csv", "own.edges", "--weights", weights).status

    side = folder / "own.edges.weights"
    assert convert("mod:2") == convert("mod:3") == 0
    assert side.read_text() == "1 2\n2 3\n3 1\n"
    side.write_text(side.read_text())  # as if copied
    assert convert("mod:3") == 0
    side.write_text("1 2\n2 30\n3 1\n")
    assert convert("mod:3") == 2
    assert "30" in side.read_text()
