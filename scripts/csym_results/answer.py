"""The answer in a few lines, with which the verdict and the report open."""

from __future__ import annotations

from . import claim, field, ranking, verdict
from .layout import JOBS, baseline_name, caveat, figure, shown, times
from .pooling import pool
from .table import Row, cells, group_by, select


def _job(row: Row) -> str:
    return JOBS.get(row["job"], row["job"])


def _random(own: list[tuple[Row, bool]]) -> str:
    speeds = " and ".join(f"{times(row)} {_job(row)}" for row, _ in own)
    library = verdict.library_of(own[0][0])
    quality = "accurate" if all(accurate for _, accurate in own) else "INACCURATE"
    return f"csym on random matrices: {speeds}, and {quality}. ZGEEVX ran on {library}."


def _field(groups: list[list[Row]]) -> str:
    parts = []
    for group in groups:
        mean, worst = field.mean_and_worst(group)
        parts.append(f"{figure(mean)}x {_job(worst)} (worst {shown(worst, 'speedup')}x)")
    passed = all(row.get("verdict") == "pass" for group in groups for row in group)
    first = groups[0][0]
    baseline = first["baseline"]
    setting = f"n={first['n']}" + ("" if baseline == "zgeevx" else f", against {baseline}")
    return (
        f"csym on the field set, {len(groups[0])} matrices that users bring ({setting}): a mean of"
        f" {' and '.join(parts)}{caveat([row for group in groups for row in group])}, and"
        f" {'accurate' if passed else 'some are INACCURATE'}."
    )


def _cases(rows: list[Row]) -> str:
    """As qc324.mtx (n=324), or 3 matrices (n=100 to 500)."""
    names = list(dict.fromkeys(row["matrix"] for row in rows))
    orders = sorted({int(row["n"]) for row in rows})
    facts = ["n=" + " to ".join(map(str, dict.fromkeys((orders[0], orders[-1]))))]
    if (precisions := list(dict.fromkeys(row["precision"] for row in rows))) != ["double"]:
        facts.append("precision " + " and ".join(precisions))
    if (threads := list(dict.fromkeys(row["threads"] for row in rows))) != ["1"]:
        facts.append(" and ".join(threads) + " threads")
    return f"{names[0] if len(names) == 1 else f'{len(names)} matrices'} ({', '.join(facts)})"


def _quality(rows: list[Row]) -> str:
    missed = list(filter(ranking.misses, rows))
    if not missed:
        return "and accurate"
    share = f"{len(missed)} of {len(rows)} cases"
    if all(map(ranking.only_not_orthogonal, missed)):
        return f"but its vectors are not orthogonal in {share}"
    if faults := [row["path"] for row in missed if row.get("library") and row["path"]]:
        return f"but it FAILS in {share} ({', '.join(dict.fromkeys(faults))})"
    worst = ranking.Standing(rows, []).worst("residual")
    return f"but INACCURATE in {share} (residual {figure(worst)})"


def _solver(rows: list[Row]) -> str:
    speeds = []
    for job in group_by(rows, cells("job")).values():
        own = ranking.Standing(job, list(filter(ranking.is_timed, job)))
        baseline = baseline_name(job[0].get("baseline", ""))
        if own.mean("speedup") > 0:
            speeds.append(f"{figure(own.mean('speedup'))}x {baseline} {_job(job[0])}")
        elif own.compared:
            speeds.append(f"{figure(own.mean('seconds'))} s {_job(job[0])}")
    name = rows[0]["solver"] if rows[0].get("library") else f"csym's {rows[0]['solver']}"
    mean = "a mean of " if speeds and len(select(rows, job=rows[0]["job"])) > 1 else ""
    found = (" and ".join(speeds) or "no result") + caveat(rows)
    return f"{name} on {_cases(rows)}: {mean}{found}, {_quality(rows)}."


def lines(rows: list[Row]) -> list[str]:
    """The claim and the field set where they were run; else each solver. Guests always get one."""
    found = verdict.judge(rows)
    headline = found.headline if found else []
    ours = [entry for entry in headline if entry[0]["solver"] == "accurate"]
    paper = claim.cases(rows)
    rows = pool(rows)
    groups = field.main_groups(rows)
    said = [paper and claim.summary(paper), ours and _random(ours), groups and _field(groups)]
    raced = [
        row
        for row in rows
        if row.get("verdict") not in ("baseline", "reference")
        and row["solver"] != row.get("baseline", "zgeevx")
        and (row.get("library") or not any(said))
    ]
    solvers = group_by(raced, cells("solver", "baseline")).values()
    return [line for line in said if isinstance(line, str)] + list(map(_solver, solvers))
