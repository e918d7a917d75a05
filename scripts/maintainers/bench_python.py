"""Races the Python package against what its users would call. scripts/bench-python.sh runs this."""
from __future__ import annotations

import statistics
import sys
import time
from collections.abc import Callable
from typing import Any

import csym
import mpmath
import numpy
import scipy.linalg
import threadpoolctl
from csym_results import thresholds
from csym_results.layout import Table, figure
from csym_results.pooling import sign_interval

ROUNDS, DIGITS = 6, 50
Solver = Callable[[Any], Any]


def residual(a: Any, w: Any, x: Any, eps: Any) -> float:
    """The largest |A x - w x| / (|A| |x| eps), also of a stack and of mpmath's numbers."""

    def length(m: Any, axes: Any) -> Any:
        return (abs(m) ** 2).sum(axis=axes, keepdims=True) ** 0.5

    misfit = a @ x - x * w[..., None, :]
    return float((length(misfit, -2) / (length(a, (-2, -1)) * length(x, -2) * eps)).max())


def race(shape: tuple[int, ...], solvers: list[Solver], precise: bool) -> tuple[list[str], bool]:
    """Each round has a matrix of its own, and the two solvers take turns to go first."""
    seconds: list[list[float]] = [[], []]
    worst = [0.0, 0.0]
    for seed in range(ROUNDS):
        a: Any = numpy.random.default_rng(seed).normal(size=(*shape, 2)) @ [1, 1j]
        a = a + a.swapaxes(-2, -1)
        a = numpy.array((mpmath.matrix(a.tolist()) / 3).tolist()) if precise else a
        for k in (seed % 2, 1 - seed % 2):
            start = time.perf_counter()
            w, x = solvers[k](a)
            seconds[k].append(time.perf_counter() - start)
            with mpmath.workdps(2 * DIGITS):
                eps = mpmath.mpf(10) ** -DIGITS if precise else 2.0**-52
                worst[k] = max(worst[k], residual(a, w, x, eps))
    ratios = [theirs / ours for theirs, ours in zip(*seconds)]
    low, high = sign_interval(ratios) or (0, numpy.inf)
    speedup = f"{figure(statistics.median(ratios))} ({figure(low)} to {figure(high)})"
    times = [figure(statistics.median(own)) for own in seconds]
    return [*times, speedup, *map(figure, worst)], worst[1] <= thresholds.RESIDUAL


def by_mpmath(a: Any) -> tuple[Any, Any]:
    w, x = mpmath.eig(mpmath.matrix(a.tolist()))
    return numpy.array(w), numpy.array(x.tolist())


def main() -> int:
    mpmath.mp.dps = DIGITS
    print(f"NumPy {numpy.__version__}, SciPy {scipy.__version__}, mpmath {mpmath.__version__}")
    for library in threadpoolctl.threadpool_info():
        print(*(library.get(key) for key in ("prefix", "version", "architecture", "num_threads")))
    cases: dict[str, tuple[tuple[int, ...], list[Solver]]] = {
        "scipy.linalg.eig": ((500, 500), [scipy.linalg.eig, csym.eig]),
        "numpy.linalg.eig": ((100_000, 4, 4), [numpy.linalg.eig, csym.eig]),
        "mpmath.eig": ((50, 50), [by_mpmath, lambda a: csym.eig(a, digits=DIGITS)]),
    }
    rows, passed = [], True
    for name, (shape, solvers) in cases.items():
        cells, accurate = race(shape, solvers, solvers[0] is by_mpmath)
        rows.append([name, str(shape), *cells])
        passed &= accurate
    header = ["against", "shape", "their s", "csym's s", "speed-up (95%)", "residual", "csym's"]
    print(Table(header, rows).text())
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
