from importlib import import_module

from benchmarks.__main__ import SCRIPTS, main
from benchmarks.routes import lp_value
from benchmarks.speed import JOBS
from mwis.compare.plan import Job
from mwis.datasets.sources import open_graph
from mwis.relaxation.pricing import Pricing


def test_every_script_can_be_imported():
    assert {"generators", "scale", "speed"} <= set(SCRIPTS)
    assert all(callable(import_module(f"benchmarks.{name}").run) for name in SCRIPTS)


def test_the_speed_benchmark_relates_our_solvers_to_a_peer(monkeypatch, capsys):
    monkeypatch.setattr("benchmarks.speed.JOBS", dict.fromkeys(JOBS, Job("rnpa")))
    monkeypatch.setattr("benchmarks.speed.WHOLE_COMMANDS", ["ga"])
    peer = """sh -c 'echo "$0"' '{"weight": 1, "seconds": 1000}'"""
    main(["speed", "--scale=8", "--only=road", "--htwis", peer], standalone_mode=False)
    lines = capsys.readouterr().out.partition("Solve time over C++ HtWIS's")[2].splitlines()
    name, *ratios = lines[5].strip("| ").split(" | ")
    assert name == "geometric mean" and len(ratios) == len(JOBS)
    assert all(0 < float(ratio) < 0.1 for ratio in ratios)


def test_the_routes_benchmark_finds_the_lp_just_below_our_bound():
    graph = open_graph("routes:n=3000").graph
    pricing = Pricing(graph.as_sets())
    while not pricing.passes:
        pricing.step()
    assert 0.995 * pricing.bound < lp_value(graph) <= pricing.bound + 1
