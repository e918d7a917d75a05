"""The parameter of a sweep: which values it takes, and where a trajectory stands still."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeVar

import numpy

from ._library import Array
from ._outcome import AccuracyWarning

# Of the whole path: the longest step, and the shortest.
LONGEST, SHORTEST = 2.0**-4, 2.0**-14
# How far a step may move a state's weight from 1. It grows with the square of the step.
CHANGE = 0.01
FITTED_POINTS, FINE_POINTS = 5, 2001

Row = TypeVar("Row")


class Stationary(NamedTuple):
    """Where a trajectory is slowest: the parameter, the eigenvalue there, and that speed."""

    parameter: Any
    value: complex
    speed: float


def waypoints(over: Any) -> list[Any]:
    points: list[Any] = [] if over is None else numpy.ravel(over).tolist()
    if len(points) < 2 or not numpy.isfinite(numpy.asarray(points, complex)).all():
        raise ValueError("a function needs over=(start, stop), or more finite values to pass")
    return points


def walk(
    points: list[Any], step: Callable[[Any, Row | None], Row], change: Callable[[Row], Array]
) -> Iterator[tuple[Any, Row]]:
    """Chooses the steps. A state that the shortest step cannot follow has no more say in them."""
    whole = sum(abs(complex(end - start)) for start, end in zip(points, points[1:]))
    last = step(points[0], None)
    heard, length = numpy.ones(len(change(last)), bool), LONGEST * whole
    yield points[0], last
    for start, end in zip(points, points[1:]):
        leg, done = abs(complex(end - start)), 0.0
        while done < 1 and leg:
            share = 1.0 if done + 1.01 * length / leg >= 1 else done + length / leg
            parameter = end if share == 1 else start + (end - start) * share
            row = step(parameter, last)
            changes = numpy.where(heard, change(row), 0)
            if not changes.max() <= CHANGE and length > SHORTEST * whole:
                length = min(length, (share - done) * leg) / 2
                continue
            heard &= changes <= CHANGE
            length = min(LONGEST * whole, length * (2 if changes.max() < CHANGE / 8 else 1))
            last, done = row, share
            yield parameter, row


def find_stationary(parameters: Array, values: Array, logarithmic: bool) -> Stationary:
    """A polynomial through the points around the slowest step gives the place between them."""
    given = numpy.asarray(parameters, complex)
    kept = given.real > 0 if logarithmic else numpy.ones(len(given), bool)
    t, w = given.real[kept], numpy.asarray(values, complex)[kept]
    t = numpy.log(t) if logarithmic else t
    steps = numpy.diff(t)
    if given.imag.any() or len(t) < 3 or not ((steps > 0).all() or (steps < 0).all()):
        raise ValueError("a stationary point needs three or more real parameters that rise or fall")
    slowest = int(abs(numpy.diff(w) / steps).argmin())
    first = max(0, min(slowest - FITTED_POINTS // 2, len(t) - FITTED_POINTS))
    around = slice(first, first + FITTED_POINTS)
    fit: Any = numpy.polynomial.Polynomial.fit
    curve = fit(t[around], w[around], len(t[around]) - 1)
    ends = t[max(0, slowest - 1)], t[min(slowest + 2, len(t) - 1)]
    fine = numpy.linspace(*ends, FINE_POINTS)
    speeds = abs(curve.deriv()(fine))
    place = fine[speeds.argmin()]
    if place in (t[0], t[-1]):
        text = "the trajectory is slowest at an end of the sweep, so sweep further"
        warnings.warn(text, AccuracyWarning, stacklevel=3)
    parameter = float(numpy.exp(place) if logarithmic else place)
    return Stationary(parameter, complex(curve(place)), float(speeds.min()))
