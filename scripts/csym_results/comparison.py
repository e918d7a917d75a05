"""The results of `csym-bench compare`, for a pull request."""
from __future__ import annotations

from .layout import Table, markdown_text, shown, with_interval
from .table import CASE, Row, cells, select


def _changed(rows: list[Row]) -> list[Row]:
    return [row for row in rows if row["verdict"] != "base"]


def headline(rows: list[Row]) -> str:
    changed = _changed(rows)
    regressions = sum(bool(row["regression"]) for row in changed)
    counts = ", ".join(
        f"{len(select(changed, verdict=verdict))} {verdict}"
        for verdict in ("faster", "same", "slower", "inconclusive")
    )
    found = f"{regressions} of {len(changed)} cases regressed" if regressions else "No regression"
    return f"{found} ({counts})."


def as_table(rows: list[Row]) -> Table:
    case = cells(*CASE, "threads")
    bases = {case(row): row for row in select(rows, verdict="base")}
    several = len({row["build"] for row in _changed(rows)}) > 1
    lines = []
    for row in sorted(_changed(rows), key=lambda row: not row["regression"]):
        base = bases.get(case(row), {})
        remarks = [
            f"REGRESSION ({row['regression']})" if row["regression"] else "",
            row.get("note", ""),
            row["build"] if several else "",
        ]
        lines.append(
            [
                *case(row),
                shown(base, "seconds"),
                shown(row, "seconds"),
                with_interval(row, "ratio"),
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
            "base, s",
            "new, s",
            "new / base",
            "base residual",
            "new residual",
            "verdict",
            "remarks",
        ],
        lines,
    )


def markdown(rows: list[Row]) -> str:
    def commits(some: list[Row]) -> str:
        return ", ".join(dict.fromkeys(row.get("commit") or "unknown" for row in some))

    setting = (
        f"Commit {commits(_changed(rows))} against {commits(select(rows, verdict='base'))}, "
        f"on {rows[0].get('cpu') or 'an unknown CPU'}."
    )
    return (
        f"### csym performance\n\n**{headline(rows)}**"
        f" {markdown_text(setting)}\n\n{as_table(rows).markdown()}\n"
    )
