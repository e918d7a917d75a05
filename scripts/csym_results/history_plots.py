"""A history's series against the commits, with their steps."""
from __future__ import annotations

from matplotlib.figure import Figure

from . import comparison, history
from .canvas import Axes, panels, plain
from .steps import UNITS, Series
from .table import group_by

MOST_LABELS = 20  # of lines, and of commits


def _draw(axis: Axes, series: Series, commits: list[str], labelled: bool) -> None:
    places = [commits.index(point.commit) for point in series.points]
    (dots,) = axis.plot(
        places,
        [point.value for point in series.points],
        "o",
        markersize=3,
        label=plain(comparison.name_of(series.row)) if labelled else None,
    )
    colour = dots.get_color()
    lows, highs = zip(*((point.low, point.high) for point in series.points))
    axis.vlines(places, lows, highs, color=colour, linewidth=0.8)
    for level in series.levels:
        ends = places[level[0]] - 0.4, places[level[-1]] + 0.4
        axis.plot(ends, 2 * [series.height(level)], color=colour, linewidth=1.2)
    for before, after in series.steps():
        middle = (places[before[-1]] + places[after[0]]) / 2
        start, end = series.height(before), series.height(after)
        arrow = {"arrowstyle": "->", "color": "#b3261e" if end > start else "#0a6b2d"}
        axis.annotate("", (middle, end), (middle, start), arrowprops=arrow)


def against_commit(series: list[Series]) -> Figure:
    """One panel for each machine and measure. A crowded one names only lines with a step."""
    groups = group_by(series, lambda one: (history.machine_key(one.row), one.column))
    figure, axes = panels(len(groups), columns=1, height=4)
    for axis, ((key, column), group) in zip(axes, groups.items()):
        longest_first = sorted(group, key=lambda one: -len(one.points))
        commits = list(dict.fromkeys(point.commit for one in longest_first for point in one.points))
        crowded = len(group) > MOST_LABELS
        named = [one for one in group if one.steps() or not crowded][:MOST_LABELS]
        for one in group:
            _draw(axis, one, commits, any(one is other for other in named))
        ticks = range(0, len(commits), -(-len(commits) // MOST_LABELS))
        axis.set_xticks(
            ticks, [plain(commits[k]) for k in ticks], rotation=30, ha="right", fontsize=8
        )
        row = group[0].row
        title = plain(f"{row['cpu']}, {row['blas_core']} ({key})")
        axis.set(yscale="log", ylabel=UNITS[column], title=title)
        if named:
            axis.legend(fontsize=7, loc="center left", bbox_to_anchor=(1, 0.5))
    return figure
