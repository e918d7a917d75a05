"""The paper's three figures, from the wave functions that csym-solve writes."""
from __future__ import annotations

import cmath
import math
from dataclasses import dataclass
from pathlib import Path

import numpy
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from . import table
from .canvas import Axes, panels
from .files import InputError
from .table import group_by, number

PHASE_COLOURS = ScalarMappable(Normalize(-math.pi, math.pi), "twilight")


@dataclass
class State:
    energy: float
    x: list[float]
    psi: list[complex]

    @property
    def density(self) -> list[float]:
        return [abs(value) ** 2 for value in self.psi]


def read_states(path: Path, count: int) -> list[State]:
    groups = group_by(table.read_all([path], "states"), lambda row: number(row, "index"))
    if len(groups) < count:
        raise InputError(f"{path}: holds {len(groups)} states, and {count} are needed")
    ordered = [sorted(rows, key=lambda row: number(row, "x")) for _, rows in sorted(groups.items())]
    return [
        State(
            number(rows[0], "energy_real"),
            [number(row, "x") for row in rows],
            [complex(number(row, "real"), number(row, "imag")) for row in rows],
        )
        for rows in ordered[:count]
    ]


def cubic_modulus(x: float, coupling: float) -> float:
    return abs(complex(x * x / 2, coupling * x**3))


def parts(cubic: list[State]) -> Figure:
    """Figure 1: the real and imaginary parts of the states of H3."""
    figure, axes = panels(len(cubic), columns=3)
    for level, (axis, state) in enumerate(zip(axes, cubic)):
        axis.plot(state.x, [value.real for value in state.psi], label="Re")
        axis.plot(state.x, [value.imag for value in state.psi], "--", label="Im")
        axis.set(xlabel="x", title=f"({'abc'[level]}) $\\psi_{level}$, E = {state.energy:.6f}")
        axis.legend()
    return figure


def _modulus_and_phase(
    axis: Axes, states: list[State], potential: list[float], factor: complex
) -> None:
    for level, state in enumerate(states):
        height = 1.5 / max(state.density)
        top = [state.energy + height * value for value in state.density]
        for k in range(len(top) - 1):
            phase = cmath.phase(factor**level * (state.psi[k] + state.psi[k + 1]))
            axis.fill_between(
                state.x[k : k + 2],
                state.energy,
                top[k : k + 2],
                color=PHASE_COLOURS.to_rgba(phase),
                linewidth=0.3,
            )
        axis.plot(state.x, top, "k", linewidth=1)
    axis.plot(states[0].x, potential, color="#009e73")
    axis.set(
        xlabel="x",
        ylabel=r"$E_n$ and $|\psi_n|^2$, scaled",
        xlim=(-3, 3),
        ylim=(0, states[-1].energy + 2.2),
    )


def densities(quartic: list[State], cubic: list[State]) -> Figure:
    """Figure 2: modulus and phase, for H4 and H3 at coupling 1."""
    figure, (left, right) = panels(2, height=4.6)
    _modulus_and_phase(left, quartic, [x * x / 2 + x**4 for x in quartic[0].x], 1)
    _modulus_and_phase(right, cubic, [cubic_modulus(x, 1) for x in cubic[0].x], -1j)
    left.set_title("(a) $H_4$ in its potential")
    right.set_title("(b) $H_3$: $(-i)^n \\psi_n$ in $|W(x)|$")
    figure.colorbar(PHASE_COLOURS, ax=[left, right], label="phase")
    return figure


def _trough(axis: Axes, coupling: float, ceiling: float) -> None:
    places = [x for x in numpy.linspace(-3, 3, 601) if cubic_modulus(x, coupling) <= ceiling]
    heights = [cubic_modulus(x, coupling) for x in places]
    axis.plot(places, [coupling] * len(places), heights, color="#009e73", linewidth=0.8)


def confinement(by_coupling: dict[float, list[State]]) -> Figure:
    """Figure 3: the two lowest states of H3 in the trough of |W|, as the coupling grows."""
    figure = Figure(figsize=(10, 4.8))
    figure.subplots_adjust(left=0, right=0.95, bottom=0.03, top=0.95, wspace=0.05)
    for level, ceiling in enumerate((2.0, 4.5)):
        axis: Axes = figure.add_subplot(1, 2, level + 1, projection="3d")
        for coupling, states in by_coupling.items():
            state = states[level]
            places = [x for x in state.x if abs(x) <= 3]
            heights = [state.energy + rho for x, rho in zip(state.x, state.density) if abs(x) <= 3]
            _trough(axis, coupling, ceiling)
            axis.plot(places, [coupling] * len(places), heights, color="#d62728", linewidth=1.1)
        axis.set(xlabel="x", ylabel="G", zlim=(0, ceiling))
        axis.set_title(f"$E_{level} + |\\psi_{level}|^2$ (red) in $|W|$ (green)")
        axis.view_init(elev=18, azim=-76)
    return figure


def draw(folder: Path) -> dict[str, Figure]:
    """From H4-1.csv and H3-G.csv for couplings G, 1 among them."""
    cubic = read_states(folder / "H3-1.csv", 3)
    try:
        paths = {float(path.stem[3:]): path for path in folder.glob("H3-*.csv")}
    except ValueError:
        raise InputError(
            f"{folder}: each H3-*.csv must be named for its coupling, as H3-0.5.csv"
        ) from None
    return {
        "figure-1.png": parts(cubic),
        "figure-2.png": densities(read_states(folder / "H4-1.csv", 3), cubic),
        "figure-3.png": confinement(
            {coupling: read_states(path, 2) for coupling, path in sorted(paths.items())}
        ),
    }
