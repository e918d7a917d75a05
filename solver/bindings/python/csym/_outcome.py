"""What a solve gives: results, warnings and errors."""

from __future__ import annotations

import ctypes
import functools
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy
from mpmath import libmp, mp

from . import _library
from ._library import Array

MOST_LISTED = 12
_UNSHOWN = ("size", "reserved", "reserved_too", "reserved_three")


class AccuracyWarning(RuntimeWarning):
    """The results are complete, but some eigenvalues may have few correct digits."""


class SolverError(numpy.linalg.LinAlgError):
    """There is no result. `status` is the C library's."""

    status = 0


class TooLargeError(MemoryError, ValueError):
    """It was foreseen that the problem would not fit."""


@dataclass(frozen=True)
class Solution:
    """The results of `solve`. For a stack, each has the stack's axes in front.

    values: ascending by real part, then imaginary part.
    vectors: as columns, with X^T B X = I; None if they were not asked for.
    condition: each eigenvalue's condition number.
    error: an estimate of each eigenvalue's absolute error, from above.
    status: 0, or 1 where there was an AccuracyWarning.
    report: what the solver did, by the names of the C library's csym_report.
    """

    values: Array
    vectors: Array | None
    condition: Array
    error: Array
    status: Any
    report: dict[str, Any]
    _find_dual: Callable[[Solution], Array] | None = field(default=None, repr=False, compare=False)

    @functools.cached_property
    def dual(self) -> Array | None:
        """The vectors Y with Y^T B X = I, however X is scaled; without a warning, X itself.

        For all pairs, (z B - A)^-1 is the sum of x y^T / (z - w). A defective matrix has no such
        vectors, and raises SolverError where that is exact."""
        return self._find_dual(self) if self._find_dual else self.vectors


class Results(NamedTuple):
    """What a call leaves. Little is done with it until the user asks."""

    values: Array
    vectors: Any
    bounds: Any  # the condition numbers and the error estimates, if they were asked for
    status: Any  # an array for a stack
    report_memory: Any
    bits: int

    def reports(self) -> Array:
        shape = numpy.shape(self.status)
        return numpy.frombuffer(self.report_memory, _library.REPORT).reshape(shape)

    def solution(self, find_dual: Callable[[Solution], Array] | None = None) -> Solution:
        condition, error = self.bounds
        report = _as_report(self.reports())
        return Solution(self.values, self.vectors, condition, error, self.status, report, find_dual)


def _path_name(bits: int) -> str:
    return "+".join(name for bit, name in _library.PATHS.items() if bits & bit) or "plain"


@functools.cache
def _route_name(address: int) -> str:
    return ctypes.string_at(int(address)).decode() if address else ""


def _as_report(reports: Array) -> dict[str, Any]:
    names = _library.REPORT.names or ()
    entries = [reports[name] for name in names] if reports.ndim else reports.item()
    report = {name: entry for name, entry in zip(names, entries) if name not in _UNSHOWN}
    namers: dict[str, Any] = {"path": _path_name, "route": _route_name}
    for name, namer in namers.items():
        report[name] = (numpy.vectorize(namer, [object]) if reports.ndim else namer)(report[name])
    kernels: Any = numpy.array(_library.KERNELS) if reports.ndim else _library.KERNELS
    report["kernels"] = kernels[report["kernels"]]
    return report


def _place(statuses: Array, wanted: Array) -> str:
    index = tuple(int(k) for k in numpy.argwhere(wanted)[0])
    return f"{wanted.sum()} of {statuses.size} matrices, the first at {list(index)}"


def raise_failure(statuses: Array, reports: Array | None, method: str, selecting: bool) -> None:
    failed = (statuses < 0) | (statuses > _library.WARNING)
    if not failed.any():
        return
    status = int(statuses[failed][0])
    text = _library.status_message(status)
    if status == _library.SINGULAR_B:
        text += "; build a and b with mpmath, and pass digits"
        text += "; if b is meant to be singular, pass singular_b=True"
    elif status == _library.INACCURATE and selecting:
        text += "; the search runs in double precision, which cannot tell the wanted values apart"
    elif status in (_library.NO_CONVERGENCE, _library.BREAKDOWN) and method != "accurate":
        text += "; try method='accurate'"
    elif status == _library.NO_CONVERGENCE and selecting:
        text += "; try a point `near` that is closer to the wanted eigenvalues"
    if statuses.ndim:
        text += f" ({_place(statuses, failed)})"
    if status in (_library.NOT_SYMMETRIC, _library.WRONG_INVERSE, _library.NOT_FINITE):
        raise ValueError(text)
    if status == _library.NO_MEMORY and reports is not None and reports["needed_bytes"].any():
        needed, available = (reports[f"{kind}_bytes"].max() for kind in ("needed", "available"))
        raise TooLargeError(
            f"{text}: the problem is too large. It needs about {needed / 2**20:,.0f} MiB, and there"
            f" are {available / 2**20:,.0f} MiB" + ("" if selecting else "; give a count")
        )
    if status == _library.NO_MEMORY:
        raise MemoryError(text)
    error = SolverError(text)
    error.status = status
    raise error


def _unit_vectors(results: Results) -> str:
    limit = libmp.from_man_exp(1, results.bits - 1)
    cubes = (
        libmp.mpf_pow_int(mp.convert(size)._mpf_, 3, 53) for size in results.bounds[0].tolist()
    )
    columns = [k for k, cube in enumerate(cubes) if libmp.mpf_gt(cube, limit)]
    listed = ", ".join(map(str, columns[:MOST_LISTED])) + ", ..." * (len(columns) > MOST_LISTED)
    return f"the vectors in columns {listed} have unit length"


def warn_of_doubts(results: Results, fuller: str = "csym.solve") -> None:
    """Points at the caller of the public function that calls this."""
    doubtful = results.status == _library.WARNING
    if doubtful is False or not numpy.any(doubtful):
        return
    if numpy.ndim(doubtful):
        text = f"{_library.status_message(_library.WARNING)} in {_place(results.status, doubtful)}"
    else:
        reports, count = results.reports(), len(results.values)
        causes = {
            "ill_conditioned": "eigenvalues are defective or ill-conditioned",
            "inaccurate": "eigenvalues may have few correct digits",
            "not_orthogonal": "eigenvectors are not orthogonal",
        }
        found = [f"{reports[name]} of {count} {causes[name]}" for name in causes if reports[name]]
        if reports["on_edge"]:
            found.append(f"{reports['on_edge']} eigenvalues lie within their error of the edge")
        if reports["unconfirmed"]:
            found.append("it could not be confirmed that no wanted eigenvalue is missing")
        if reports["indeterminate"]:
            found.append("a - z b is singular at every z, so this is its regular part")
        text = ", and ".join(found)
        if reports["ill_conditioned"] and results.vectors is not None:
            text += f"; {_unit_vectors(results)}"
            text += ", so a sum over modes needs Solution.dual" * (fuller == "csym.solve")
    warnings.warn(f"{text}; {fuller} gives each error estimate", AccuracyWarning, stacklevel=3)
