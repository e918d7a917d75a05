"""Races polyeig and takagi against what SciPy offers for them."""

from __future__ import annotations

import statistics
import time
from collections.abc import Callable
from typing import Any

import csym
import numpy
import scipy.linalg
import scipy.sparse
import scipy.sparse.linalg
from csym_results.layout import Table, figure

ROUNDS, EPS = 3, 2.0**-52
source = numpy.random.default_rng(1)


def symmetric(n: int) -> Any:
    a = source.normal(size=(n, n, 2)) @ [1, 1j]
    return a + a.T


def membrane(side: int) -> list[Any]:
    """Bilinear elements, with a dissipation that grows with the frequency."""
    k, m = (
        scipy.sparse.diags(row, [-1, 0, 1], (side, side)) for row in ([-1.0, 2, -1], [1.0, 4, 1])
    )
    stiffness = (scipy.sparse.kron(k, m) + 1.3 * scipy.sparse.kron(m, k)).tocsc()
    return [stiffness, 1e-2 * stiffness, scipy.sparse.kron(m, m).tocsc() / 6]


def norm(a: Any) -> Any:
    return (scipy.sparse.linalg if scipy.sparse.issparse(a) else numpy.linalg).norm(a)


def by_companion(a: list[Any]) -> Any:
    n, stretch = len(a[0]), (norm(a[0]) / norm(a[2])) ** 0.5
    k, c, m = (a[j] * stretch**j * 2 / (norm(a[0]) + stretch * norm(a[1])) for j in range(3))
    one = numpy.eye(n)
    w, y = scipy.linalg.eig(
        numpy.block([[-c, -k], [one, 0j * one]]), scipy.linalg.block_diag(m, one)
    )
    return w * stretch, numpy.where(abs(w) > 1, y[:n], y[n:])


def by_arpack(a: list[Any], z: complex) -> Any:
    """With one factorization of order n, in the order that suits a symmetric pattern."""
    k, c, m = a
    n, slope, mass = k.shape[0], (c + z * m).tocsr(), (abs(z) * m).tocsr()
    settings = {"diag_pivot_thresh": 0.01, "options": {"SymmetricMode": True}}
    lu = scipy.sparse.linalg.splu(k + z * c + z * z * m, "MMD_AT_PLUS_A", **settings)

    def apply(y: Any) -> Any:
        u = -lu.solve(slope @ y[:n] + mass @ y[n:])
        return numpy.r_[u, (y[:n] + z * u) / abs(z)]

    operator = scipy.sparse.linalg.LinearOperator((2 * n, 2 * n), apply, dtype=complex)
    theta, y = scipy.sparse.linalg.eigs(operator, 6)
    return z + 1 / theta, y[:n]


def pair_residual(a: list[Any], found: Any) -> Any:
    w, x = found
    misfit = numpy.linalg.norm(sum((m @ x) * w**k for k, m in enumerate(a)), axis=0)
    scale = sum(norm(m) * abs(w) ** k for k, m in enumerate(a)) * numpy.linalg.norm(x, axis=0)
    return (misfit / scale).max() / EPS


def factor_residual(a: Any, found: Any) -> Any:
    u, s, right = found if len(found) == 3 else (found[1], found[0], found[1].T)
    return norm(a - u * s @ right) / (norm(a) * len(a) ** 0.5 * EPS)


def race(a: Any, measure: Callable[[Any, Any], Any], *solvers: Callable[[Any], Any]) -> list[str]:
    seconds: list[list[float]] = [[], []]
    residuals = [0.0, 0.0]
    for turn in range(2 * ROUNDS):
        start = time.perf_counter()
        found = solvers[turn % 2](a)
        seconds[turn % 2].append(time.perf_counter() - start)
        residuals[turn % 2] = float(measure(a, found))
    theirs, ours = (statistics.median(own) for own in seconds)
    return [figure(x) for x in (theirs, ours, theirs / ours, *residuals)]


def main() -> None:
    grid, z = numpy.linspace(-4, 4, 500), 0.2j
    photons = numpy.exp(
        -8 * (grid[:, None] + grid) ** 2 - (0.3 + 0.2j) * (grid[:, None] - grid) ** 2
    )
    dense = {
        "random": list(map(symmetric, [250] * 3)),
        "membrane": [m.toarray() for m in membrane(16)],
    }
    rows = [
        [f"all pairs, {name}", *race(a, pair_residual, by_companion, csym.polyeig)]
        for name, a in dense.items()
    ]
    few = (lambda a: by_arpack(a, z)), (lambda a: csym.polyeig(a, 6, z))
    rows.append(["six pairs, membrane", *race(membrane(200), pair_residual, *few)])
    for name, matrix in {"random": symmetric(500), "photon pairs": photons}.items():
        rows.append(
            [f"Takagi, {name}", *race(matrix, factor_residual, scipy.linalg.svd, csym.takagi)]
        )
    print(Table(["case", "SciPy's s", "csym's s", "speed-up", "residual", "csym's"], rows).text())


if __name__ == "__main__":
    main()
