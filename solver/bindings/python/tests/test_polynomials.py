import csym
import mpmath
import numpy
import pytest
import scipy.linalg
import scipy.sparse

doubtful = pytest.mark.filterwarnings("ignore::csym.AccuracyWarning")


def dense(m):
    return m.toarray() if scipy.sparse.issparse(m) else numpy.asarray(m)


def residual(coefficients, w, x):
    """The largest backward error of the finite pairs, in eps."""
    finite = numpy.isfinite(w)
    eps, w, x = numpy.finfo(w.dtype).eps, w[finite].astype(complex), x[:, finite].astype(complex)
    misfit = sum((a @ x) * w**k for k, a in enumerate(coefficients))
    scale = sum(numpy.linalg.norm(dense(a)) * abs(w) ** k for k, a in enumerate(coefficients))
    return (numpy.linalg.norm(misfit, axis=0) / scale / numpy.linalg.norm(x, axis=0)).max() / eps


def by_qz(coefficients):
    *lower, last = map(dense, coefficients)
    n, order = len(last), len(last) * len(lower)
    a = numpy.eye(order, k=n, dtype=complex)
    a[-n:] = -numpy.hstack(lower)
    return scipy.linalg.eigvals(a, scipy.linalg.block_diag(numpy.eye(order - n), last))


def assert_same(found, expected, tolerance):
    distances = abs(found[:, None] - expected)
    assert len(found) == len(expected)
    assert max(distances.min(axis=0).max(), distances.min(axis=1).max()) < tolerance


def chain(n, free=False):
    """Springs, a damper at one point, and unit masses."""
    k = scipy.sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], (n, n)).tolil()
    if free:
        k[0, 0] = k[-1, -1] = 1
    c = scipy.sparse.coo_matrix(([0.3], ([n // 3], [n // 3])), (n, n))
    return k.tocsr(), c, scipy.sparse.identity(n).tolil()


@pytest.mark.parametrize("degree", [1, 2, 3, 5])
@pytest.mark.parametrize("n", [1, 7, 30])
def test_all_pairs_and_their_modal_sum(symmetric, n, degree):
    a = list(symmetric(degree + 1, n))
    w, x = csym.polyeig(a)
    assert residual(a, w, x) < 20
    assert_same(w, by_qz(a), 1e-8)
    assert (numpy.diff(w.real) >= 0).all()
    inverse = numpy.linalg.inv(sum(m * (0.3j) ** k for k, m in enumerate(a)))
    assert numpy.allclose(x / (0.3j - w) @ x.T, inverse)


def test_single_precision(symmetric):
    a = symmetric(3, 9).astype("F")
    w, x = csym.polyeig(a)
    assert w.dtype == x.dtype == "F" and residual(a, w, x) < 20


@doubtful
@pytest.mark.parametrize("damping", [1e-8, 1, 1e5, 1e9])
@pytest.mark.parametrize("time", [1e-6, 1e7])
def test_it_scales_the_problem_itself(symmetric, damping, time):
    units = 10 ** numpy.linspace(-5, 5, 20)
    k, c, m = symmetric(3, 20) * units * units[:, None]
    a = [k, damping * time * c, time**2 * m]
    w, x = csym.polyeig(a)
    assert numpy.isfinite(w).all() and residual(a, w, x) < 20
    plain = [m / units / units[:, None] / time**k for k, m in enumerate(a)]
    first, last = (numpy.linalg.slogdet(plain[k])[1] for k in (0, 2))
    assert abs(numpy.log(abs(w * time)).sum() - first + last) < 1e-4  # none is lost or doubled


@doubtful
@pytest.mark.parametrize("free", [False, True])
def test_massless_points_and_rigid_motion(free):
    k, c, m = chain(24, free)
    m[5, 5] = m[8, 8] = 0  # the second has the damper
    a = [k, c, m]
    w, x = csym.polyeig(a)
    assert numpy.isinf(w[-3:]).all() and residual(a, w, x) < 20
    expected = by_qz(a)
    assert_same(w[:-3], expected[abs(expected) < 1e4], 1e-7)


@doubtful
@pytest.mark.parametrize("near", [0, 0.5j])
def test_a_few_pairs_of_a_free_chain_with_a_defective_zero(near):
    k, _, m = chain(600, True)
    a = [k, 1e-3 * k, m]
    squares = 4 * numpy.sin(numpy.arange(600) * numpy.pi / 1200) ** 2
    upper = -5e-4 * squares + 1j * numpy.sqrt(squares - (5e-4 * squares) ** 2)
    exact = numpy.r_[upper, upper.conj()]
    nearest = exact[numpy.argsort(abs(exact - near))]
    w, x = csym.polyeig(a, 6, near)
    assert residual(a, w, x) < 20
    assert_same(w, nearest[:6], 1e-6)
    w, x = csym.polyeig(a, near=near, within=abs(nearest[9:11] - near).mean())
    assert_same(w, nearest[:10], 1e-6)


def test_the_least_damped_mode():
    a = chain(20)
    w, _ = csym.polyeig(a, 2, which="SR")
    assert_same(w, sorted(by_qz(a), key=numpy.real)[:2] * numpy.ones(2), 1e-10)


def test_more_digits_and_error_estimates():
    a = [[[2, 0], [0, "1/3"]], {(0, 1): 0, (1, 0): 0}, [[1, 0], [0, -1]]]
    found = csym.polyeig(a, digits=50, full=True)
    with mpmath.workdps(70):
        exact = [sign * root for sign in (1, -1) for root in (mpmath.sqrt(-2), 1 / mpmath.sqrt(3))]
        for value, error in zip(found.values, found.error):
            assert min(abs(value - root) for root in exact) <= error < 1e-47


@doubtful
def test_a_coefficient_that_is_zero(symmetric):
    a = [numpy.zeros((6, 6)), *symmetric(2, 6), numpy.zeros((6, 6))]
    w, _ = csym.polyeig(a)
    assert (w == 0).sum() == numpy.isinf(w).sum() == 6
    assert_same(w[numpy.isfinite(w) & (w != 0)], scipy.linalg.eigvals(a[1], -a[2]), 1e-10)


def test_a_singular_polynomial_is_named():
    with pytest.warns(csym.AccuracyWarning, match="singular at every z"):
        w, _ = csym.polyeig([numpy.diag([s, 0]) for s in (2, 3, 1)])
    assert numpy.allclose(w[:2], [-2, -1]) and numpy.isinf(w[2:]).all()


@pytest.mark.parametrize(
    "coefficients, cause",
    [
        ([[[1]]], "at least two"),
        ([[[1]], numpy.eye(2)], r"a1 has shape \(2, 2\)"),
        ([numpy.eye(2), [[0, 1], [2, 0]]], "a1 is not symmetric"),
        ([[[1]], [[numpy.nan]]], "a1 is not finite"),
        (numpy.ones((2, 2, 1, 1)), "no stacks"),
    ],
)
def test_bad_input_is_named(coefficients, cause):
    with pytest.raises(ValueError, match=cause):
        csym.polyeig(coefficients)
