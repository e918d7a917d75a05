"""Where a series of a history changes its level."""
from __future__ import annotations

import math
import shlex
import statistics
from dataclasses import dataclass

from . import comparison, history
from .cases import options_of
from .layout import Table, figure
from .table import Row, cells, group_by, number

# The least factor that is a step, as in `csym-bench compare`.
LEAST_STEP = {"seconds": 1.05, "instructions": 1.005, "peak_bytes": 1.05}
UNITS = {"seconds": "seconds", "instructions": "instructions", "peak_bytes": "bytes of memory"}
STANDARD_ERRORS = 4  # by which two levels of time must differ
FEWEST_FOR_SCATTER = 6  # commits
METHODS = ("accurate", "fast", "textbook", "textbook-qr", "plain-ql", "plain-qr")


@dataclass
class Point:
    commit: str
    value: float
    low: float  # these two are NaN without an interval
    high: float


@dataclass
class Series:
    column: str
    row: Row  # one of them, for the case and the machine
    points: list[Point]
    levels: list[range]  # of the points

    def height(self, level: range) -> float:
        return statistics.median(self.points[k].value for k in level)

    def steps(self) -> list[tuple[range, range]]:
        return list(zip(self.levels, self.levels[1:]))


def _point(column: str, rows: list[Row]) -> Point:
    values = [number(row, column) for row in rows]
    bounded = [history.with_time_interval(row) for row in rows] if column == "seconds" else []
    ends = [number(row, f"seconds_{end}") for row in bounded for end in ("low", "high")]
    reach = [end for end in ends if end > 0] + values * (len(values) > 1) or [math.nan]
    return Point(rows[0]["commit"], statistics.median(values), min(reach), max(reach))


def _noise(points: list[Point]) -> float:
    """The standard deviation of a time's logarithm: within a run, or from one to the next."""
    within = [math.log(point.high / point.low) / 4 for point in points if point.low > 0]
    jumps = [abs(math.log(b.value / a.value)) for a, b in zip(points, points[1:])]
    between = statistics.median(jumps) if len(points) >= FEWEST_FOR_SCATTER else 0
    return max(statistics.median(within or [0]), between)


def find_levels(points: list[Point], least: float, noise: float) -> list[range]:
    """Each commit starts as a level. The nearest neighbours merge, until all stand apart."""
    logs = [math.log(point.value) for point in points]

    def apart(left: range, right: range) -> float:
        heights = [statistics.median(logs[level.start : level.stop]) for level in (left, right)]
        error = noise * math.sqrt(1 / len(left) + 1 / len(right))
        return abs(heights[1] - heights[0]) / max(math.log(least), STANDARD_ERRORS * error)

    levels = [range(k, k + 1) for k in range(len(points))]
    gaps = list(map(apart, levels, levels[1:]))
    while gaps:
        at = gaps.index(min(gaps))
        if gaps[at] >= 1:  # one slow run between two equal levels is the machine's doing
            lone = (k for k in range(1, len(gaps)) if noise and len(levels[k]) == 1)
            at = next((k for k in lone if apart(levels[k - 1], levels[k + 1]) < 1), -1)
            if at < 0:
                break
        levels[at : at + 2] = [range(levels[at].start, levels[at + 1].stop)]
        del gaps[at]
        for k in range(max(at - 1, 0), min(at + 1, len(gaps))):
            gaps[k] = apart(levels[k], levels[k + 1])
    return levels


def all_series(rows: list[Row]) -> list[Series]:
    """Those of csym's methods that span several commits, in the order in which they were added."""
    known = [
        row
        for row in rows
        if row["kind"] in history.KINDS
        and row["solver"] in METHODS
        and all(cells("commit", *history.MACHINE)(row))
    ]
    found = []
    for column, least in LEAST_STEP.items():
        measured = (row for row in known if 0 < number(row, column) < math.inf)
        for own in group_by(measured, cells("kind", *history.MACHINE, *history.SERIES)).values():
            points = [_point(column, same) for same in group_by(own, cells("commit")).values()]
            if len(points) > 1:
                noise = _noise(points) if column == "seconds" else 0
                found.append(Series(column, own[0], points, find_levels(points, least, noise)))
    return found


def as_table(series: list[Series]) -> Table:
    lines = []
    for one in series:
        for before, after in one.steps():
            ratio = one.height(after) / one.height(before)
            ends = [one.points[k].commit for k in (before[-1], after[0])]
            measure = ["--measure=instructions"] * (one.column == "instructions")
            words = [commit.removesuffix("-dirty") for commit in ends]
            bisect = ["scripts/contributors/bisect.sh", *words, *options_of(one.row), *measure]
            case = f"{comparison.name_of(one.row)} [{history.machine_key(one.row)}]"
            command = shlex.join(bisect) if ratio > 1 else ""
            lines.append((ratio, [case, UNITS[one.column], figure(ratio, 4), *ends, command]))
    return Table(
        ["case", "measure", "after / before", "last before", "first after", "to find the commit"],
        [line for _, line in sorted(lines, key=lambda line: -line[0])],
    )
