import sys

import pytest

from mwis.algorithm import Progress
from mwis.cli.main import COMMANDS
from mwis.cli.progress import StatusLine
from mwis.cli.ranks import edges_in
from mwis.running import rank_count
from mwis.running.rank_count import EDGES_PER_RANK
from mwis.running.registry import algorithms
from tests.cli.invoke import invoke
from tests.cli.processes import call


def test_help_and_listings_import_neither_numba_nor_mpi():
    program = (
        "import sys; from mwis.cli.main import COMMANDS, execute;"
        "assert execute(['--help']) == 0 and 'numpy' not in sys.modules;"
        "assert [execute([name, '--help']) for name in COMMANDS] == [0] * len(COMMANDS);"
        "assert execute(['algos']) == 0;"
        "assert not {'numba', 'mpi4py', 'matplotlib'} & set(sys.modules)"
    )
    done = call(sys.executable, "-c", program)
    assert done.status == 0, done.stderr
    assert all(f"Usage: mwis {name}" in done.stdout for name in COMMANDS)


@pytest.mark.parametrize("arguments", [[], ["solve"], ["run"], ["run", "x", "-n", "0"]])
def test_bad_usage_exits_with_two(arguments):
    done = invoke(*arguments)
    assert (done.status, done.stdout) == (2, "")
    assert "Usage:" in done.stderr


def test_algos_lists_the_registry():
    assert [row["name"] for row in invoke("algos", "--json").json["algorithms"]] == [*algorithms()]
    assert [line.split()[0] for line in invoke("algos").stdout.splitlines()[1:]] == [*algorithms()]


def test_after_warmup_no_entry_is_left_to_compile():
    from mwis.jit import compile_entries, compile_seconds

    assert "Ready" in invoke("warmup", "rnpa").stdout
    before = compile_seconds()
    compile_entries()
    assert invoke("run", "1dc.128", "--algo", "rnpa", "--rules", "strong").status == 0
    assert compile_seconds() == before


def ranks_for(source, searching=False):
    return rank_count.ranks_for(edges_in(source), searching)


def test_small_graphs_take_one_rank_and_large_ones_the_cores(path_graph, monkeypatch):
    monkeypatch.setattr("mwis.running.rank_count.usable_cores", lambda: 4)
    assert ranks_for(str(path_graph)) == ranks_for("-") == ranks_for("1dc.128") == 1
    assert ranks_for(f"gnm:n=2^20,m={100 * EDGES_PER_RANK}") == 4
    medium = f"gnm:n=2^20,m={EDGES_PER_RANK}"
    assert (ranks_for(medium), ranks_for(medium, searching=True)) == (1, 4)
    with path_graph.open("ab") as stream:
        stream.truncate(1000 * EDGES_PER_RANK)
    assert ranks_for(str(path_graph)) == 4


def test_a_vehicle_routing_folder_is_sized_by_its_graph(tmp_path, monkeypatch):
    monkeypatch.setattr("mwis.running.rank_count.usable_cores", lambda: 4)
    assert ranks_for(str(tmp_path)) == 1
    with (tmp_path / "conflict_graph.txt.gz").open("wb") as stream:
        stream.truncate(1000 * EDGES_PER_RANK)
    assert ranks_for(str(tmp_path)) == 4


def test_the_cores_never_decide_the_graph_of_a_spec_with_sizes_per_rank(monkeypatch):
    monkeypatch.setattr("mwis.running.rank_count.usable_cores", lambda: 4)
    monkeypatch.setattr("mwis.running.rank_count.EDGES_PER_RANK", 10)
    assert invoke("info", "gnm:N=50,M=100", "--json").json["n"] == 50
    assert ranks_for("gnm:N=2^20,M=2^22", searching=True) == 1


def test_a_command_leaves_the_garbage_collector_on():
    program = (
        "import gc; from mwis.cli.main import execute;"
        "assert execute(['info', '1dc.128']) == 0 and gc.isenabled()"
    )
    done = call(sys.executable, "-c", program)
    assert done.status == 0, done.stderr


def test_a_job_of_one_rank_stays_one_rank_on_a_large_graph(path_graph, monkeypatch):
    monkeypatch.setattr("mwis.running.rank_count.usable_cores", lambda: 4)
    monkeypatch.setattr("mwis.running.rank_count.EDGES_PER_RANK", 1)
    monkeypatch.setenv("PMI_RANK", "0")
    monkeypatch.setenv("PMI_SIZE", "1")
    assert invoke("run", path_graph, "-a", "gs", "--json").json["ranks"] == 1


def test_the_status_line_keeps_weight_and_gap_between_reports():
    line = StatusLine()
    line.hear(Progress("searching", weight=990, upper_bound=1000))
    line.hear(Progress("proving", fraction=0.5))
    assert line.text().endswith("proving  ━━━━━━━━━━··········  weight 990  gap 1.00%")
