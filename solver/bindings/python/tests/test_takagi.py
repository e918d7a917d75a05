import csym
import mpmath
import numpy
import pytest
import scipy.linalg
import scipy.sparse


def assert_factors(a, s, u):
    n, eps = len(s), numpy.finfo(s.dtype).eps
    s, u = s.astype(float), u.astype(complex)
    assert (s >= 0).all() and (numpy.diff(s) <= 0).all()
    assert numpy.linalg.norm(a - u * s @ u.T) <= 20 * numpy.linalg.norm(a) * n**0.5 * eps
    assert abs(u.conj().T @ u - numpy.eye(n)).max() <= 50 * n * eps


SPECTRA = {
    "even": lambda n: numpy.linspace(1, 0.1, n),
    "equal": numpy.ones,
    "zero": numpy.zeros,
    "low rank": lambda n: 1.0 * (numpy.arange(n) < 2),
    "falling": lambda n: numpy.logspace(0, -20, n),
    "doublets": lambda n: 1 + numpy.arange(n) // 2 + 1e-9 * (numpy.arange(n) % 2),
}


@pytest.mark.parametrize("kind", SPECTRA)
@pytest.mark.parametrize("n", [1, 2, 7, 40, 150])
def test_repeated_and_zero_values(symmetric, n, kind):
    q, exact = numpy.linalg.qr(symmetric(n))[0], numpy.sort(SPECTRA[kind](n))[::-1]
    a = q * exact @ q.T
    a = (a + a.T) / 2
    found = csym.takagi(a, full=True)
    assert_factors(a, found.values, found.vectors)
    assert found.report["route"] == ("Takagi by squares" if n > 8 else "Takagi by Jacobi")
    assert abs(found.values - exact).max() <= 1e-13 * n * exact[0]


@pytest.mark.parametrize("scale", [1e-300, 1e300])
def test_the_ends_of_the_range(symmetric, scale):
    a = symmetric(12)
    s, u = csym.takagi(a * scale)
    assert_factors(a, s / scale, u)


def test_stacks_storages_and_single_precision(symmetric):
    for n in (3, 12):
        stack = symmetric(2, 3, n).astype("F")
        s, u = csym.takagi(stack)
        assert s.dtype == "f" and s.shape == (2, 3, n)
        for k in numpy.ndindex(2, 3):
            assert_factors(stack[k], s[k], u[k])
    assert_factors(stack[0, 0], *csym.takagi(scipy.sparse.csr_matrix(stack[0, 0])))
    assert csym.takagi(numpy.zeros((0, 0)))[1].shape == (0, 0)
    with pytest.raises(ValueError, match="not symmetric"):
        csym.takagi([[0, 1], [2, 0]])


@pytest.mark.parametrize("heavy", ["dense", "without a diagonal"])
@pytest.mark.parametrize("generations", [3, 10])
def test_a_seesaw_keeps_its_light_masses(symmetric, generations, heavy):
    dirac = symmetric(generations) @ symmetric(generations) * numpy.logspace(-3, 2, generations)
    majorana = 1e14 * symmetric(generations) * (1 - numpy.eye(generations) * (heavy != "dense"))
    a = numpy.block([[0 * dirac, dirac.T], [dirac, majorana]])
    found = csym.takagi(a, full=True)
    assert_factors(a, found.values, found.vectors)
    with mpmath.workdps(80):
        exact = numpy.array(sorted(mpmath.svd_c(mpmath.matrix(a), compute_uv=False))[::-1])
    assert (abs(found.values - exact) <= found.error).all()
    assert abs(found.values / exact - 1).max() < 1e-12 and (found.error < 1e-9 * exact).all()


def test_more_digits():
    a = numpy.array([[1, 1j, 0], [1j, -1, 0], [0, 0, -3]])
    s, u = csym.takagi(a, digits=60)
    with mpmath.workdps(80):
        assert isinstance(s[0], mpmath.mpf) and abs(s - [3, 2, 0]).max() < 1e-59
        assert abs(a - u * s @ u.T).max() < 1e-59
        assert abs(u.conj().T @ u - numpy.eye(3)).max() < 1e-59
