"""Pencils from finite elements, and a singular B."""
import runpy
from pathlib import Path

import csym
import mpmath
import numpy
import pytest

ROOT = Path(__file__).resolve().parents[4]


def massless_chain(n):
    a = (2 * numpy.eye(n) - numpy.eye(n, k=1) - numpy.eye(n, k=-1)) * (1 + 0.1j)
    condensed = a[:-1, :-1] - numpy.outer(a[:-1, -1], a[-1, :-1]) / a[-1, -1]
    return a, numpy.diag([1.0] * (n - 1) + [0]), numpy.sort(numpy.linalg.eigvals(condensed))


@pytest.mark.parametrize("digits", [None, 30])
def test_infinite_eigenvalues_come_last_on_request(digits):
    a, b, finite = massless_chain(12)
    with pytest.raises(csym.SolverError, match="singular_b=True"):
        csym.eig(a, b, digits=digits)
    found = csym.solve(a, b, digits=digits, singular_b=True)
    assert found.values[-1] == mpmath.inf and found.report["infinite"] == 1 and found.status == 0
    numpy.testing.assert_allclose(found.values[:-1].astype(complex), finite, rtol=1e-12)
    few = csym.eigvals(a, b, count=2, digits=digits)
    numpy.testing.assert_allclose(few.astype(complex), finite[:2], rtol=1e-12)


def test_a_pencil_that_is_singular_everywhere_warns():
    with pytest.warns(csym.AccuracyWarning, match="regular part"):
        w = csym.eigvals(numpy.diag([2, 3j, 0]), numpy.diag([1, 1, 0]), singular_b=True)
    numpy.testing.assert_allclose(w[:2], [3j, 2], atol=1e-14)
    assert w[2] == numpy.inf


def test_the_damped_beam_is_as_the_manual_shows_it(capsys):
    runpy.run_path(str(ROOT / "examples" / "damped_beam.py"))
    lines = capsys.readouterr().out.splitlines()
    manual = (ROOT / "docs" / "polynomials.md").read_text()
    assert len(lines) == 3 and all(line.split(", error")[0] in manual for line in lines)
