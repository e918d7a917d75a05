"""The report's plots. Each returns None when the rows have nothing for it."""
from __future__ import annotations

import math
from collections.abc import Iterable

from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

from . import history, thresholds, toolchains
from .canvas import COLOURS, Axes, colour, panels, plain
from .table import Row, cells, group_by, number, select

STAGES = ("reduce", "iterate", "vectors", "refine", "fallback")
MOST_PANELS = 16


def _raced(rows: list[Row]) -> list[Row]:
    return [
        row
        for row in rows
        if row["solver"] in COLOURS and math.isfinite(number(row, "speedup_high"))
    ]


def _errors(rows: list[Row]) -> list[list[float]]:
    return [
        [max(0, number(row, "speedup") - number(row, "speedup_low")) for row in rows],
        [max(0, number(row, "speedup_high") - number(row, "speedup")) for row in rows],
    ]


def _column(rows: Iterable[Row], name: str) -> list[float]:
    return [number(row, name) for row in rows]


def _plain_log_ticks(scale: Axes) -> None:
    scale.set_major_locator(LogLocator(subs=(1, 2, 5)))
    scale.set_major_formatter(FormatStrFormatter("%g"))
    scale.set_minor_formatter(NullFormatter())


def _case_name(row: Row) -> str:
    threads = "" if row["threads"] == "1" else f", {row['threads']} threads"
    precision = row["precision"] + (" digits" if row["precision"].isdigit() else "")
    return plain(f"{row['matrix'].split('/')[-1]}, n={row['n']}, {precision}{threads}")


def _variant(row: Row) -> str:
    library = " ".join(row.get("blas", "").split()[:2])
    return f"{library}, {row.get('kernels', '')}, {row['threads']} thr."


def speedup_against_order(rows: list[Row]) -> Figure | None:
    groups = group_by(_raced(select(rows, precision="double")), cells("matrix", "job"))
    swept = {key: group for key, group in groups.items() if len({row["n"] for row in group}) > 1}
    shown = list((swept or groups).items())[:MOST_PANELS]
    if not shown:
        return None
    figure, axes = panels(len(shown))
    for axis, ((matrix, job), group) in zip(axes, shown):
        variants = list(group_by(group, _variant))
        for (solver, name), line in group_by(
            group, lambda row: (row["solver"], _variant(row))
        ).items():
            line.sort(key=lambda row: number(row, "n"))
            variant = variants.index(name)
            axis.errorbar(
                _column(line, "n"),
                _column(line, "speedup"),
                _errors(line),
                color=colour(solver),
                marker="os^v"[variant % 4],
                linestyle=("-", "--", ":")[variant % 3],
                markersize=4,
                capsize=3,
                label=plain(solver + (f" ({name})" if variants[1:] else "")),
            )
        axis.axhspan(1.5, 2, color="#f0e442", alpha=0.3, label="the claim")
        axis.axhline(1, color="black", linewidth=0.8)
        axis.set(
            xscale="log",
            yscale="log",
            xlabel="n",
            ylabel="speed-up over ZGEEVX",
            title=plain(f"{matrix}, {job}"),
        )
        _plain_log_ticks(axis.xaxis)
        _plain_log_ticks(axis.yaxis)
        axis.set_xticks(sorted(set(_column(group, "n")))[:12])
        axis.legend(fontsize=7, ncol=2)
    return figure


def accuracy_against_speed(rows: list[Row]) -> Figure | None:
    measured = [
        row for row in rows if number(row, "speedup") > 0 and math.isfinite(number(row, "residual"))
    ]
    jobs = group_by(measured, cells("job"))
    if not jobs:
        return None
    figure, axes = panels(len(jobs))
    for axis, ((job,), group) in zip(axes, jobs.items()):
        for solver, points in group_by(
            group, lambda row: row["solver"] if row["solver"] in COLOURS else "baseline"
        ).items():
            axis.scatter(
                _column(points, "speedup"),
                [max(value, 0.01) for value in _column(points, "residual")],
                color=colour(solver),
                s=20,
                alpha=0.8,
                label=solver,
            )
        axis.axhline(
            thresholds.RESIDUAL, color="black", linestyle="--", linewidth=0.8, label="threshold"
        )
        axis.set(
            xscale="log",
            yscale="log",
            xlabel="speed-up over the baseline",
            ylabel="residual, in eps |A|",
            title=plain(job),
        )
        _plain_log_ticks(axis.xaxis)
        axis.legend(fontsize=8)
    return figure


def precisions(rows: list[Row]) -> Figure | None:
    """The largest order of each precision, on one thread."""
    raced = _raced(select(rows, threads="1"))
    groups = group_by(raced, cells("precision", "baseline")).values()
    largest = [
        select(group, matrix=top["matrix"], n=top["n"])
        for group in groups
        for top in [max(group, key=lambda row: (row["matrix"] == "random", number(row, "n")))]
    ]
    if len(largest) < 2:
        return None
    solvers = list(dict.fromkeys(row["solver"] for group in largest for row in group))
    jobs = sorted({row["job"] for group in largest for row in group})
    figure, axes = panels(len(jobs), height=1.4 + 0.65 * len(largest))
    for axis, job in zip(axes, jobs):
        for offset, solver in enumerate(solvers):
            found = [
                (k, own[-1])
                for k, group in enumerate(largest)
                if (own := select(group, solver=solver, job=job))
            ]
            bars = [row for _, row in found]
            if bars:
                axis.barh(
                    [k + 0.8 * (offset + 0.5) / len(solvers) - 0.4 for k, _ in found],
                    _column(bars, "speedup"),
                    0.8 / len(solvers),
                    xerr=_errors(bars),
                    color=colour(solver),
                    label=solver,
                )
        axis.set_yticks(
            range(len(largest)),
            [
                f"{_case_name(group[0])}\nagainst {plain(group[0].get('baseline', ''))}"
                for group in largest
            ],
            fontsize=8,
        )
        axis.axvline(1, color="black", linewidth=0.8)
        axis.set(xlabel="speed-up", title=plain(job), ylim=(len(largest) - 0.5, -0.5))
        axis.legend(fontsize=8)
    return figure


def time_by_stage(rows: list[Row]) -> Figure | None:
    """The cases at the order that has the most of them, 500 if it is there."""
    staged = [row for row in rows if sum(number(row, "seconds_" + stage) for stage in STAGES) > 0]
    if not staged:
        return None
    orders = group_by(staged, cells("n"))
    chosen = orders.get(("500",)) or max(orders.values(), key=len)
    chosen = [
        group[-1]
        for group in group_by(
            chosen, cells("matrix", "precision", "job", "solver", "threads", "kernels")
        ).values()
    ]
    jobs = group_by(chosen, cells("job"))
    figure, axes = panels(len(jobs), columns=1, height=1.2 + 0.24 * max(map(len, jobs.values())))
    for axis, ((job,), group) in zip(axes, jobs.items()):
        left = [0.0] * len(group)
        for stage in STAGES:
            widths = [1000 * seconds for seconds in _column(group, "seconds_" + stage)]
            axis.barh(range(len(group)), widths, left=left, label=stage)
            left = [a + b for a, b in zip(left, widths)]
        axis.set_yticks(
            range(len(group)),
            [
                f"{plain(row['solver'])}: {_case_name(row)}, {plain(row.get('kernels', ''))}"
                for row in group
            ],
            fontsize=8,
        )
        axis.set(xlabel="milliseconds", title=plain(job), ylim=(len(group) - 0.5, -0.5))
        axis.legend(fontsize=8, loc="center left", bbox_to_anchor=(1, 0.5))
    return figure


def toolchain_speeds(rows: list[Row]) -> Figure | None:
    ranked = toolchains.standings(rows)
    if not ranked:
        return None
    figure, axes = panels(
        len(ranked), columns=3, height=1.4 + 0.26 * max(map(len, ranked.values()))
    )
    for axis, (method, entries) in zip(axes, ranked.items()):
        errors = [
            [max(0, entry.speed - entry.low) for entry in entries],
            [max(0, entry.high - entry.speed) for entry in entries],
        ]
        axis.barh(
            range(len(entries)),
            [entry.speed for entry in entries],
            xerr=errors,
            color=colour(method),
        )
        axis.set_yticks(
            range(len(entries)), [plain(entry.toolchain[:40]) for entry in entries], fontsize=8
        )
        axis.axvline(1, color="black", linewidth=0.8)
        axis.set(
            xlabel="speed over the base's", title=plain(method), ylim=(len(entries) - 0.5, -0.5)
        )
    return figure


def time_against_commit(rows: list[Row]) -> Figure | None:
    """One panel for each machine, since their times cannot be compared."""
    timed = [
        row
        for row in rows
        if row["solver"] in COLOURS
        and number(row, "seconds") > 0
        and all(cells("commit", *history.MACHINE)(row))
    ]
    machines = {
        key: group
        for key, group in group_by(timed, history.machine_key).items()
        if len({row["commit"] for row in group}) > 1
    }
    if not machines:
        return None
    figure, axes = panels(len(machines), columns=1, height=4)
    for axis, (key, group) in zip(axes, machines.items()):
        commits = list(dict.fromkeys(row["commit"] for row in group))
        for line in group_by(group, cells(*history.SERIES)).values():
            axis.plot(
                [commits.index(row["commit"]) for row in line],
                _column(line, "seconds"),
                marker="o",
                markersize=4,
                label=f"{line[0]['solver']} {plain(line[0]['job'])}: {_case_name(line[0])}",
            )
        axis.set_xticks(
            range(len(commits)), map(plain, commits), rotation=30, ha="right", fontsize=8
        )
        axis.set(
            yscale="log",
            ylabel="seconds",
            title=plain(f"{group[0]['cpu']}, {group[0]['blas_core']} ({key})"),
        )
        if len(axis.lines) <= 20:
            axis.legend(fontsize=7, loc="center left", bbox_to_anchor=(1, 0.5))
    return figure
