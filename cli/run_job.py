"""What every rank of `mwis run` does. It stands apart, so that ranks need not import click."""

from dataclasses import dataclass, replace
from typing import Any

from mwis.algorithm import Algorithm, Options, Progress
from mwis.cli.paths import inputs_of
from mwis.cli.summary import Context, context_of
from mwis.comm.job import Rank
from mwis.reading.options import InputOptions
from mwis.running.outcomes import Report
from mwis.system.files import check_output

ALWAYS_IMPORTED = (
    "mwis.datasets.known",
    "mwis.running.runner",
    "mwis.reading.door",
    "mwis.reading.files",
    "mwis.reading.formats.metis",
)


@dataclass(frozen=True)
class RunJob:
    graph: str
    input_options: InputOptions
    algorithm: Algorithm
    settings: dict[str, Any]  # fields of Options
    initial: str | None
    solution_format: str | None
    output: str | None
    output_format: str
    cover: bool
    include: str | None
    exclude: str | None

    @property
    def imports(self) -> list[str]:
        """What nearly every run needs. Another package's algorithm may not bear being forked."""
        function, needed = self.algorithm.function, list(ALWAYS_IMPORTED)
        if isinstance(function, str) and function.startswith("mwis.solvers."):
            needed.append(function.partition(":")[0])
        return needed

    def __call__(self, rank: Rank) -> tuple[Report, Context]:
        from mwis.datasets.sources import open_graph
        from mwis.running.demands import Demands
        from mwis.running.runner import run, timed

        with rank.comm.agreeing_on_errors():
            if self.output is not None and rank.comm.rank == 0:
                inputs = inputs_of(self.graph, self.input_options)
                check_output(self.output, (*inputs, self.include, self.exclude))
        rank.progress(Progress("loading"))
        instance, seconds = timed(lambda: open_graph(self.graph, rank.comm, self.input_options))
        options = Options(**self.settings, clock=rank.clock, progress=rank.progress)
        if self.initial is not None:
            from mwis.reading.solutions.reader import read_solution

            initial = read_solution(instance, self.initial, self.solution_format, self.cover)
            options = replace(options, initial=initial)
        demands = Demands.of(instance, self.include, self.exclude)
        report, chosen = run(instance, self.algorithm, options, seconds, demands)
        if self.output is not None:
            from mwis.writing.solutions import write_solution

            rank.progress(Progress("writing"))
            write_solution(instance, chosen, self.output, self.output_format, self.cover)
        return report, context_of(self.graph, instance, chosen, self.cover)
