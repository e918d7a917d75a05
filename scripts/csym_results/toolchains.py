"""Ranks compilers and flags."""
from __future__ import annotations

import math
import statistics
from dataclasses import dataclass
from pathlib import Path

from .cases import options_of
from .comparison import NOT_COMPARED
from .layout import Table, figure
from .table import FORMAT_VERSION, Row, cells, group_by, number, select
from .verdict import is_accurate


@dataclass
class Standing:
    toolchain: str
    speed: float  # over the base's; this and its bounds are geometric means over the cases
    low: float
    high: float
    residual: float
    build_seconds: float
    code_bytes: float
    remark: str


def label_rows(builds: Path, compared: list[Row]) -> list[Row]:
    """Each line of `builds` has a directory, a compiler, flags, any problem, and perhaps the
    seconds of the build and the bytes of its code, between tabs."""
    rows = []
    for line in builds.read_text(errors="replace").splitlines():
        directory, compiler, flags, problem, *costs = line.split("\t")
        own = {"toolchain": f"{compiler} {flags}".strip(), "kind": "toolchain"}
        own |= dict(zip(("build_seconds", "code_bytes"), costs))
        measured = select(compared, build=directory)
        rows += [{**own, **row, **own, "build": Path(directory).name} for row in measured]
        if not measured:
            rows.append({**own, "note": problem, "format_version": str(FORMAT_VERSION)})
    return rows


def _mean_speed(rows: list[Row], column: str) -> float:
    ratios = [number(row, column) for row in rows]
    usable = all(0 < ratio < math.inf for ratio in ratios)
    return 1 / statistics.geometric_mean(ratios) if usable else math.nan


def _is_forced(row: Row) -> bool:
    """A fallback that is asked for by name need not reach what the usual route does."""
    return any(word.startswith("--route") for word in options_of(row))


def _standing(toolchain: str, every: list[Row]) -> Standing:
    rows = [row for row in every if row.get("round_ratios")] or every
    remarks = {row["note"] for row in every if row.get("verdict") != NOT_COMPARED}
    remarks |= {
        "less accurate than the base" for row in every if row.get("regression") == "accuracy"
    }
    remarks |= {
        "misses the thresholds"
        for row in rows
        if row["solver"] == "accurate" and not _is_forced(row) and not is_accurate(row)
    }
    if len(rows) < len(every):
        remarks.add(f"timed in {len(rows)} of {len(every)} cases")
    return Standing(
        toolchain,
        _mean_speed(rows, "ratio"),
        _mean_speed(rows, "ratio_high"),
        _mean_speed(rows, "ratio_low"),
        max(number(row, "residual") for row in rows),
        number(rows[0], "build_seconds"),
        number(rows[0], "code_bytes"),
        "; ".join(sorted(filter(None, remarks))),
    )


def standings(rows: list[Row]) -> dict[str, list[Standing]]:
    """For each method, fastest first."""
    ranked = {}
    for (method,), members in group_by(
        (row for row in rows if row.get("solver")), cells("solver")
    ).items():
        entries = [
            _standing(name, own) for (name,), own in group_by(members, cells("toolchain")).items()
        ]
        ranked[method] = sorted(
            entries, key=lambda entry: math.inf if math.isnan(entry.speed) else -entry.speed
        )
    return ranked


def as_table(rows: list[Row]) -> Table:
    lines = [
        [
            method,
            str(rank),
            entry.toolchain,
            f"{figure(entry.speed)} ({figure(entry.low)} to {figure(entry.high)})",
            figure(entry.residual),
            figure(entry.build_seconds),
            figure(entry.code_bytes / 1024, 4),
            entry.remark,
        ]
        for method, entries in standings(rows).items()
        for rank, entry in enumerate(entries, 1)
    ]
    unbuilt = (row for row in rows if not row.get("solver"))
    lines += [["-", "-", row["toolchain"], *4 * ["-"], row["note"]] for row in unbuilt]
    figures = ["speed over the base's", "worst residual", "compiling, s", "code, KiB"]
    return Table(["method", "rank", "toolchain", *figures, "remarks"], lines)
