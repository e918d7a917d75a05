"""Each method on random matrices at n = 500, beside the paper's "up to 50%" faster than ZGEEVX."""

from __future__ import annotations

import math
from dataclasses import dataclass

from . import thresholds
from .layout import Table, remarks, shown, times, with_interval
from .pooling import pool
from .table import MEASURES, Row, cells, group_by, number, select

METHODS = ("textbook", "fast", "accurate")
WIDTHS = ("baseline", "avx2", "avx512")
READINGS = {"1.5x as fast": 1.5, "half the time": 2.0}
WORDS = {"holds": "holds", "fails": "FAILS", "unclear": "is unclear", "no result": "has no result"}
DEFINITIONS = (
    'The paper claims to be "up to 50%" faster than ZGEEVX at n=500. That can be read as 1.5 times'
    ' as fast, or as half the time; "both readings" means these two. A reading holds if the whole'
    " 95% interval reaches it, and fails if none of it does. The residual is |A x - w x| in units"
    " of rounding errors: over |A| |x| eps, with eps = 2.2e-16 in double precision. A result is"
    f" accurate with a residual of up to {thresholds.RESIDUAL:g}; ZGEEVX's is 3 to 6."
)


@dataclass
class Verdict:
    sentences: list[str]
    table: Table
    libraries: Table | None
    headline: list[tuple[Row, bool]]  # each row, and whether it is accurate


def reaches(row: Row, speedup: float) -> str:
    if math.isnan(number(row, "speedup")):
        return "no result"
    if number(row, "speedup_low") >= speedup:
        return "holds"
    return "fails" if number(row, "speedup_high") < speedup else "unclear"


def is_accurate(row: Row, baseline_residual: float = math.nan) -> bool:
    residual, orthogonality, a_orthogonality = (number(row, measure) for measure in MEASURES)
    beside = thresholds.BASELINE_ALLOWANCE * baseline_residual
    return (
        residual <= max(thresholds.RESIDUAL, beside if math.isfinite(beside) else 0)
        and orthogonality <= thresholds.ORTHOGONALITY
        and a_orthogonality <= thresholds.ORTHOGONALITY
        and not number(row, "eigenvalue_error") > thresholds.EIGENVALUE
    )


def _sentence(row: Row, accurate: bool) -> str:
    who = (
        f"The paper's method (textbook, on {row.get('kernels') or 'unknown'} kernels)"
        if row["solver"] == "textbook"
        else f"csym's {row['solver']}"
    )
    outcomes = [reaches(row, speedup) for speedup in READINGS.values()]
    if "no result" in outcomes:
        return f"{who}, {row['job']}: no result."
    claim = (
        f"{WORDS[outcomes[0]]} on both readings"
        if outcomes[0] == outcomes[1]
        else " and ".join(
            f'{WORDS[outcome]} as "{name}"' for name, outcome in zip(READINGS, outcomes)
        )
    )
    link = "but" if "holds" in outcomes else "and"
    quality = (
        "at ZGEEVX's accuracy"
        if accurate
        else f"{link} the result is INACCURATE (residual {shown(row, 'residual')})"
    )
    return f"{who}, {row['job']}: {times(row)}; the claim {claim}, {quality}."


def library_of(row: Row) -> str:
    """As OpenBLAS 0.3.21 (SkylakeX kernels)."""
    name = " ".join(row.get("blas", "").split()[:2]) or "an unknown library"
    return f"{name} ({row.get('blas_core') or 'unknown'} kernels)"


def _conditions(rows: list[Row], libraries: int) -> list[str]:
    """What the reader must know about the race."""
    row = rows[-1]
    said = [
        f"Both sides ran on {library_of(row)}"
        + (f", which has the fastest ZGEEVX of {libraries} libraries." if libraries > 1 else ".")
    ]
    ours, theirs, widest = cells("kernels", "blas_kernels", "widest_kernels")(row)
    if {ours, theirs, widest} <= set(WIDTHS):
        if WIDTHS.index(ours) > WIDTHS.index(theirs):
            said.append(f"This FLATTERS csym: it ran {ours} kernels, and the library {theirs}.")
        elif ours != widest:
            said.append(
                f"csym was held to its {ours} kernels, where the library ran {theirs}; this CPU"
                f" has {widest}."
            )
    for (count,), pooled in group_by(rows, cells("pooled")).items():
        names = ", ".join(dict.fromkeys(own["solver"] for own in pooled))
        if count:
            said.append(f"For {names}, a figure is the median of {count} processes and matrices.")
    return said


def _by_library(rows: list[Row]) -> list[list[Row]]:
    """The random matrices' rows of each library that ran every job, the fastest ZGEEVX first."""
    groups = group_by(rows, library_of).values()
    raced = [group for group in groups if select(group, solver="textbook")]
    jobs = {row["job"] for group in raced for row in group}
    whole = [group for group in raced if len(select(group, solver="zgeevx")) == len(jobs)]
    return sorted(
        whole,
        key=lambda group: math.prod(
            number(row, "seconds") for row in select(group, solver="zgeevx")
        ),
    )


def _library_table(libraries: list[list[Row]]) -> Table | None:
    if len(libraries) < 2:
        return None
    lines = [
        [
            library_of(baseline),
            baseline["job"],
            shown(baseline, "seconds"),
            *(
                f"{with_interval(own[-1], 'speedup')} {own[-1].get('kernels', '')}" if own else "-"
                for own in (select(group, solver=name, job=baseline["job"]) for name in METHODS)
            ),
        ]
        for group in libraries
        for baseline in select(group, solver="zgeevx")
    ]
    return Table(["library", "job", "ZGEEVX, s", *METHODS], lines)


def at_500(rows: list[Row]) -> list[Row]:
    """All pairs on one thread, in double precision."""
    rows = [row for row in rows if not row.get("problem") and not row.get("processes")]
    return select(rows, kind="run", n="500", precision="double", threads="1")


def without_other_widths(rows: list[Row]) -> list[Row]:
    """Where textbook ran on the library's width, its races on others serve the claim alone."""
    case = cells("matrix", "n", "precision", "job", "threads", "blas", "blas_core", "commit")
    ours = select(rows, solver="textbook")
    matched = {case(row) for row in ours if row.get("kernels") == row.get("blas_kernels")}
    return [
        row
        for row in rows
        if row["solver"] != "textbook"
        or case(row) not in matched
        or row.get("kernels") == row.get("blas_kernels")
    ]


def judge(rows: list[Row]) -> Verdict | None:
    """From the random matrices among them: the last results, all of one setting.

    Where several libraries were raced, the setting is that of the fastest ZGEEVX."""
    rows = pool(
        [
            row
            for row in without_other_widths(select(at_500(rows), matrix="random"))
            if not row.get("library") and row.get("baseline") != ""
        ]
    )
    anchors = select(rows, solver="textbook") or rows
    if not anchors:
        return None
    libraries = _by_library(
        [row for row in rows if cells("commit", "cpu")(row) == cells("commit", "cpu")(anchors[-1])]
    )
    anchor = libraries[0][0] if len(libraries) > 1 else anchors[-1]
    setting = cells("commit", "cpu", "blas", "blas_core")
    rows = [row for row in rows if setting(row) == setting(anchor)]
    latest = {key: group[-1] for key, group in group_by(rows, cells("job", "solver")).items()}
    judged = [row for row in latest.values() if row["solver"] in METHODS]
    if not judged:
        return None
    judged.sort(key=lambda row: (METHODS.index(row["solver"]), row["job"]))
    sentences = ["On random matrices, at n=500 and with one thread:"]
    lines, main = [], []
    for row in judged:
        baseline = latest.get((row["job"], "zgeevx"), {})
        accurate = is_accurate(row, number(baseline, "residual"))
        sentences.append(_sentence(row, accurate))
        main.append((row, accurate))
        lines.append(
            [
                row["matrix"],
                row["solver"],
                row["job"],
                with_interval(row, "speedup"),
                *(reaches(row, speedup) for speedup in READINGS.values()),
                shown(row, "residual"),
                shown(baseline, "residual"),
                "accurate" if accurate else "INACCURATE",
                remarks(row),
            ]
        )
    sentences += _conditions(judged, len(libraries))
    header = [
        "matrix",
        "method",
        "job",
        "speed-up (95%)",
        *READINGS,
        "residual",
        "ZGEEVX's",
        "result",
        "remarks",
    ]
    return Verdict(sentences, Table(header, lines), _library_table(libraries), main)
