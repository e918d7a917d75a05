"""Sparse matrices, disks and operators."""
import runpy
from pathlib import Path

import numpy
import pytest
import scipy.sparse
import scipy.sparse.linalg

import csym

LOSS = 1 - 0.125j
needs_mumps = pytest.mark.skipif(
    not Path(csym.__file__).with_name("NOTICE-MUMPS.txt").exists(), reason="built without MUMPS"
)


def drum(side, dimensions=2):
    """The matrix, and its eigenvalues by modulus."""
    line = scipy.sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(side, side))
    levels = 2 - 2 * numpy.cos(numpy.pi * numpy.arange(1, side + 1) / (side + 1))
    a, values = line, levels
    for _ in range(dimensions - 1):
        a, values = scipy.sparse.kronsum(a, line), numpy.add.outer(values, levels).ravel()
    return (a * LOSS).tocsr(), numpy.sort(values) * LOSS


@needs_mumps
@pytest.mark.parametrize("form", ["csr", "csc", "coo", "dia", "lil", "dok", "bsr"])
def test_every_format_is_solved_as_a_sparse_matrix_and_left_unchanged(form):
    a, values = drum(40)
    given = a.asformat(form)
    found = csym.solve(given, count=4)
    assert "sparse" in found.report["path"] and abs(given - a).max() == 0
    assert (abs(found.values - values[:4]) <= found.error).all() and found.error.max() < 1e-12
    assert abs(found.vectors.T @ found.vectors - numpy.eye(4)).max() < 1e-12


@needs_mumps
def test_single_precision_and_more_digits():
    import mpmath

    a, values = drum(36)
    w = csym.eigvals(a.astype(numpy.complex64), count=3)
    assert w.dtype == numpy.complex64 and abs(w - values[:3]).max() < 1e-7
    found = csym.solve(a, 2 * scipy.sparse.identity(36**2), within=0.02, digits=40)
    assert "sparse" in found.report["path"] and len(found.values) == 3
    with mpmath.workdps(50):
        exact = (2 - mpmath.cospi(1 / mpmath.mpf(37)) - mpmath.cospi(2 / mpmath.mpf(37))) * LOSS
        assert abs(found.values[2] - exact) <= found.error[2] < 1e-38


@needs_mumps
def test_units_and_massless_unknowns():
    a, _ = drum(34)
    mass = scipy.sparse.diags(numpy.arange(34**2) % 3 * 1.0)
    units = scipy.sparse.diags(10.0 ** numpy.random.default_rng(1).uniform(-8, 8, 34**2))
    plain = csym.solve(a, mass, count=4)
    scaled = csym.solve(units @ a @ units, units @ mass @ units, count=4)
    assert "sparse" in scaled.report["path"] and scaled.error.max() < 1e-11
    assert abs(plain.values - scaled.values).max() < 1e-13
    with pytest.raises(csym.SolverError, match="singular"):
        csym.eigvals(a, mass, count=2, largest=True)


def test_a_shuffled_chain_takes_the_band_route():
    a, values = drum(50_000, 1)
    order = numpy.random.default_rng(1).permutation(50_000)
    a = a[order][:, order]
    found = csym.solve(a, count=3)
    assert "banded" in found.report["path"] and abs(found.values - values[:3]).max() < 1e-14
    assert abs(a @ found.vectors - found.vectors * found.values).max() < 1e-14


def test_an_entry_without_its_mirror_is_named():
    a = drum(40)[0].tolil()
    a[3, 900] = 1
    with pytest.raises(ValueError, match=r"not symmetric: a\[900, 3\] = 0j and a\[3, 900\]"):
        csym.eigvals(a, count=2)


@pytest.mark.parametrize("digits", [None, 30])
def test_disks_of_a_small_matrix(digits):
    a = numpy.diag([1.0, 2, 2, 3, 5])
    w, x = csym.eig(a, near=2, within=1.5, digits=digits)
    assert w.tolist() == [1, 2, 2, 3] and x.shape == (5, 4)
    w, x = csym.eig(a, near=4, within=0.5, digits=digits)
    assert w.shape == (0,) and x.shape == (5, 0)
    with pytest.warns(csym.AccuracyWarning, match="2 eigenvalues lie within their error of the"):
        assert csym.eigvals(a, near=4, within=1, digits=digits).tolist() == [3, 5]


@pytest.mark.parametrize(
    "options", [{"within": r} for r in (0, -1, numpy.inf, 1j, "x")] + [{"within": 1, "count": 1}]
)
def test_a_bad_disk_is_refused(options):
    with pytest.raises(ValueError, match="within"):
        csym.eig(numpy.eye(2), **options)


@needs_mumps
def test_track_orders_a_pattern_once():
    a, values = drum(36)
    path = csym.track((a * (1 + t) for t in (0, 0.1, 0.2)), near=0)
    assert path.analyses == 1 and abs(path.values[2, 0] - 1.2 * values[0]) < 1e-13


def test_operators():
    a, values = drum(24)
    operator = scipy.sparse.linalg.aslinearoperator(a)
    assert abs(csym.eigvals(operator, count=3, largest=True) - values[-3:]).max() < 1e-12
    b = 2 * scipy.sparse.identity(24**2)
    inverse = scipy.sparse.linalg.splu((a - 0.01 * b).tocsc()).solve
    found = csym.solve(operator, b, count=4, near=0.01, inverse=inverse)
    assert (abs(found.values - values[:4] / 2) <= found.error).all() and found.error.max() < 1e-12
    assert len(csym.eigvals(operator, b, within=0.04, near=0.01, inverse=inverse)) == 3
    with pytest.raises(ValueError, match="needs `inverse`"):
        csym.eigvals(operator, count=1)
    with pytest.raises(ValueError, match="does not solve"):
        csym.eigvals(operator, b, count=1, near=0.5, inverse=inverse)
    with pytest.raises(ValueError, match="symmetric"):
        csym.eigvals(operator * scipy.sparse.linalg.aslinearoperator(scipy.sparse.triu(a)))


@pytest.mark.parametrize("kind", [ZeroDivisionError, KeyboardInterrupt])
def test_an_exception_in_an_operator_comes_back(kind):
    a, error, calls = drum(24)[0], kind("mine"), []

    def multiply(x):
        calls.append(1)
        if len(calls) == 20:
            raise error
        return a @ x

    operator = scipy.sparse.linalg.LinearOperator(a.shape, multiply, dtype=complex)
    with pytest.raises(kind) as caught:
        csym.eig(operator, count=2, largest=True)
    assert caught.value is error and len(calls) == 20


def test_the_cavity_is_as_the_manual_shows_it(capsys, tmp_path, monkeypatch):
    root = Path(__file__).resolve().parents[4]
    monkeypatch.setattr("sys.argv", ["cavity.py", str(tmp_path / "mode.png")])
    runpy.run_path(str(root / "examples" / "cavity.py"), run_name="__main__")
    lines, manual = capsys.readouterr().out.splitlines(), (root / "docs" / "sparse.md").read_text()
    assert len(lines) == manual.count(", Q = ") > 0 and (tmp_path / "mode.png").exists()
    assert all(line.split(", error")[0] in manual for line in lines)
