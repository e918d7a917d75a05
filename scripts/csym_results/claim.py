"""The paper's claim for its own method, in each setting that was measured."""

from __future__ import annotations

import math
from dataclasses import dataclass

from .layout import JOBS, Table, figure, with_interval
from .pooling import pool
from .table import Row, cells, group_by, number, select
from .verdict import READINGS, WORDS, at_500, library_of, reaches

PAPER = (
    "J. H. Noble, M. Lubasch and U. D. Jentschura, Generalized Householder Transformations for the"
    " Complex Symmetric Eigenvalue Problem, Eur. Phys. J. Plus 128, 93 (2013),"
    " doi:10.1140/epjp/i2013-13093-1"
)
STATEMENT = (
    "It reports that its method exceeded the speed of LAPACK by up to 50% in typical applications"
    " of order 500, and warns that this may depend on the compiler. It names neither a BLAS nor"
    " whether eigenvectors were computed."
)
LEGEND = (
    "Each figure is ZGEEVX's time over that of textbook, the paper's algorithm in plain loops, with"
    " its 95% interval. Both solve every matrix as a dense one, on one thread. The claim holds if"
    " the whole interval is at or above 1.5, fails if it is below, and is unclear otherwise. Digits"
    " lost are those of the largest residual, beside ZGEEVX's. h3 and H3 are the paper's"
    " Hamiltonians. The width baseline is what a distribution compiles for: SSE2 on x86-64."
)
MATRICES = ("random", "h3", "H3")
SETTINGS = {
    "plain code": "with plain code on both sides",
    "same width": "with both sides on the same vector width",
    "distribution": "as a distribution would build it, against a tuned LAPACK",
    "other widths": "with the two sides on different or unknown vector widths",
}
CLAIMED, STRONGER = READINGS.values()


@dataclass
class Case:
    setting: str
    row: Row
    digits_lost: float


def is_on_netlib(row: Row) -> bool:
    return "reference" in row.get("blas", "")


def _settings_of(row: Row) -> list[str]:
    """Two of them are the same where the tuned library has no wider kernels."""
    ours, theirs = cells("kernels", "blas_kernels")(row)
    if is_on_netlib(row):
        return ["plain code" if ours == "baseline" else "other widths"]
    fitting = {"same width": ours == theirs != "", "distribution": ours == "baseline"}
    return [name for name, fits in fitting.items() if fits] or ["other widths"]


def _digits_lost(row: Row, baseline: Row) -> float:
    ratio = number(row, "residual") / max(number(baseline, "residual"), 1)
    return 0 if ratio < 1 else math.log10(ratio)


def cases(rows: list[Row]) -> list[Case]:
    """Of the last commit and machine that raced textbook against ZGEEVX."""
    rows = [row for row in at_500(rows) if row["matrix"] in MATRICES and not row.get("library")]
    rows = pool([row for row in rows if row.get("baseline", "zgeevx") == "zgeevx"])
    ours, build = select(rows, solver="textbook"), cells("commit", "cpu")
    race = cells("commit", "cpu", "blas", "blas_core", "matrix", "job")
    baselines = {race(row): row for row in select(rows, solver="zgeevx")}
    found = [
        Case(setting, row, _digits_lost(row, baselines.get(race(row), {})))
        for row in ours
        if build(row) == build(ours[-1])
        for setting in _settings_of(row)
    ]
    order = list(SETTINGS)
    return sorted(
        found,
        key=lambda case: (
            order.index(case.setting),
            library_of(case.row),
            MATRICES.index(case.row["matrix"]),
        ),
    )


def _matrices(row: Row) -> str:
    return f"{row['pooled']} {row['matrix']}" if row.get("pooled") else row["matrix"]


def _span(values: list[float], unit: str, digits: int) -> str:
    values = [value for value in values if not math.isnan(value)] or [math.nan]
    return " to ".join(dict.fromkeys(figure(end(values), digits) + unit for end in (min, max)))


def _lost(found: list[Case]) -> list[float]:
    return [round(case.digits_lost, 0) for case in found]


def as_table(found: list[Case]) -> Table:
    def line_of(case: Case) -> tuple[str, ...]:
        width = case.row.get("kernels") or "unknown"
        return case.setting, width, library_of(case.row), case.row["matrix"]

    lines = []
    for key, own in group_by(found, line_of).items():
        line = [*key[:-1], _matrices(own[-1].row)]
        for job in JOBS:
            rows = select((case.row for case in own), job=job)[-1:]
            line += [with_interval(rows[0], "speedup"), reaches(rows[0], CLAIMED)] if rows else "--"
        lines.append([*line, _span(_lost(own), "", 3)])
    heads = [head for job in JOBS for head in (job, "claim")]
    return Table(["setting", "textbook", "LAPACK", "matrices", *heads, "digits lost"], lines)


def _listed(words: list[str]) -> str:
    words = list(dict.fromkeys(words))
    return " and ".join(filter(None, (", ".join(words[:-1]), words[-1])))


def _outcome(own: list[Case], where: str) -> str:
    """As: holds on random and is unclear on h3, with plain code on both sides (1.4x to 2x)."""
    outcomes = group_by(own, lambda case: WORDS[reaches(case.row, CLAIMED)])
    speeds = _span([number(case.row, "speedup") for case in own], "x", 2)
    if len(outcomes) == 1:
        return f"{next(iter(outcomes))} {where} ({speeds})"
    parts = (
        f"{word} on {_listed([case.row['matrix'] for case in some])}"
        for word, some in outcomes.items()
    )
    return f"{', but '.join(parts)}, {where} ({speeds})"


def summary(found: list[Case]) -> str:
    said = ["The paper's claim of 1.5x ZGEEVX at n=500, by its own method."]
    for job, own in group_by(found, lambda case: case.row["job"]).items():
        settings = group_by(own, lambda case: SETTINGS[case.setting])
        if len(settings) > 1 and len({reaches(case.row, CLAIMED) for case in own}) == 1:
            settings = {f"in all {len(settings)} settings": own}
        outcomes = "; it ".join(_outcome(some, where) for where, some in settings.items())
        said.append(f"{JOBS.get(job, job).capitalize()} it {outcomes}.")
    losses = group_by(found, lambda case: case.row["matrix"]).items()
    lost = [f"{_span(_lost(own), '', 3)} on {matrix}" for matrix, own in losses]
    return " ".join(said) + f" Digits lost beside ZGEEVX: {_listed(lost)}."


def notes(found: list[Case]) -> list[str]:
    """What the table leaves open."""
    doubled = sum(reaches(case.row, STRONGER) == "holds" for case in found)
    said = [f'Read as "half the time", the claim holds for {doubled} of {len(found)} figures.']
    measured = {case.setting for case in found}
    missing = [SETTINGS[name] for name in list(SETTINGS)[:-1] if name not in measured]
    if missing:
        said.append(f"It was not measured {'; '.join(missing)}.")
    for settings in dict.fromkeys(case.row.get("environment") for case in found):
        if settings:
            said.append(f"The environment had {settings}.")
    return said
