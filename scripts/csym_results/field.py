"""The set `field`, matrices of the kinds that users bring: its mean and its worst case."""
from __future__ import annotations

import math
import statistics

from .layout import Table, caveat, figure, shown
from .table import Row, cells, group_by, number, select

SETTING = ("n", "precision", "job", "solver", "threads", "baseline", "blas")


def members(rows: list[Row]) -> dict[tuple[str, ...], list[Row]]:
    """For each setting with several of the set's matrices, the last row of each."""
    ours = [row for row in select(rows, set="field") if row["solver"] != row.get("baseline")]
    ours = [row for row in ours if row.get("verdict") != "reference" and row.get("baseline")]
    latest = {
        key: [own[-1] for own in group_by(group, cells("matrix")).values()]
        for key, group in group_by(ours, cells(*SETTING)).items()
    }
    return {key: group for key, group in latest.items() if len(group) > 1}


def main_groups(rows: list[Row]) -> list[list[Row]]:
    """Each job of `accurate` in one setting: the claim's if it is there, else the fullest."""

    def merit(group: list[Row]) -> tuple[bool, int]:
        return cells("n", "precision", "threads")(group[0]) == ("500", "double", "1"), len(group)

    groups = list(members(select(rows, solver="accurate")).values())
    setting = cells(*(column for column in SETTING if column != "job"))
    best = setting(max(groups, key=merit)[0]) if groups else None
    chosen = [group for group in groups if setting(group[0]) == best]
    return sorted(chosen, key=lambda group: group[0]["job"])


def mean_and_worst(group: list[Row]) -> tuple[float, Row]:
    """A matrix without a result is the worst case, and leaves no mean."""
    missing = [row for row in group if not number(row, "speedup") > 0]
    if missing:
        return math.nan, missing[0]
    mean = statistics.geometric_mean(number(row, "speedup") for row in group)
    return mean, min(group, key=lambda row: number(row, "speedup"))


def as_table(rows: list[Row]) -> Table:
    lines = []
    for key, group in members(rows).items():
        mean, worst = mean_and_worst(group)
        lines.append(
            [
                *key[:-1],
                str(len(group)),
                figure(mean) + caveat(group),
                f"{shown(worst, 'speedup')} ({worst['matrix']})",
                str(sum(row.get("verdict") != "pass" for row in group)),
                str(sum(number(row, "left_out") > 0 for row in group)),
            ]
        )
    header = ["matrices", "geometric mean", "worst case", "miss a threshold", "leave some out"]
    return Table([*SETTING[:-1], *header], lines)
