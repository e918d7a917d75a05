"""Races six pairs of a sparse pencil against SciPy's ARPACK. scripts/bench-python.sh runs this."""
from __future__ import annotations

import math
import multiprocessing
import resource
import statistics
import sys
import time
from typing import Any

import csym
import numpy
import scipy.sparse as sparse
from csym_results import thresholds
from csym_results.layout import Table, figure
from scipy.sparse import linalg

COUNT, ROUNDS, EPS = 6, 3, 2.0**-52
POINTS = (1.0, 4.0)  # at the low end of the spectrum, and further up
TOLERANCE = 256 * EPS  # csym's own: solver/common/krylov_misfit.h


def open_resonator(side: int, dimensions: int) -> tuple[Any, Any]:
    """A dielectric ball in a box with absorbing layers, on a grid."""
    x, h = numpy.linspace(-5, 5, side + 2, retstep=True)

    def stretch(at: Any) -> Any:
        return 1 + 4j * numpy.clip((abs(at) - 3) / 2, 0, None) ** 2

    links, x = 1 / stretch(x[1:] - h / 2) / h**2, x[1:-1]
    line = sparse.diags([-links[1:-1], links[:-1] + links[1:], -links[1:-1]], [-1, 0, 1])
    a, weight, radius2 = line, stretch(x), x * x
    for _ in range(1, dimensions):
        a = sparse.kron(a, sparse.diags(stretch(x))) + sparse.kron(sparse.diags(weight), line)
        weight, radius2 = numpy.kron(weight, stretch(x)), numpy.add.outer(radius2, x * x).ravel()
    return a.tocsc(), sparse.diags(weight * numpy.where(radius2 < 2.25, 9, 1)).tocsc()


def cavity(side: int) -> tuple[Any, Any]:
    """The same ball in bilinear finite elements, with so many inner nodes on a side."""
    x, h = numpy.linspace(-5, 5, side + 2, retstep=True)
    stretch = 1 + 4j * numpy.clip((abs(x[1:] - h / 2) - 3) / 2, 0, None) ** 2
    slopes = sparse.diags([1.0, -1.0], [0, -1], (side + 1, side))

    def integral(shapes: Any, weights: Any) -> Any:
        return shapes.T @ sparse.diags(weights) @ shapes

    stiffness = integral(slopes, 1 / stretch / h)
    mass = integral(abs(slopes), stretch * h / 4) + integral(slopes, stretch * h / 12)
    radius2 = numpy.add.outer(x[1:-1] ** 2, x[1:-1] ** 2).ravel()
    index = sparse.diags(numpy.where(radius2 < 2.25, 3.0, 1.0))
    a = sparse.kron(stiffness, mass) + sparse.kron(mass, stiffness)
    return a.tocsc(), (index @ sparse.kron(mass, mass) @ index).tocsc()


def by_csym(a: Any, b: Any, point: float) -> Any:
    return csym.eig(a, b, count=COUNT, near=point)


def as_typed(a: Any, b: Any, point: float) -> Any:
    return linalg.eigs(a, COUNT, b, point)


def tuned(a: Any, b: Any, point: float) -> Any:
    """SuperLU's symmetric mode, and no inner product with B, which is not Hermitian."""
    shifted, options = (a - point * b).tocsc(), {"SymmetricMode": True}
    factors = linalg.splu(shifted, "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options=options)
    operator = linalg.LinearOperator(a.shape, lambda x: factors.solve(b @ x), dtype=complex)
    theta, x = linalg.eigs(operator, COUNT, tol=TOLERANCE)
    return point + 1 / theta, x


def measure(a: Any, b: Any, w: Any, x: Any) -> tuple[float, float]:
    """The residual and the orthogonality, in the units of docs/methods.md."""
    x = x / numpy.linalg.norm(x, axis=0)
    misfits = numpy.linalg.norm(a @ x - (b @ x) * w, axis=0)
    overlaps = abs(numpy.triu(x.T @ (b @ x), 1)).max() / (linalg.norm(b) * len(x) * EPS)
    return (misfits / (linalg.norm(a) + abs(w) * linalg.norm(b))).max() / EPS, overlaps


def passes(measures: tuple[float, float]) -> bool:
    return measures[0] <= thresholds.RESIDUAL and measures[1] <= thresholds.ORTHOGONALITY


def race(name: str, a: Any, b: Any, point: float) -> tuple[list[list[str]], bool]:
    solvers = [by_csym, as_typed, tuned]
    seconds: dict[Any, list[float]] = {solver: [] for solver in solvers}
    measures = {}
    for first in range(ROUNDS):
        for solver in solvers[first:] + solvers[:first]:
            start = time.perf_counter()
            w, x = solver(a, b, point)
            seconds[solver].append(time.perf_counter() - start)
            measures[solver] = measure(a, b, w, x)
    rows = []
    for solver in solvers:
        ratios = sorted(own / ours for own, ours in zip(seconds[solver], seconds[by_csym]))
        figures = (statistics.median(seconds[solver]), *ratios, *measures[solver])
        rows.append([name, str(a.shape[0]), str(point), solver.__name__])
        rows[-1] += map(figure, figures)
    return rows, passes(measures[by_csym])


def grow(side: int) -> tuple[list[str], bool]:
    """In a process of its own, whose peak memory includes Python and the matrices."""
    a, b = open_resonator(side, 2)
    start = time.perf_counter()
    w, x = by_csym(a, b, POINTS[0])
    seconds = time.perf_counter() - start
    gib = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    measures = measure(a, b, w, x)
    return [str(side**2), *map(figure, (seconds, gib, *measures))], passes(measures)


def main() -> int:
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        growth = [pool.apply(grow, (math.isqrt(order),)) for order in (10**5, 10**6)]
    accuracy = ["residual", "orthogonality"]
    print(Table(["order", "s", "GiB", *accuracy], [row for row, _ in growth]).text(), flush=True)
    pencils = {"2D": open_resonator(280, 2), "3D": open_resonator(30, 3), "elements": cavity(100)}
    races = [race(name, *pencils[name], point) for name in pencils for point in POINTS]
    header = ["grid", "order", "near", "solver", "s", "least ratio", "median", "most", *accuracy]
    print(Table(header, [row for rows, _ in races for row in rows]).text())
    return 0 if all(passed for _, passed in growth) and all(ok for _, ok in races) else 1


if __name__ == "__main__":
    sys.exit(main())
