"""Two stored runs, as rows of a comparison."""
from __future__ import annotations

import math

from . import history
from .comparison import NOT_COMPARED
from .steps import LEAST_STEP
from .table import CASE, Row, cells, group_by, number

APART = (
    "These runs were not timed in turns, so a change in the machine's load looks like a change in"
    " csym."
)


def _cases(rows: list[Row]) -> dict[tuple[str, ...], Row]:
    """The last row of each, without the baselines."""
    own = (row for row in rows if row.get("verdict") not in ("baseline", "reference"))
    groups = group_by(own, cells(*CASE, "threads", "seed"))
    return {case: history.with_time_interval(same[-1]) for case, same in groups.items()}


def _machines(rows: list[Row]) -> list[str]:
    return sorted({"; ".join(cells(*history.MACHINE)(row)) for row in rows})


def _verdict(ratio: float, low: float, high: float) -> str:
    slow = LEAST_STEP["seconds"]
    if low > 1 and ratio >= slow:
        return "slower"
    if high < 1 and ratio <= 1 / slow:
        return "faster"
    return "same" if 1 / slow < low and high < slow else "inconclusive"


def _ratio(new: Row, new_column: str, old: Row, old_column: str) -> float:
    return number(new, new_column) / (number(old, old_column) or math.nan)


def _compared(old: Row, new: Row, same_machine: bool) -> Row:
    ratio = _ratio(new, "seconds", old, "seconds")
    low = _ratio(new, "seconds_low", old, "seconds_high")
    high = _ratio(new, "seconds_high", old, "seconds_low")
    low, high = (0, math.inf) if math.isnan(low) else (low, high)
    verdict = _verdict(ratio, low, high)
    harms = {
        "accuracy": new.get("verdict") == "FAIL" and old.get("verdict") != "FAIL",
        "time": same_machine and verdict == "slower",
        "memory": same_machine
        and _ratio(new, "peak_bytes", old, "peak_bytes") >= LEAST_STEP["peak_bytes"],
    }
    routes = old.get("route"), new.get("route")
    changed = all(routes) and routes[0] != routes[1]
    return {
        **new,
        "ratio": str(ratio),
        "ratio_low": str(low),
        "ratio_high": str(high),
        "verdict": verdict,
        "regression": next((name for name, found in harms.items() if found), ""),
        "route_change": "from '{}' to '{}'".format(*routes) if changed else "",
    }


def compare(old: list[Row], new: list[Row]) -> tuple[list[Row], str]:
    """The rows, and a warning."""
    before, after = _cases(old), _cases(new)
    same_machine = _machines(old) == _machines(new) and len(_machines(old)) == 1
    blank = {"build": "", "regression": "", "note": ""}
    rows = [{**row, **blank, "verdict": "base"} for row in before.values()]
    for case, row in {**before, **after}.items():
        if case in before and case in after:
            rows.append(_compared(before[case], {**row, **blank}, same_machine))
        else:
            note = f"only the {'old' if case in before else 'new'} run has it"
            rows.append({**row, **blank, "verdict": NOT_COMPARED, "note": note})
    if same_machine:
        return rows, APART
    old_names, new_names = (" and ".join(_machines(side)) for side in (old, new))
    return rows, (
        "Warning: the machines differ, so no time or memory counts as a regression. The old run is"
        f" from {old_names}, and the new one from {new_names}."
    )
