"""What bisect.sh asks of each commit: one case, one kind of regression, and half of its size."""
from __future__ import annotations

import math
from dataclasses import dataclass

from .cases import options_of
from .comparison import memory_ratio, name_of
from .files import InputError
from .table import Row, number, select

UNLIMITED = 1e9  # percent


@dataclass
class Question:
    description: str
    options: list[str]
    acceptances: list[str]


def _factor(row: Row, rows: list[Row]) -> float:
    if row["regression"] == "memory":
        return memory_ratio(select(rows, verdict="base", case=row["case"])[0], row)
    return math.inf if row["regression"] in ("crash", "accuracy") else number(row, "ratio")


def narrow(rows: list[Row]) -> Question:
    regressed = [row for row in rows if row["regression"] and row.get("case")]
    if not regressed:
        raise InputError("this comparison has no regression")
    worst = max(regressed, key=lambda row: _factor(row, rows))
    kind, factor = worst["regression"], _factor(worst, rows)
    halfway = min(100 * (math.sqrt(factor) - 1), UNLIMITED)
    slower = halfway if kind in ("time", "instructions") else UNLIMITED
    larger = halfway if kind == "memory" else UNLIMITED
    # The user's own words name the files, with whatever goes with them.
    options = [word for word in options_of(worst) if word.startswith("--")]
    harms = [f"larger up to {larger:g}%"] + ["less accurate"] * (kind != "accuracy")
    return Question(
        f"{kind} in {name_of(worst)}" + f", by a factor of {factor:.4g}" * math.isfinite(factor),
        [*options, f"--threshold={slower:g}"],
        [f"{harm} in *: it is not what is sought" for harm in harms],
    )
