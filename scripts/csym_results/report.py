"""One self-contained HTML page from any of csym's result files."""

from __future__ import annotations

import base64
import re
from collections.abc import Iterator
from html import escape

from matplotlib.figure import Figure

from . import answer, citation, claim, comparison, field, hermitian, history_plots, plots, ranking
from . import steps, thresholds, toolchains, verdict
from .canvas import render
from .files import InputError
from .layout import Table, coloured, remarks, shown, spread, with_interval
from .pooling import pool
from .table import CASE, MEASURES, Row, cells, group_by, select

STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; max-width: 76rem; margin: 2rem auto; padding: 0 1rem;
       color: #1c1c1c; background: white; }
h2 { margin-top: 2.2rem; border-bottom: 1px solid #ccc; }
img { width: 100%; max-width: 64rem; }
p, ul { max-width: 64rem; }
td.long { overflow-wrap: anywhere; min-width: 9rem; }
.table { overflow-x: auto; }
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums; }
th, td { padding: 0.2rem 0.6rem; text-align: left; }
th { border-bottom: 1px solid #888; }
tr:nth-child(even) { background: #f3f5f7; }
summary { cursor: pointer; margin: 0.5rem 0; }
.table + .table, .table + details { margin-top: 1rem; }
.answer { font-size: 17px; background: #f3f5f7; padding: 0.8rem 1rem 0.8rem 2rem; }
.answer li + li { margin-top: 0.4rem; }
nav a { margin-right: 1rem; white-space: nowrap; }
.good { color: #0a6b2d; font-weight: 600; }
.bad { color: #b3261e; font-weight: 600; }
.unsure { color: #8a5a00; font-weight: 600; }
"""
ACCURACY = (*MEASURES, "eigenvalue_error")


def _section(title: str, text: str, *parts: str) -> str:
    anchor = re.sub(r"\W+", "-", title.lower())
    opening = f"<p>{escape(text)}</p>\n" if text else ""
    return f"<a id='{anchor}'></a><h2>{title}</h2>\n{opening}" + "\n".join(parts)


def _image(figure: Figure | None, description: str) -> str:
    if not figure:
        return ""
    data = base64.b64encode(render(figure, "png")).decode()
    return f'<img alt="{description}" src="data:image/png;base64,{data}">'


def _claim(found: list[claim.Case]) -> str:
    remarks = escape(" ".join([claim.LEGEND, *claim.notes(found)]))
    about = f"The paper is {claim.PAPER}. {claim.STATEMENT}"
    table = claim.as_table(found).html()
    return _section("The verdict on the claim", about, table, f"<p>{remarks}</p>")


def _methods(found: verdict.Verdict) -> str:
    title = "Each method on random matrices"
    items = "".join(f"<li>{coloured(sentence)}</li>" for sentence in found.sentences[1:])
    tables = [table.html() for table in (found.table, found.libraries) if table]
    heading = f"<p>{escape(found.sentences[0])}</p>"
    return _section(title, verdict.DEFINITIONS, heading, f"<ul>{items}</ul>", *tables)


def _current(rows: list[Row]) -> list[Row]:
    """A history can hold several machines and commits; all but its own plot show the last."""
    return list(group_by(rows, cells("cpu", "machine", "commit")).values())[-1]


def _failures(rows: list[Row]) -> Iterator[str]:
    if (failures := ranking.failures(rows)).rows:
        general = any(ranking.misses(row) and ranking.only_not_orthogonal(row) for row in rows)
        yield _section("Where they fail", ranking.GENERAL if general else "", failures.html())


def _run_sections(rows: list[Row]) -> Iterator[str]:
    current = _current(rows)
    if len(current) < len(rows):
        commit, cpu = (escape(text) for text in cells("commit", "cpu")(current[0]))
        yield f"<p>Apart from the history, this shows commit {commit} on {cpu}.</p>"
    if judged := claim.cases(current):
        yield _claim(judged)
    found = verdict.judge(current)
    if found:
        yield _methods(found)
    every = pool(current)
    # What was run for the claim's other settings would blur the pictures.
    current = verdict.without_other_widths(every)
    current = [row for row in current if not claim.is_on_netlib(row)] or current
    if not found or any(row.get("library") for row in current):
        yield _section("Ranking", ranking.MEANING, ranking.as_table(current).html())
        yield from _failures(current)
    if (summary := field.as_table(current)).rows:
        yield _section(
            "The field set",
            "Speed-ups of csym on matrices of the kinds that users bring. Ill-conditioned"
            " eigenvalues are left out of every measure but the residual.",
            _image(plots.field_set(current), "The field set"),
            summary.html(),
        )
    if (beside := hermitian.as_table(current)).rows:
        yield _section("Beside the Hermitian solver", hermitian.MEANING, beside.html())
    pictures = (
        (
            "Speed-up against n",
            "Bars are 95% intervals. For random matrices, a band spans the paper's claim.",
            plots.speedup_against_order(current),
        ),
        (
            "Accuracy against speed",
            (
                "Each point is one case. Lower right is better. The residual is |A x - w x| over"
                " |A| |x| eps, and one below 0.01 is drawn at 0.01."
            ),
            plots.accuracy_against_speed(current),
        ),
        (
            "Precisions",
            "The largest matrix of each precision, against the baseline that its label names.",
            plots.precisions(current),
        ),
        (
            "Time by stage",
            (
                "Reduction to tridiagonal form, QL iteration, eigenvectors, checking and"
                " correcting, and unitary QR for mostly ill-conditioned spectra."
            ),
            plots.time_by_stage(current),
        ),
        (
            "Spread of the samples",
            "Each dot is one timing, over the median of its case. A wide row means a noisy machine,"
            " or several random matrices that took different paths.",
            plots.sample_spread(current),
        ),
    )
    for title, text, figure in pictures:
        if figure:
            yield _section(title, text, _image(figure, title))
    yield _measurements(every)


def _measurements(rows: list[Row]) -> str:
    """In two tables for each library, since one would be wider than the page."""
    case, parts = (*CASE, "threads", "kernels"), []
    for library, own in group_by(rows, verdict.library_of).items():
        times = [
            [*cells(*case)(row), shown(row, "seconds"), spread(row), with_interval(row, "speedup")]
            for row in own
        ]
        accuracies = [
            [*cells(*case)(row), *(shown(row, m) for m in ACCURACY), row["path"], remarks(row)]
            for row in own
        ]
        names = (name.replace("_", " ") for name in ACCURACY)
        parts += [
            f"<h3>Times on {escape(library)}</h3>",
            Table([*case, "seconds", "spread (samples)", "speed-up (95%)"], times).html(),
            f"<h3>Accuracy on {escape(library)}</h3>",
            Table([*case, *names, "path", "remarks"], accuracies).html(),
        ]
    return _section(
        "Measurements",
        "Seconds are the median of the samples, and the spread runs from the least to the most. "
        f"A result passes with a residual up to {thresholds.RESIDUAL:g}, orthogonality up to"
        f" {thresholds.ORTHOGONALITY:g} and an eigenvalue error up to {thresholds.EIGENVALUE:g}.",
        *parts,
    )


def _validation(rows: list[Row]) -> str:
    def as_table(some: list[Row]) -> Table:
        return Table(
            [*CASE, *ACCURACY, "verdict", "remarks"],
            [
                [
                    *cells(*CASE)(row),
                    *(shown(row, measure) for measure in ACCURACY),
                    row["verdict"],
                    remarks(row),
                ]
                for row in some
            ],
        )

    failed = select(rows, verdict="FAIL")
    counts = ", ".join(
        f"{len(group)} {name}" for (name,), group in group_by(rows, cells("verdict")).items()
    )
    return _section(
        "Validation",
        f"Verdicts: {counts}.",
        as_table(failed).html() if failed else "",
        as_table(rows).html(),
    )


def _history(series: list[steps.Series]) -> str:
    found = steps.as_table(series)
    return _section(
        "History",
        "Commits stand in the order in which they were added. Each machine has its own plots. Bars"
        " are 95% intervals, lines are levels, and arrows mark the steps between them.",
        _image(history_plots.against_commit(series), "History"),
        found.html() if found.rows else "<p>No step was found.</p>",
    )


def _sections(rows: list[Row]) -> Iterator[str]:
    if runs := select(rows, kind="run"):
        yield from _run_sections(runs)
    compared = select(rows, kind="compare")
    if series := steps.all_series(runs + [row for row in compared if row.get("machine_key")]):
        yield _history(series)
    if compared := [row for row in compared if not series or not row.get("machine_key")]:
        yield _section(
            "Comparison of builds",
            comparison.headline(compared) + comparison.caution(compared),
            *(f"<p>{escape(sentence)}</p>" for sentence in comparison.absences(compared)),
            comparison.as_table(compared).html(),
        )
    if built := select(rows, kind="toolchain"):
        yield _section(
            "Toolchains",
            "Speeds and their bounds are geometric means over the cases.",
            _image(plots.toolchain_speeds(built), "Toolchains"),
            toolchains.as_table(built).html(),
        )
    if validated := select(rows, kind="validate"):
        yield _validation(validated)
        yield from _failures([row for row in validated if row.get("library")])
    if claims := select(rows, kind="paper"):
        columns = ("verdict", "claim", "found")
        yield _section(
            "The paper's results",
            "",
            Table(list(columns), [list(cells(*columns)(row)) for row in claims]).html(),
        )
    if recorded := [row for row in rows if row.get("cpu")]:
        tables = (citation.facts(recorded), citation.commands(recorded))
        yield _section("Machine and build", "", *(table.html() for table in tables if table.rows))


def _opening(rows: list[Row], body: str) -> str:
    runs = select(rows, kind="run")
    lines = answer.lines(_current(runs)) if runs else []
    items = "".join(f"<li>{coloured(line)}</li>" for line in lines)
    days = sorted({row["date"][:10] for row in rows if row.get("date")})
    when = " to ".join(dict.fromkeys(days[:1] + days[-1:]))
    where = ", ".join(dict.fromkeys(row["cpu"] for row in rows if row.get("cpu")))
    links = re.findall(r"<a id='([\w-]+)'></a><h2>([^<]+)</h2>", body)
    parts = (
        f"<ul class=answer>{items}</ul>" if items else "",
        f"<p>Run on {escape(when)}{escape(where and ', on ' + where)}.</p>" if when else "",
        "<nav>" + " ".join(f"<a href='#{name}'>{title}</a>" for name, title in links) + "</nav>",
    )
    return "\n".join(parts)


def page(rows: list[Row]) -> str:
    body = "\n".join(_sections(rows))
    if not body:
        raise InputError("these results have no report; wave functions are drawn by `figures`")
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n<meta name="viewport"'
        ' content="width=device-width, initial-scale=1">\n<title>csym'
        f" report</title><style>{STYLE}</style></head>\n<body><h1>csym"
        f" report</h1>\n{_opening(rows, body)}\n{body}\n</body></html>\n"
    )
