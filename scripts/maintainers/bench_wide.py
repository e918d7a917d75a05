"""Races one pair of helium against Rayleigh quotient iteration in FLINT, and times conversions."""

from __future__ import annotations

import itertools
import statistics
import time
from math import ceil, comb, factorial, log2
from typing import Any

import csym
import flint
import numpy
from csym_results.layout import Table, figure

ORDER, DIGITS, ROUNDS = 200, 60, 5
NEAR = "-2.9"


def helium(n: int) -> tuple[Any, Any]:
    """H and S for exp(-a r1 - b r2 - c r12) and its mirror image, with quasi-random exponents."""

    def draw(k: int, prime: int, low: float, high: float) -> Any:
        share = k * (k + 1) / 2 * prime**0.5 % 1
        return flint.arb(low + (high - low) * share)

    def elements(left: Any, right: Any) -> tuple[Any, Any]:
        a, b, c = (x + y for x, y in zip(left, right))
        u, v, w = ([x**-k for k in range(1, 5)] for x in (a + b, b + c, c + a))

        def moment(p: int, q: int, r: int) -> Any:
            """Of r1^p r2^q r12^r, over dr1 dr2 dr12."""
            total = flint.arb(0)
            for i, j, k in itertools.product(range(p + 1), range(q + 1), range(r + 1)):
                x, y, z = i + q - j, j + r - k, k + p - i
                count = comb(p, i) * comb(q, j) * comb(r, k)
                total += count * factorial(x) * factorial(y) * factorial(z) * u[x] * v[y] * w[z]
            return total

        (a1, b1, c1), (a2, b2, c2), overlap = left, right, moment(1, 1, 1)
        first = moment(2, 1, 0) + moment(0, 1, 2) - moment(0, 3, 0)
        last = moment(1, 2, 0) + moment(1, 0, 2) - moment(3, 0, 0)
        kinetic = (a1 * a2 + b1 * b2 + 2 * c1 * c2) * overlap
        kinetic += ((a1 * c2 + a2 * c1) * first + (b1 * c2 + b2 * c1) * last) / 2
        return kinetic / 2 - 2 * moment(0, 1, 1) - 2 * moment(1, 0, 1) + moment(1, 1, 0), overlap

    basis = [(draw(k, 2, 1, 3), draw(k, 3, 1, 3), draw(k, 5, 0, 0.6)) for k in range(1, n + 1)]
    h, s = flint.arb_mat(n, n), flint.arb_mat(n, n)
    for i, j in itertools.combinations_with_replacement(range(n), 2):
        a, b, c = basis[j]
        direct, exchanged = elements(basis[i], (a, b, c)), elements(basis[i], (b, a, c))
        for matrix, x, y in zip((h, s), direct, exchanged):
            matrix[i, j] = matrix[j, i] = (x + y).mid()
    with flint.ctx.workprec(ceil(DIGITS * log2(10))):  # both sides get the same entries
        return (h * 1).mid(), (s * 1).mid()


def iterate(h: Any, s: Any) -> Any:
    """Convergence is cubic, so a change in the first third of the digits is the last."""
    x, value = type(h)(ORDER, 1, [1] * ORDER), flint.arb(NEAR).mid()
    for _ in range(20):
        x = (h - value * s).solve(s * x, algorithm="approx").mid()
        last, value = value, ((x.transpose() * h * x)[0, 0] / (x.transpose() * s * x)[0, 0]).mid()
        if abs(value - last) < 10.0 ** -(DIGITS // 3):
            break
    return value


def race_helium(h: Any, s: Any) -> list[str]:
    ours, theirs, inside = [], [], []
    for _ in range(ROUNDS):
        start = time.perf_counter()
        found = csym.solve(h, s, count=1, near=NEAR, digits=DIGITS)
        middle = time.perf_counter()
        with flint.ctx.workdps(DIGITS):
            value = iterate(h, s)
        theirs.append(time.perf_counter() - middle)
        ours.append(middle - start)
        inside.append(sum(v for k, v in found.report.items() if k.startswith("seconds")))
    exact = iterate(h, s)
    errors = [abs(exact - other) for other in (flint.acb(found.values[0]), value)]
    times = [figure(statistics.median(seconds)) for seconds in (ours, inside, theirs)]
    return [type(h).__name__, *times, *(f"{float(error.mid()):.0e}" for error in errors)]


def conversions() -> str:
    a = numpy.random.default_rng(1).normal(size=(ORDER, ORDER, 2)) @ [1, 1j]
    a = csym.eig(a + a.T, digits=DIGITS)[1]  # entries with all their digits
    a = numpy.where(numpy.tri(ORDER, dtype=bool), a, a.T)
    start = time.perf_counter()
    report = csym.solve(a, digits=DIGITS).report
    whole = time.perf_counter() - start
    inside = sum(v for k, v in report.items() if k.startswith("seconds"))
    return f"mpmath's numbers, all pairs: {figure(inside)} s inside, {figure(whole)} s in all"


def main() -> None:
    flint.ctx.dps = 3 * DIGITS
    h, s = helium(ORDER)
    rows = [race_helium(h, s), race_helium(flint.acb_mat(h), flint.acb_mat(s))]
    heads = ["helium as", "csym, s", "in the library", "FLINT, s", "csym's error", "FLINT's"]
    print(Table(heads, rows).text())
    print(conversions())


if __name__ == "__main__":
    main()
