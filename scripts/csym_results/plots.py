"""The report's plots. Each returns None when the rows have nothing for it."""

from __future__ import annotations

import itertools
import math
import textwrap
from collections.abc import Iterable

from matplotlib.figure import Figure

from . import field, thresholds, toolchains
from .canvas import COLOURS, colour, legend_beside, panels, plain, plain_log_ticks
from .layout import figure as rounded
from .layout import baseline_name, caveat, samples_of
from .table import Row, cells, group_by, number, select
from .verdict import library_of

STAGES = ("reduce", "iterate", "vectors", "refine", "fallback")
MOST_PANELS = 16
MOST_BARS = 26
GUEST_COLOURS = ("#7b3294", "#a6761d", "#e7298a", "#999933", "#000000")


def _is_raced(row: Row) -> bool:
    return row["solver"] in COLOURS or bool(row.get("library"))


def _raced(rows: list[Row]) -> list[Row]:
    return [row for row in rows if _is_raced(row) and number(row, "speedup") > 0]


def _colours(rows: list[Row]) -> dict[str, str]:
    guests = dict.fromkeys(row["solver"] for row in rows if row.get("library"))
    return {**dict(zip(guests, itertools.cycle(GUEST_COLOURS))), **COLOURS}


def _errors(rows: list[Row]) -> list[list[float]]:
    """None for a row with too few rounds for an interval."""
    ends = [
        (number(row, "speedup_low"), number(row, "speedup"), number(row, "speedup_high"))
        for row in rows
    ]
    return [
        [max(0, middle - low) if math.isfinite(high) else 0 for low, middle, high in ends],
        [max(0, high - middle) if math.isfinite(high) else 0 for _, middle, high in ends],
    ]


def _column(rows: Iterable[Row], name: str) -> list[float]:
    return [number(row, name) for row in rows]


def _case_name(row: Row) -> str:
    threads = "" if row["threads"] == "1" else f", {row['threads']} threads"
    precision = row["precision"] + (" digits" if row["precision"].isdigit() else "")
    name = plain(f"{row['matrix'].split('/')[-1]}, n={row['n']}, {precision}{threads}")
    return textwrap.fill(name, 60)


def _variant(row: Row) -> str:
    library = " ".join(row.get("blas", "").split()[:2])
    threads = "" if row["threads"] == "1" else f", {row['threads']} threads"
    return f"{library}, {row.get('kernels') or row.get('blas_kernels', '')}{threads}"


def _line_style(variant: int) -> dict[str, object]:
    marker, line = "os^v"[variant % 4], ("-", "--", ":")[variant % 3]
    return {"marker": marker, "linestyle": line, "markersize": 4}


def speedup_against_order(rows: list[Row]) -> Figure | None:
    raced = _raced(select(rows, precision="double"))
    raced = [row for row in raced if not row.get("set")] or raced  # that set has its own picture
    groups = group_by(raced, cells("matrix", "job", "baseline"))
    swept = {key: group for key, group in groups.items() if len({row["n"] for row in group}) > 1}
    shown = list(swept.items())[:MOST_PANELS]
    if not shown:
        return None
    figure, axes = panels(len(shown))
    colours = _colours(rows)
    variants = list(group_by((row for _, group in shown for row in group), _variant))
    named: set[str] = set()
    for axis, ((matrix, job, baseline), group) in zip(axes, shown):
        for (solver, name), line in group_by(
            group, lambda row: (row["solver"], _variant(row))
        ).items():
            line.sort(key=lambda row: number(row, "n"))
            variant = variants.index(name)
            axis.errorbar(
                _column(line, "n"),
                _column(line, "speedup"),
                _errors(line),
                color=colours[solver],
                capsize=3,
                label=plain(solver) if solver not in named else None,
                **_line_style(variant),
            )
            named.add(solver)
        if baseline in ("zgeevx", "") and matrix == "random":
            axis.axhspan(1.5, 2, color="#f0e442", alpha=0.3, label="the claim")
        axis.axhline(1, color="black", linewidth=0.8)
        axis.set(
            xscale="log",
            yscale="log",
            xlabel="n",
            ylabel=plain(f"speed-up over {baseline_name(baseline)}"),
        )
        axis.set_title(textwrap.fill(plain(f"{matrix}, {job}"), 36), fontsize=10)
        plain_log_ticks(axis.xaxis, set(_column(group, "n")))
        plain_log_ticks(axis.yaxis)
    for variant, name in enumerate(variants if variants[1:] else ()):
        axes[0].plot([], [], color="black", label=plain(name), **_line_style(variant))
    legend_beside(axes)
    return figure


def field_set(rows: list[Row]) -> Figure | None:
    groups = field.main_groups(rows)
    if not groups:
        return None
    ranked = sorted(groups[-1], key=lambda row: number(row, "speedup") if row["speedup"] else 0)
    names = list(dict.fromkeys(row["matrix"] for group in [ranked, *groups] for row in group))
    figure, (axis,) = panels(1, height=1.3 + 0.21 * len(names))
    for group, marker, shade in zip(groups, "oD", ("#e69f00", colour("accurate"))):
        mean, worst = field.mean_and_worst(group)
        places = [names.index(row["matrix"]) for row in group]
        least = rounded(number(worst, "speedup"))
        label = f"{plain(worst['job'])}\nmean {rounded(mean)}x, worst {least}x"
        label += caveat(group).replace(", ", "\n")
        axis.scatter(_column(group, "speedup"), places, 28, shade, marker, label=label)
    first = groups[0][0]
    axis.axvline(1, color="black", linewidth=0.8)
    axis.set_yticks(range(len(names)), map(plain, names), fontsize=9)
    axis.set(
        xscale="log",
        xlabel=plain(f"speed-up over {baseline_name(first['baseline'])}"),
        title=plain(f"csym at n={first['n']}, {first['precision']}, on {library_of(first)}"),
    )
    plain_log_ticks(axis.xaxis)
    legend_beside([axis])
    return figure


def sample_spread(rows: list[Row]) -> Figure | None:
    """Of the claim's cases, and then the largest."""
    timed = [row for row in rows if len(samples_of(row)) > 2 and number(row, "seconds") > 0]
    timed.sort(key=lambda row: (row["matrix"] != "random" or row["n"] != "500", -int(row["n"])))
    del timed[MOST_PANELS:]
    if not timed:
        return None
    figure, (axis,) = panels(1, height=1 + 0.24 * len(timed))
    for place, row in enumerate(timed):
        shares = [sample / number(row, "seconds") for sample in samples_of(row)]
        axis.scatter(shares, [place] * len(shares), 14, colour(row["solver"]), alpha=0.6)
    labels = [f"{plain(row['solver'])} {plain(row['job'])}: {_case_name(row)}" for row in timed]
    axis.set_yticks(range(len(timed)), labels, fontsize=8)
    axis.set(xlabel="time over its median", ylim=(len(timed) - 0.5, -0.5))
    return figure


def accuracy_against_speed(rows: list[Row]) -> Figure | None:
    measured = [
        row for row in rows if number(row, "speedup") > 0 and math.isfinite(number(row, "residual"))
    ]
    jobs = group_by(measured, cells("job"))
    if not jobs:
        return None
    figure, axes = panels(len(jobs))
    colours = _colours(rows)
    for axis, ((job,), group) in zip(axes, jobs.items()):
        for solver, points in group_by(
            group, lambda row: row["solver"] if _is_raced(row) else "baseline"
        ).items():
            axis.scatter(
                _column(points, "speedup"),
                [max(value, 0.01) for value in _column(points, "residual")],
                color=colours.get(solver, colour(solver)),
                s=20,
                alpha=0.8,
                label=plain(solver),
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
        plain_log_ticks(axis.xaxis)
    legend_beside(axes)
    return figure


def precisions(rows: list[Row]) -> Figure | None:
    """The largest order of each precision, on one thread."""
    raced = [row for row in _raced(select(rows, threads="1")) if not row.get("problem")]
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
                    [speedup - 1 for speedup in _column(bars, "speedup")],
                    0.8 / len(solvers),
                    left=1,
                    xerr=_errors(bars),
                    color=colour(solver),
                    label=solver,
                )
        axis.set_yticks(
            range(len(largest)),
            [
                f"{_case_name(row)}\nagainst {plain(baseline_name(row.get('baseline', '')))}"
                for row, *_ in largest
            ],
            fontsize=8,
        )
        axis.axvline(1, color="black", linewidth=0.8)
        axis.set(xlabel="speed-up", title=plain(job), ylim=(len(largest) - 0.5, -0.5), xscale="log")
        plain_log_ticks(axis.xaxis)
    for axis in axes[1:]:
        axis.tick_params(labelleft=False)
    legend_beside(axes)
    return figure


def time_by_stage(rows: list[Row]) -> Figure | None:
    """The cases at the order that has the most of them, 500 if it is there.

    The tuned methods go first, since `textbook` would dwarf them."""
    staged = [row for row in rows if sum(number(row, "seconds_" + stage) for stage in STAGES) > 0]
    if not staged:
        return None
    orders = group_by(staged, cells("n"))
    chosen = orders.get(("500",)) or max(orders.values(), key=len)
    chosen = [row for row in chosen if row["solver"] in ("accurate", "fast")] or chosen
    chosen = [
        group[-1]
        for group in group_by(
            chosen, cells("matrix", "precision", "job", "solver", "threads", "kernels")
        ).values()
    ]
    chosen.sort(key=lambda row: (row["matrix"] != "random", not row.get("set")))
    del chosen[2 * MOST_BARS :]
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
    lines = max(len(textwrap.wrap(row["toolchain"], 30)) for row in rows)
    height = 1.4 + (0.12 + 0.14 * lines) * max(map(len, ranked.values()))
    figure, axes = panels(len(ranked), columns=3, height=height)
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
        names = [textwrap.fill(plain(entry.toolchain), 30) for entry in entries]
        axis.set_yticks(range(len(entries)), names, fontsize=8)
        axis.axvline(1, color="black", linewidth=0.8)
        axis.set(
            xlabel="speed over the base's", title=plain(method), ylim=(len(entries) - 0.5, -0.5)
        )
    return figure
