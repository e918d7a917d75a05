"""Whether the paper's claim holds: "up to 50%" faster than ZGEEVX at n = 500."""
from __future__ import annotations

import math
from dataclasses import dataclass

from . import thresholds
from .layout import Table, remarks, shown, with_interval
from .table import MEASURES, Row, cells, group_by, number, select

METHODS = ("textbook", "fast", "accurate")
READINGS = {"1.5x as fast": 1.5, "half the time": 2.0}


@dataclass
class Verdict:
    sentences: list[str]
    table: Table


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
        "The paper's method (textbook)"
        if row["solver"] == "textbook"
        else f"csym's {row['solver']}"
    )
    outcomes = [reaches(row, speedup) for speedup in READINGS.values()]
    if "no result" in outcomes:
        return f"{who}, {row['job']}: no result."
    words = {"holds": "holds", "fails": "FAILS", "unclear": "is unclear"}
    claim = (
        f"{words[outcomes[0]]} on both readings"
        if outcomes[0] == outcomes[1]
        else " and ".join(
            f'{words[outcome]} as "{name}"' for name, outcome in zip(READINGS, outcomes)
        )
    )
    link = "but" if "holds" in outcomes else "and"
    quality = (
        "at ZGEEVX's accuracy"
        if accurate
        else f"{link} the result is INACCURATE (residual {shown(row, 'residual')})"
    )
    return f"{who}, {row['job']}: {shown(row, 'speedup')}x; the claim {claim}, {quality}."


def judge(rows: list[Row]) -> Verdict | None:
    """From one-thread, double-precision results at n = 500: the last, all of one setting."""
    rows = select(rows, kind="run", n="500", precision="double", threads="1")
    setting = cells("commit", "cpu", "blas_core")
    anchors = select(rows, solver="textbook") or rows
    rows = [row for row in rows if setting(row) == setting(anchors[-1])]
    latest = {
        key: group[-1] for key, group in group_by(rows, cells("matrix", "job", "solver")).items()
    }
    judged = [row for row in latest.values() if row["solver"] in METHODS]
    if not judged:
        return None
    matrices = list(dict.fromkeys(row["matrix"] for row in judged))
    headline = "random" if "random" in matrices else matrices[0]
    judged.sort(
        key=lambda row: (matrices.index(row["matrix"]), METHODS.index(row["solver"]), row["job"])
    )
    sentences = [
        f"The claim: up to 50% faster than ZGEEVX at n=500. On the {headline} matrix, with one"
        " thread:"
    ]
    lines = []
    for row in judged:
        baseline = latest.get((row["matrix"], row["job"], "zgeevx"), {})
        accurate = is_accurate(row, number(baseline, "residual"))
        if row["matrix"] == headline:
            sentences.append(_sentence(row, accurate))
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
    return Verdict(sentences, Table(header, lines))
