"""Their signs, their duals, and those of normal matrices."""
import pickle

import csym
import numpy
import pytest
import scipy.sparse
import scipy.sparse.linalg

NEARLY_DEFECTIVE = numpy.array([[-1j, 0.5 + 1e-12], [0.5 + 1e-12, 0]])
doubtful = pytest.mark.filterwarnings("ignore::csym.AccuracyWarning")


def test_the_warning_names_the_unit_vectors():
    a = numpy.diag([-5, 0, 0, 5j])
    a[1:3, 1:3] = NEARLY_DEFECTIVE
    a[3, 3] = 5
    for given in (a, scipy.sparse.csr_matrix(a)):
        with pytest.warns(csym.AccuracyWarning, match="columns 1, 2 have unit length.*dual"):
            csym.eig(given)


@doubtful
@pytest.mark.parametrize("digits", [None, 15])
@pytest.mark.parametrize("b", [None, numpy.array([[2.0, 0], [0, 0.5]])])
def test_the_modal_sum_is_right_beside_an_exceptional_point(b, digits):
    root = numpy.eye(2) if b is None else b**0.5
    a = root @ NEARLY_DEFECTIVE @ root
    found = pickle.loads(pickle.dumps(csym.solve(a, b, digits=digits)))
    assert found.status == 1
    w, x, y = (array.astype(complex) for array in (found.values, found.vectors, found.dual))
    assert abs(x / (1 - w) @ y.T - numpy.linalg.inv(root @ root - a)).max() < 1e-7


@doubtful
def test_duals_of_stacks_operators_and_plain_results(symmetric):
    found = csym.solve([symmetric(2), NEARLY_DEFECTIVE])
    assert abs(found.dual.swapaxes(1, 2) @ found.vectors - numpy.eye(2)).max() < 1e-8
    twice = scipy.sparse.linalg.aslinearoperator(2 * numpy.eye(2))
    found = csym.solve(NEARLY_DEFECTIVE, twice)
    assert abs(2 * found.dual.T @ found.vectors - numpy.eye(2)).max() < 1e-8
    found = csym.solve(symmetric(5))
    assert found.dual is found.vectors and csym.solve([[1]], vectors=False).dual is None


def test_every_route_gives_a_vector_the_same_sign(symmetric):
    a = symmetric(130)
    w, x = csym.eig(a)
    leading = x[(abs(x) >= 0.7 * abs(x).max(axis=0)).argmax(axis=0), range(len(w))]
    assert (3 * leading.real + leading.imag > 0).all()
    assert numpy.allclose(csym.eig(a, method="textbook")[1], x, atol=1e-6)
    assert numpy.allclose(csym.eig(a, count=1, near=w[60])[1], x[:, [60]])
    assert numpy.allclose(csym.eig(a, count=1, near=w[60], digits=20)[1].astype("D"), x[:, [60]])


@pytest.mark.parametrize("n", [2, 3, 4, 5, 8, 17, 33, 70])
@pytest.mark.parametrize("levels", [2, 3])
@pytest.mark.parametrize("digits", [None, 30])
def test_a_degenerate_normal_matrix_has_real_vectors(symmetric, n, levels, digits):
    q = numpy.linalg.qr(symmetric(n).real)[0]
    a = q * numpy.exp(1j * (1 + numpy.arange(n) % levels)) @ q.T
    if digits:  # exactly normal
        q = n * numpy.eye(n, dtype=int) - 2
        a = q * (1 + 1j * (numpy.arange(n) % levels)) ** 2 @ q.T
    x = csym.eig((a + a.T) / 2, digits=digits)[1]
    assert abs(x.imag).max() < (1e-27 if digits else 1e-13)
