"""An outside solver as a command that gets a METIS file.

It writes its set to {solution}, as vertex numbers from 1 or as a 0 or 1 for each vertex. Its time
is that of its whole process, unless its last line of output is a JSON object with "seconds". A
command with no {solution} must state its "weight" there, which nobody can check.
"""

import json
import math
import re
import shlex
import time
from contextlib import suppress
from pathlib import Path

from mwis.algorithm import Options, Solution
from mwis.compare.plan import Job
from mwis.errors import InputError, InvalidSet, RunError
from mwis.graph.partitioned import Graph
from mwis.reading.assembly import instance_from_graph
from mwis.reading.solutions.reader import read_solution
from mwis.system.processes import guarded
from mwis.writing.writers import write_metis

TAIL_BYTES = 1 << 16


def solve(job: Job, folder: Path, graph: Graph, options: Options) -> Solution:
    """The command as an algorithm, whose set goes through the checker like any other."""
    figures = execute(job, folder, graph)
    if not (folder / "solution").exists():
        raise InvalidSet(f"{job.algorithm} wrote no solution")
    try:
        chosen = read_solution(instance_from_graph(graph), folder / "solution")
    except InputError as error:
        raise InvalidSet(f"{job.algorithm}: {error}".replace(f"{folder}/", "")) from None
    figures.pop("weight", None)
    return Solution(chosen, counters=figures)


def execute(job: Job, folder: Path, graph: Graph) -> dict[str, int | float]:
    """Run the command, and return the numbers that it reports beside its `solve_seconds`."""
    write_metis(graph, folder / "input.graph")
    (folder / "solution").unlink(missing_ok=True)
    values = {
        "graph": folder / "input.graph",
        "solution": folder / "solution",
        "seed": job.seed,
        "time_limit": f"{job.time_limit or 0:g}",
        "threads": job.ranks,
    }
    placeholder = re.compile(rf"\{{({'|'.join(values)})\}}")
    words = [
        placeholder.sub(lambda found: str(values[found[1]]), word)
        for word in shlex.split(job.command or "")
    ]
    status, seconds = run_guarded(words, folder / "stdout", folder / "stderr")
    if status != 0:
        ending = f"signal {-status}" if status < 0 else f"exit status {status}"
        raise RunError(f"{job.algorithm} ended with {ending}. {last_line(folder / 'stderr')[:300]}")
    figures = reported_numbers(last_line(folder / "stdout"))
    return {"solve_seconds": figures.pop("seconds", seconds), "process_seconds": seconds} | figures


def run_guarded(words: list[str], stdout: Path, stderr: Path) -> tuple[int, float]:
    """The exit status and the seconds."""
    started = time.perf_counter()
    with stdout.open("wb") as out, stderr.open("wb") as err, guarded(words, out, err) as process:
        return process.wait(), time.perf_counter() - started


def last_line(path: Path) -> str:
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - TAIL_BYTES))
        return file.read().decode(errors="replace").strip().rpartition("\n")[2]


def reported_numbers(line: str) -> dict[str, int | float]:
    with suppress(ValueError, AttributeError):
        return {
            name: value
            for name, value in json.loads(line).items()
            if type(value) in (int, float) and 0 <= value < math.inf
        }
    return {}
