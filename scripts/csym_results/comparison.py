"""The results of `csym-bench compare`, for a pull request."""

from __future__ import annotations

import math

from .layout import Table, figure, markdown_text, shown, with_interval
from .table import CASE, Row, cells, group_by, number, select

NOT_COMPARED = "not compared"


def _changed(rows: list[Row]) -> list[Row]:
    """A crash counts, also where the base has nothing to set against it."""
    return [
        row for row in rows if row["verdict"] not in ("base", NOT_COMPARED) or row["regression"]
    ]


def _counted(row: Row) -> bool:
    return row.get("measure") == "instructions"


def _in_stage(row: Row) -> str:
    stage = row.get("stage", "")
    return "outside the stages" if stage == "outside" else stage and f"in the stage {stage}"


def caution(rows: list[Row]) -> str:
    if not _counted(rows[0]):
        return ""
    ours, theirs = (
        " and ".join(dict.fromkeys(filter(None, (row.get(column) for row in rows)))) or "unknown"
        for column in ("kernels", "ran_on")
    )
    return (
        " These are instructions, and a count is not a time. Valgrind has no AVX-512, so csym ran"
        f" its {ours} kernels, and the BLAS its {theirs} ones."
    )


def headline(rows: list[Row]) -> str:
    changed = _changed(rows)
    regressions = sum(bool(row["regression"]) for row in changed)
    counts = ", ".join(
        f"{len(select(changed, verdict=verdict))} {verdict}"
        for verdict in ("faster", "same", "slower", "inconclusive")
    )
    accepted = sum(bool(row.get("accepted")) for row in changed)
    rerouted = sum(bool(row.get("route_change")) for row in changed)
    absent = len(select(rows, verdict=NOT_COMPARED))
    found = (
        f"{regressions} of {len(changed)} cases regressed"
        if regressions
        else "Nothing was compared"
        if not changed
        else f"No regression{' but the accepted ones' * bool(accepted)} in {len(changed)} cases"
    )
    stages = ", ".join(dict.fromkeys(filter(None, map(_in_stage, changed))))
    return (
        f"{found} ({counts}){stages and ', ' + markdown_text(stages)}."
        + f" In {accepted}, a regression is accepted." * bool(accepted)
        + f" The route changed in {rerouted}." * bool(rerouted)
        + f" Another {absent} were not compared." * bool(absent)
    )


def name_of(row: Row) -> str:
    return row.get("case") or "{} n={} {} {} {} threads={}".format(*cells(*CASE, "threads")(row))


def absences(rows: list[Row]) -> list[str]:
    """A sentence for each reason."""
    return [
        f"Not compared ({reason}): {'; '.join(dict.fromkeys(map(name_of, own)))}."
        for (reason,), own in group_by(select(rows, verdict=NOT_COMPARED), cells("note")).items()
    ]


def memory_ratio(base: Row, row: Row) -> float:
    ratios = [
        number(row, column) / number(base, column)
        for column in ("peak_bytes", "heap_bytes")
        if number(base, column) > 0 and number(row, column) >= 0
    ]
    return max(ratios, default=math.nan)


def as_table(rows: list[Row]) -> Table:
    case = cells(*CASE, "threads")
    bases = {case(row): row for row in select(rows, verdict="base")}
    several = len({row["build"] for row in _changed(rows)}) > 1
    cost, unit = ("instructions",) * 2 if _counted(rows[0]) else ("seconds", "s")
    lines = []
    for row in sorted(_changed(rows), key=lambda row: not row["regression"]):
        base = bases.get(case(row), {})
        remarks = [
            f"REGRESSION ({row['regression']})" if row["regression"] else "",
            f"accepted ({row['accepted']})" if row.get("accepted") else "",
            _in_stage(row),
            f"(grown: {row['functions']})" if row.get("functions") else "",
            f"(the route changed {row['route_change']})" if row.get("route_change") else "",
            row.get("note", ""),
            row["build"] if several else "",
        ]
        lines.append(
            [
                *case(row),
                shown(base, cost),
                shown(row, cost),
                figure(number(row, "ratio"), 5) if _counted(row) else with_interval(row, "ratio"),
                figure(memory_ratio(base, row)),
                shown(base, "residual"),
                shown(row, "residual"),
                row["verdict"],
                " ".join(filter(None, remarks)),
            ]
        )
    return Table(
        [
            "matrix",
            "n",
            "precision",
            "job",
            "method",
            "threads",
            f"base, {unit}",
            f"new, {unit}",
            "new / base",
            "memory, new / base",
            "base residual",
            "new residual",
            "verdict",
            "remarks",
        ],
        lines,
    )


def markdown(rows: list[Row], warning: str = "") -> str:
    def commits(some: list[Row]) -> str:
        return ", ".join(dict.fromkeys(row.get("commit") or "unknown" for row in some))

    setting = (
        f"Commit {commits(_changed(rows))} against {commits(select(rows, verdict='base'))}, "
        f"on {rows[0].get('cpu') or 'an unknown CPU'}."
    )
    opening = f"**{headline(rows)}** {markdown_text(setting + caution(rows))}"
    notes = map(markdown_text, filter(None, [warning, *absences(rows)]))
    return "\n\n".join(["### csym performance", opening, *notes, as_table(rows).markdown()]) + "\n"
