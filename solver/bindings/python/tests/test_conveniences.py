"""Matrices that are not quite symmetric, real operators, and the line that shows progress."""

import io
import sys
import time

import csym
import numpy
import pytest
import scipy.sparse
import scipy.sparse.linalg
from csym import _progress

G = numpy.random.default_rng(5).normal(size=(6, 6, 2)) @ [1, 1j]
MEAN = (G + G.T) / 2


@pytest.mark.parametrize("form", [numpy.array, scipy.sparse.csr_matrix])
@pytest.mark.parametrize("digits", [None, 30])
def test_symmetrize_takes_the_mean(form, digits):
    b = numpy.eye(6) + 0.01 * numpy.triu(G)
    found = csym.eigvals(form(G), form(b), digits=digits, symmetrize=True).astype(complex)
    numpy.testing.assert_allclose(found, csym.eigvals(MEAN, (b + b.T) / 2), atol=1e-13)


def test_every_solver_takes_symmetrize():
    one = numpy.eye(6)
    for solver, form in ((csym.eig, lambda a: a), (csym.polyeig, lambda a: [a, one, one])):
        found = solver(form(G), symmetrize=True)[0]
        numpy.testing.assert_allclose(found, solver(form(MEAN))[0], atol=1e-13)
    numpy.testing.assert_allclose(csym.takagi(G, symmetrize=True)[0], numpy.linalg.svd(MEAN)[1])
    with pytest.raises(ValueError, match="symmetrize=True"):
        csym.eig(MEAN + 1e-11 * G)
    with pytest.raises(ValueError, match="not both"):
        csym.eig(G, symmetrize=True, lower=True)


def test_a_real_operator_gets_only_real_vectors():
    a = scipy.sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], (300, 300), format="csc")
    product, inverse = (
        scipy.sparse.linalg.LinearOperator(
            a.shape, lambda x, apply=apply: apply(x.astype(float, casting="safe")), dtype=float
        )
        for apply in (a.dot, scipy.sparse.linalg.splu(a).solve)
    )
    exact = 2 - 2 * numpy.cos(numpy.pi * numpy.arange(1, 4) / 301)
    numpy.testing.assert_allclose(csym.eigvals(product, count=3, inverse=inverse), exact, 1e-9)


@pytest.mark.parametrize(
    "terminal, setting, shown", [(True, "1", True), (True, "0", False), (False, "1", False)]
)
def test_progress_shows_only_where_somebody_is_watching(monkeypatch, terminal, setting, shown):
    class Screen(io.StringIO):
        def isatty(self):
            return terminal

    class Slow(scipy.sparse.linalg.LinearOperator):
        def _matvec(self, x):
            if not waited and not sys.stderr.getvalue():
                waited.append(time.sleep(1.5))
            return numpy.arange(300.0) ** 4 * x.ravel()

    waited = []
    monkeypatch.setattr(sys, "stderr", Screen())
    monkeypatch.setattr(_progress, "PATIENCE_SECONDS", 0)
    monkeypatch.setenv("CSYM_PROGRESS", setting)
    csym.eigvals(Slow(complex, (300, 300)), count=1, largest=True)
    text = sys.stderr.getvalue()
    assert ("csym: " in text and text.endswith(" \r")) if shown else not text
