"""What every picture shares. Only this module and those that draw need matplotlib."""
from __future__ import annotations

import io
from typing import Any

from matplotlib.figure import Figure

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


def render(figure: Figure, file_type: str) -> bytes:
    out = io.BytesIO()
    figure.savefig(out, format=file_type, dpi=130)
    return out.getvalue()
