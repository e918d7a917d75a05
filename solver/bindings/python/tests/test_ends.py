"""The smallest and largest real and imaginary parts."""
import csym
import numpy
import pytest
import scipy.linalg
import scipy.sparse
import scipy.sparse.linalg

KEYS = {"SR": 1, "LR": -1, "SI": -1j, "LI": 1j}


def wanted(w, which, count):
    return numpy.sort_complex(w[numpy.argsort((w * KEYS[which]).real)[:count]])


def ranks(w, which):
    """Ties make no difference to these."""
    return numpy.sort((w * KEYS[which]).real)


def line(n):
    """A well with loss, on a grid."""
    x = numpy.linspace(-8, 8, n)
    hop = numpy.full(n - 1, -0.5 / (x[1] - x[0]) ** 2)
    potential = x**2 / 2 - 0.05j * (1 + numpy.tanh(x))
    return scipy.sparse.diags([hop, potential - 2 * hop[0], hop], [-1, 0, 1])


def plane(side):
    """Its eigenvalues are the sums of two of a line's."""
    a, w = line(side), csym.eigvals(line(side))
    return scipy.sparse.kronsum(a, 1.3 * a), (w[:, None] + 1.3 * w).ravel()


@pytest.mark.parametrize("which", KEYS)
@pytest.mark.parametrize("digits", [None, 30])
def test_dense_matrices_and_pencils(symmetric, which, digits):
    a, b = symmetric(2, 30)
    for own in (None, b):
        w, x = csym.eig(a, own, count=3, which=which, digits=digits)
        w, x = w.astype(complex), x.astype(complex)
        assert numpy.allclose(w, wanted(scipy.linalg.eigvals(a, own), which, 3))
        assert numpy.allclose(a @ x, (x if own is None else b @ x) * w)


@pytest.mark.parametrize("which", KEYS)
def test_bands_sparse_matrices_and_operators(which):
    small, values = plane(14)
    for a in (small, scipy.sparse.linalg.aslinearoperator(small)):
        w = csym.eigvals(a, count=3, which=which)
        assert numpy.allclose(ranks(w, which), ranks(values, which)[:3])
    a = line(1500)
    w, x = csym.eig(a, count=1, which=which)
    assert numpy.allclose(ranks(w, which), ranks(csym.eigvals(a), which)[:1])
    assert numpy.allclose(a @ x, x * w)


@pytest.mark.parametrize("digits", [None, 25])
def test_the_ground_state_of_a_large_grid_is_confirmed(digits):
    a, values = plane(70)
    found = csym.solve(a, count=2, which="SR", digits=digits)
    assert found.status == 0 and found.report["krylov_vectors"] > 0
    assert numpy.allclose(found.values.astype(complex), wanted(values, "SR", 2))


def test_an_end_that_cannot_be_confirmed_says_so():
    with pytest.warns(csym.AccuracyWarning, match="could not be confirmed"):
        csym.eigvals(plane(70)[0], count=1, which="LI")


def test_infinite_eigenvalues_are_not_the_largest():
    a, b = numpy.diag([1, 2, 3]), numpy.diag([1, 1, 0])
    assert numpy.allclose(csym.eigvals(a, b, count=1, which="LR", singular_b=True), 2)


@pytest.mark.parametrize(
    "arguments, cause",
    [
        ({"which": "SM", "count": 1}, "must be one of"),
        ({"which": "SR"}, "needs a count"),
        ({"which": "SR", "count": 1, "near": 1}, "only one of"),
    ],
)
def test_bad_arguments_are_named(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        csym.eig(numpy.eye(2), **arguments)


@pytest.mark.parametrize("digits", [None, 20])
def test_each_matrix_of_a_stack_has_its_own_point(digits):
    stack = numpy.broadcast_to(numpy.diag([1, 2, 3]), (3, 3, 3))
    w = csym.eigvals(stack, count=1, near=[3, 1, 2], digits=digits)
    assert w.ravel().tolist() == [3, 1, 2]
