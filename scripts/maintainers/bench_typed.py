"""Races csym against the few lines of NumPy that people have. scripts/bench-python.sh runs this."""
from __future__ import annotations

import functools
import statistics
import sys
import timeit
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import csym
import numpy
from csym_results import thresholds
from csym_results.layout import Table, figure
from scipy.interpolate import BSpline
from scipy.special import roots_legendre

EPS, STEPS = 2.0**-52, 50
Solver = Callable[[], Any]
Row = tuple[list[str], bool]


def random_symmetric(n: int, seed: int) -> Any:
    a: Any = numpy.random.default_rng(seed).normal(size=(n, n, 2)) @ [1, 1j]
    return a + a.T


def in_splines(n: int, degree: int, length: float, equation: Any) -> tuple[Any, Any]:
    """-(p u')' + q u = w m u, for the coefficients that `equation` gives at the points."""
    cells, (nodes, weights) = n + 2 - degree, roots_legendre(8)
    knots = numpy.arange(-degree, cells + degree + 1).clip(0, cells) * length / cells
    x = numpy.add.outer(numpy.arange(cells), (nodes + 1) / 2).ravel() * length / cells
    splines = BSpline(knots, numpy.eye(n + 2)[:, 1:-1], degree)

    def integral(order: int, coefficient: Any) -> Any:
        u = splines(x, order)
        m = u.T * (numpy.tile(weights, cells) * length / cells / 2 * coefficient) @ u
        return (m + m.T) / (2 + 0j)

    p, q, m = equation(x)
    return integral(1, p) + integral(0, q), integral(0, m)


def absorber(x: Any) -> Any:
    return 0.5, 7.5 * x * x * numpy.exp(-x) - 1j * (x - 20).clip(0) ** 2, 1


def scaling(x: Any) -> Any:
    t = (x / 4 - 5).clip(0, 1)
    s = 1 + numpy.expm1(0.5j) * t * t * (3 - 2 * t)
    return 0.5 / s, 7.5 * x * x * numpy.exp(-x) * s, s


def slab(x: Any) -> Any:
    s = 1 + 5j * (abs(x / 2 - 2) - 1).clip(0) ** 2
    return 1 / s, 0, s * numpy.where(abs(x - 3.8) < 0.8, 9, 1)


def leaky_slab(n: int) -> tuple[Any, Any]:
    """The gallery's leaky_slab:11."""
    x, step = numpy.linspace(-5, 5, 2 * n + 3, retstep=True)
    s = 1 + 11j * (2 * abs(x) - 9).clip(0) ** 2
    links, slopes = 1 / (4 * step**2 * s[1::2]), numpy.diff(numpy.eye(n + 2))[1:-1]
    index = 16.4 * numpy.where(abs(x) < 0.25, 12, 2.1) * s
    return numpy.diag(index[2:-1:2]) - slopes * links @ slopes.T, numpy.diag(s[2:-1:2])


def measure(a: Any, b: Any, w: Any, x: Any) -> tuple[float, float]:
    """The residual and the orthogonality, in the units of docs/methods.md."""
    length = numpy.linalg.norm
    x = x / length(x, axis=0)
    images = x if b is None else b @ x
    scale = length(a) + (0 if b is None else abs(w) * length(b))
    gram = abs(x.T @ images)
    judged = abs(x * images).sum(axis=0) * EPS ** (1 / 3) < gram.diagonal()
    overlap = numpy.triu(gram, 1)[judged][:, judged].max() / (1 if b is None else length(b))
    return (length(a @ x - images * w, axis=0) / scale).max() / EPS, overlap / len(a) / EPS


def race(name: str, a: Any, b: Any, solvers: tuple[Solver, Solver], rounds: int) -> Row:
    """The peer comes first. Both give pairs of this a and b. Short solves are repeated."""
    results: list[Any] = [None, None]

    def run(k: int) -> None:
        results[k] = solvers[k]()

    timers = [timeit.Timer(functools.partial(run, k)) for k in (0, 1)]
    repeats = 1 if rounds < 6 else 1 + int(0.005 / min(timers[1].repeat(2, 1)))
    seconds: list[list[float]] = [[], []]
    for turn in range(rounds):
        for k in (turn % 2, 1 - turn % 2):
            seconds[k].append(timers[k].timeit(repeats) / repeats)
    ratios = sorted(theirs / ours for theirs, ours in zip(*seconds))
    theirs, ours = (measure(a, b, *result) for result in results)
    speedups = ratios[0], statistics.median(ratios), ratios[-1]
    cells = map(figure, (statistics.median(seconds[1]), *speedups, *theirs, *ours))
    passes = ours[0] <= thresholds.RESIDUAL and ours[1] <= thresholds.ORTHOGONALITY
    return [name, str(len(a)), *cells], passes


def race_pencil(name: str, a: Any, b: Any) -> Row:
    def as_typed() -> Any:
        return numpy.linalg.eig(numpy.linalg.solve(b, a))

    return race(name, a, b, (as_typed, lambda: csym.eig(a, b)), 6 if len(a) < 1000 else 2)


def race_folding(a: Any, b: Any) -> Row:
    def by_hand() -> Any:
        root = b.diagonal() ** -0.5
        w, x = csym.eig(a * numpy.outer(root, root))
        return w, root[:, None] * x

    return race("diagonal B, against folding it", a, b, (by_hand, lambda: csym.eig(a, b)), 11)


def race_sweep(n: int, states: int) -> Row:
    first, change = random_symmetric(n, 1), random_symmetric(n, 2)
    sweep = [first + t * change for t in numpy.linspace(0, 0.1 / n, STEPS)]
    near = numpy.linalg.eigvals(first)[:states]

    def by_loop() -> Any:
        w = near
        for a in sweep:
            values, vectors = numpy.linalg.eig(a)
            nearest = abs(w[:, None] - values).argmin(axis=1)
            w, x = values[nearest], vectors[:, nearest]
        return w, x

    def by_track() -> Any:
        path = csym.track(sweep, near)
        return path.values[-1], path.vectors[-1]

    rounds = 11 if n < 100 else 3 if n < 300 else 1
    return race(f"sweep of {states} states", sweep[-1], None, (by_loop, by_track), rounds)


def race_small(n: int) -> Row:
    a = random_symmetric(n, n)
    return race("one matrix", a, None, (lambda: numpy.linalg.eig(a), lambda: csym.eig(a)), 21)


def races() -> Iterator[Row]:
    for n in (500, 1500):
        for equation, degree, length in ((absorber, 6, 40), (scaling, 6, 40), (slab, 2, 8)):
            pencil = in_splines(n, degree, length, equation)
            yield race_pencil(f"splines, {equation.__name__}", *pencil)
    yield race_folding(*leaky_slab(640))
    for n in (20, 150, 500):
        yield from (race_sweep(n, states) for states in (3, n))
    yield from map(race_small, (2, 3, 5, 10))


def main() -> int:
    warnings.simplefilter("ignore", csym.AccuracyWarning)
    rows, passes = zip(*races())
    header = ["problem", "n", "csym's s", "least speed-up", "median", "most"]
    header += ["their residual", "orthogonality", "csym's residual", "orthogonality"]
    print(Table(header, list(rows)).text())
    return 0 if all(passes) else 1


if __name__ == "__main__":
    sys.exit(main())
