"""The tables of a comparison."""

import json
from collections.abc import Iterable

from mwis.compare.markup import Number, Table, Value, mebibytes, percent, significant, times
from mwis.compare.results import MEASURED, Row
from mwis.compare.statistics import GOOD_SHARE, Case, Cell, Comparison, geometric_mean
from mwis.system.text import counted, size_of

TIME_TO_GOOD = f"to {GOOD_SHARE:.1%}"


def weight(value: float | None) -> Number | None:
    if value is None:
        return None
    if value == int(value) or abs(value) >= 1e5:
        return Number(value, f"{round(value):,}")
    return Number(value, f"{value:,.6g}")


def gap(quality: float | None) -> Number | None:
    return None if quality is None else percent(1 - quality, 3)


def summary_table(comparison: Comparison) -> Table:
    """Geometric means over the graphs."""
    rows: list[list[Value]] = []
    for standing in comparison.standings:
        cells, graphs = standing.cells, len(comparison.sources)
        notes = ["Pareto front"] * (standing in comparison.pareto_front)
        notes += [f"{standing.solved} of {graphs} graphs"] * (standing.solved < graphs)
        notes += [f"proves {standing.proven} of {graphs}"] * (standing.proven > 0)
        notes += ["some runs failed"] * any(len(cell.measured) < len(cell.rows) for cell in cells)
        notes += dict.fromkeys(caveat for cell in cells for caveat in cell.caveats)
        rows.append(
            [
                standing.algorithm,
                standing.ranks,
                gap(standing.quality),
                standing.seconds,
                times(geometric_mean(cell.speed_up for cell in cells)),
                mebibytes(geometric_mean(cell.memory for cell in cells)),
                ", ".join(notes),
            ]
        )
    return Table(["algorithm", "ranks", "gap", "seconds", "speed-up", "memory", "notes"], rows)


def cell_table(cells: Iterable[Cell]) -> Table:
    """A line for each graph, algorithm and rank count."""
    header = ["graph", "algorithm", "ranks", "runs", "weight", "gap", "seconds", "speed-up"]
    rows: list[list[Value]] = [
        [
            cell.case.name,
            cell.algorithm,
            cell.ranks,
            len(cell.rows),
            weight(cell.weight),
            gap(cell.quality),
            cell.seconds,
            times(cell.speed_up),
            cell.seconds_to_good,
            percent(cell.kernel, 1),
            mebibytes(cell.memory),
            ", ".join(cell.notes),
        ]
        for cell in cells
    ]
    return Table([*header, TIME_TO_GOOD, "kernel", "memory", "notes"], rows)


def case_table(cells: list[Cell]) -> Table:
    """One graph's lines, the heaviest first."""
    ranked = sorted(cells, key=lambda cell: (-(cell.quality or -1), cell.seconds or 0))
    return cell_table(ranked).without("graph").without_empty_columns()


def case_facts(case: Case) -> str:
    if case.n is None:
        return "could not be loaded"
    facts = counted(case.n, "vertex", "vertices") if case.m is None else size_of(case.n, case.m)
    if best := weight(case.best):
        published = case.known and case.known["value"] == case.best
        kind = "optimum" if case.optimal else "best known" if published else "best found"
        facts += f", {kind} {best.text}"
    return facts + (f"; read as {case.read_as}" if case.read_as else "")


def failure_table(comparison: Comparison) -> Table:
    rows = [
        [cell.case.name, cell.algorithm, cell.ranks, row["seed"], row["status"], row.get("error")]
        for cell in comparison.cells
        for row in cell.rows
        if row["status"] not in MEASURED
    ]
    return Table(["graph", "algorithm", "ranks", "seed", "status", "cause"], rows)


def setup_table(comparison: Comparison) -> Table:
    def machine(row: Row) -> str:
        facts = row["machine"]
        memory = significant(facts["memory_bytes"] / 2**30)
        cores = counted(facts["cores"], "core")
        if facts.get("hosts", 1) > 1:
            cores += f" on {facts['hosts']} hosts"
        return f"{facts['processor']}, {cores}, {memory} GiB, {facts['system']}"

    def versions(row: Row) -> str:
        return ", ".join(f"{name} {version}" for name, version in row["versions"].items())

    facts = [("machine", machine(row)) for row in comparison.rows]
    facts += [("versions", versions(row)) for row in comparison.rows]
    for cell in comparison.cells:
        if (limit := cell.rows[0]["time_limit"]) is not None:
            facts.append((cell.algorithm, f"time limit {limit:g} s"))
        if cell.rows[0]["command"]:
            facts.append((cell.algorithm, cell.rows[0]["command"]))
    for case in comparison.cases:
        facts.append((case.name, f"fingerprint {case.fingerprint or 'unknown'}"))
        if case.known:
            facts.append((case.name, f"{case.known['value']:,} from {case.known['source']}"))
    return Table(["of", "fact"], list(dict.fromkeys(facts)))


def run_table(rows: Iterable[Row]) -> Table:
    """Every run, with nested fields flattened. Traces stay in results.jsonl."""
    flat = [flattened(row) for row in rows]
    header = list(dict.fromkeys(name for row in flat for name in row))
    return Table(header, [[row.get(name) for name in header] for row in flat])


def flattened(row: Row, prefix: str = "") -> dict[str, Value]:
    flat: dict[str, Value] = {}
    for name, value in row.items():
        if isinstance(value, dict):
            flat |= flattened(value, f"{prefix}{name}_")
        elif name not in ("trace", "stamp") and value is not None:
            flat[prefix + name] = json.dumps(value) if isinstance(value, bool | list) else value
    return flat
