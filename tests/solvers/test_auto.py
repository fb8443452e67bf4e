import numpy as np
import pytest

from mwis.algorithm import Clock, Options
from mwis.comm.simulated import simulate
from mwis.search import teams
from mwis.solvers import anytime
from mwis.solvers import auto as module
from mwis.solvers import kernel_solver as turns
from mwis.solvers.auto import auto
from tests.search.samples import grid, programmed_optimum, random_set, uniform
from tests.support import mpiexec, random_sample, solve_simulated


@pytest.fixture
def no_shortcut(monkeypatch):
    monkeypatch.setattr(module, "TINY", -1)


@pytest.fixture(params=["portfolio", "regions"])
def either_team(request, monkeypatch):
    if request.param == "regions":
        monkeypatch.setattr(teams, "LARGEST_COPY", 0)
        monkeypatch.setattr(anytime, "GATHERED", 0)


def solve(sample, ranks=1, seed=0, **options):
    """The checked weight, and the solution with the whole set."""
    chosen, solution = solve_simulated(sample, auto, Options(seed=seed, **options), ranks, seed)
    solution.chosen, weight = chosen, sample.weight_of(chosen)
    times, weights = zip(*solution.trace, strict=True) if sample.n else ((), (0,))
    assert list(times) == sorted(times)
    assert list(weights) == sorted(set(weights))
    assert weights[-1] == weight <= solution.upper_bound
    return weight, solution


def test_tiny_graphs_go_straight_to_exact_search():
    for seed in range(100):
        sample = random_sample(seed, 24, 1)
        weight, solution = solve(sample, 1 + seed % 3, seed)
        assert weight == solution.upper_bound == sample.optimum()[0]
        assert solution.kernel is None


def test_proofs_agree_with_brute_force(no_shortcut, monkeypatch):
    with_kernel = 0
    for seed in range(72):
        sample = random_sample(seed, 30) if seed % 2 else uniform(30, 9, seed, 1 + seed % 8)
        rules = ["fast", "paper", None][seed % 3]
        # The graph is gathered at once, after a first reduction, or never.
        gathered = [1000, sample.n + len(sample.edges) - 1, -1][seed // 3 % 3]
        monkeypatch.setattr(anytime, "GATHERED", gathered)
        weight, solution = solve(sample, 1 + seed % 5, seed, rules=rules)
        assert weight == solution.upper_bound == sample.optimum()[0]
        with_kernel += solution.kernel.n > 0
    assert with_kernel > 20


@pytest.mark.parametrize(("side", "heaviest", "ranks"), [(20, 200, 1), (20, 200, 3), (12, 1, 2)])
def test_proofs_agree_with_an_independent_solver(no_shortcut, either_team, side, heaviest, ranks):
    sample = grid(side, ranks, heaviest)
    weight, solution = solve(sample, ranks, rules="fast", iterations=400)
    assert weight == solution.upper_bound == programmed_optimum(sample)


class Countdown(Clock):
    """Interrupted after it has been read so many times."""

    def __init__(self, readings):
        super().__init__()
        self.readings = readings

    def remaining(self):
        self.readings -= 1
        self.interrupted = self.readings < 0
        return super().remaining()


def test_the_bound_holds_wherever_the_run_is_interrupted(no_shortcut, either_team):
    sample = grid(16, 5)
    optimum, unproven = programmed_optimum(sample), 0
    for readings in range(0, 150, 5):
        options = {"clock": Countdown(readings), "rules": ["fast", None][readings % 2]}
        weight, solution = solve(sample, 1 + readings % 4, readings, **options)
        assert weight <= optimum <= solution.upper_bound
        unproven += weight < solution.upper_bound
    assert unproven


def test_ranks_take_the_same_steps_though_their_limits_differ(no_shortcut):
    sample = uniform(700, 8, 1)
    for limit in np.geomspace(1e-4, 0.1, 12):

        def program(comm, limit=limit):
            clock = Clock(limit * 30**comm.rank)
            return auto(sample.graph(comm), Options(clock=clock))

        first, second = simulate(2, program)
        weight = sample.weight_of(np.append(first.chosen, second.chosen))
        assert weight <= first.upper_bound == second.upper_bound


def test_with_no_time_to_search_the_set_still_beats_a_greedy_one(no_shortcut, monkeypatch):
    monkeypatch.setattr(anytime, "SEARCHING", 10**12)
    sample = uniform(700, 8, 1)
    greedy = solve(sample, 2, clock=Clock(0))[0]
    weight, solution = solve(sample, 2, clock=Clock(1000))
    assert "samples" not in solution.counters
    assert greedy * 1.05 < weight < solution.upper_bound


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("sample", [grid(50, 1), uniform(2000, 8, 1)], ids=["triangles", "none"])
def test_a_fair_set_is_at_hand_before_the_rules_start(no_shortcut, monkeypatch, sample, ranks):
    clock, reduction = Clock(1000), anytime.Reduction

    def interrupted(*arguments):
        clock.interrupted = True
        return reduction(*arguments)

    searched = solve(sample, iterations=2)[0]
    monkeypatch.setattr(anytime, "LEAST_WAIT", 0)
    monkeypatch.setattr(anytime, "Reduction", interrupted)
    assert solve(sample, ranks, clock=clock)[0] > 0.975 * searched


def test_iterations_repeat_whatever_the_delays(either_team, monkeypatch):
    monkeypatch.setattr(turns, "TURN_WORK", 4)
    sample = uniform(700, 8, 1)
    (_, first), (_, again) = (solve(sample, 2, 7, iterations=6) for _ in range(2))
    assert (first.chosen == again.chosen).all()
    assert first.upper_bound == again.upper_bound
    assert first.counters["samples"] == again.counters["samples"] > 0


def test_the_initial_set_is_never_lost(no_shortcut, monkeypatch):
    monkeypatch.setattr(turns, "TURN_WORK", 4)
    sample = uniform(700, 8, 2)
    good, solution = solve(sample, iterations=20)
    assert solve(sample, iterations=0)[0] < good
    for options in ({"iterations": 0}, {"iterations": 1}, {"clock": Clock(0)}):
        assert solve(sample, seed=1, initial=solution.chosen, **options)[0] >= good
    partial = random_set(sample, np.random.default_rng(0), 0.1)
    assert solve(sample, initial=partial, iterations=20)[0] >= good


def test_progress_shows_a_rising_weight_and_a_falling_bound():
    reports = []
    weight, solution = solve(uniform(700, 8, 3), iterations=8, progress=reports.append)
    weights = [report.weight for report in reports if report.weight]
    bounds = [report.upper_bound for report in reports if report.upper_bound]
    assert weights == sorted(weights)
    assert bounds == sorted(bounds, reverse=True)
    assert weights[0] < weights[-1] == weight
    assert bounds[0] > bounds[-1] == solution.upper_bound


ON_REAL_RANKS = """
from mwis.algorithm import Clock, Options
from mwis.check.checker import check
from mwis.comm.mpi import MpiCommunicator
from mwis.jit import compile_entries
from mwis.search import teams
from mwis.solvers import anytime, auto
from tests.search.samples import grid, uniform

comm, auto.TINY = MpiCommunicator(), -1
auto.prepare(Options())
compile_entries(comm.rank)
for teams.LARGEST_COPY, anytime.GATHERED in ((0, 0), (10**6, 10**6)):
    for sample, limit in ((grid(20, 3), 60), (uniform(700, 8, 1), 0.3)):
        graph = sample.graph(comm, 1)
        solution = auto.auto(graph, Options(clock=Clock(limit)))
        verdict = check(graph, solution.chosen)
        assert verdict.maximal
        if comm.rank == 0:
            print(verdict.weight, solution.upper_bound)
"""


def test_on_real_ranks():
    rows = np.array(mpiexec(3, "-c", ON_REAL_RANKS).split(), int).reshape(-1, 2)
    assert (rows[::2] == programmed_optimum(grid(20, 3))).all()
    assert rows[1::2, 0].max() < rows[1::2, 1].min()
