"""What every picture shares. Only this module and those that draw need matplotlib."""
from __future__ import annotations

import io
import math
from collections.abc import Iterable
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, FormatStrFormatter, NullFormatter

from .layout import one_line

Axes = Any  # matplotlib has no type information before version 3.8

COLOURS = {
    "accurate": "#0072b2",
    "fast": "#009e73",
    "textbook": "#d55e00",
    "textbook-qr": "#e69f00",
    "plain-ql": "#cc79a7",
    "plain-qr": "#56b4e9",
}


def colour(solver: str) -> str:
    return COLOURS.get(solver, "#555555")


def plain(text: str) -> str:
    """Keeps matplotlib from reading a label as a formula, or hiding it."""
    text = one_line(text).replace("$", r"\$")
    return " " + text if text.startswith("_") else text


def panels(count: int, columns: int = 2, height: float = 3.4) -> tuple[Figure, list[Axes]]:
    columns = min(columns, count)
    rows = -(-count // columns)
    figure = Figure(figsize=(10, height * rows), constrained_layout=True)
    axes: list[Axes] = [figure.add_subplot(rows, columns, k + 1) for k in range(count)]
    for axis in axes:
        axis.grid(alpha=0.25)
        axis.set_axisbelow(True)
    return figure, axes


def legend_beside(axes: list[Axes], columns: int = 2) -> None:
    """One legend for all panels, right of the first row, where it covers nothing."""
    entries = {
        label: handle for axis in axes for handle, label in zip(*axis.get_legend_handles_labels())
    }
    axes[min(columns, len(axes)) - 1].legend(
        entries.values(), entries, fontsize=8, loc="upper left", bbox_to_anchor=(1.01, 1)
    )


def spaced(candidates: Iterable[float], low: float, high: float, most: int) -> list[float]:
    """Those that a logarithmic axis from low to high has room to label."""
    chosen: list[float] = []
    for tick in sorted(tick for tick in candidates if low <= tick <= high):
        if not chosen or tick / chosen[-1] >= (high / low) ** (1 / (most + 1)):
            chosen.append(tick)
    return chosen


def plain_log_ticks(scale: Axes, candidates: Iterable[float] = ()) -> None:
    """Call it when the axis has all its data."""
    low, high = scale.get_view_interval()
    decades = math.log10(high / low)
    steps = (1,) if decades > 4 else (1, 3) if decades > 2.3 else (1, 2, 5)
    usual = [step * 10.0**power for power in range(-9, 10) for step in steps]
    close = [float(f"{low * (high / low) ** (k / 5):.2g}") for k in range(1, 5)]
    own = list(candidates)  # such as orders, whose labels are long
    ticks = spaced(own or (usual if decades > 0.7 else close), low, high, 6 if own else 9)
    scale.set_major_locator(FixedLocator(ticks))
    scale.set_major_formatter(FormatStrFormatter("%.7g"))
    scale.set_minor_formatter(NullFormatter())


def render(figure: Figure, file_type: str) -> bytes:
    out = io.BytesIO()
    figure.savefig(out, format=file_type, dpi=130)
    return out.getvalue()
