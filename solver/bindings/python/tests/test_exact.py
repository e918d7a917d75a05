"""Exact and long entries, from every package and in every storage."""

from fractions import Fraction

import csym
import mpmath
import numpy
import pytest


def chain(n, entry):
    """Its eigenvalues are 2 entry cos(k pi / (n + 1))."""
    return {(i + k, i + 1 - k): entry for i in range(n - 1) for k in (0, 1)}


def assert_chain(w, n, entry, first=0):
    with mpmath.workdps(70):
        for k, found in enumerate(w, first):
            assert abs(found + 2 * entry() * mpmath.cospi(mpmath.mpf(k + 1) / (n + 1))) < 1e-48


def third():
    return mpmath.mpf(1) / 3


def test_a_long_band_needs_no_dense_array():
    w = csym.eigvals(chain(20_000, Fraction(1, 3)), count=2, near="-2/3", digits=50)
    assert_chain(w, 20_000, third)


def test_a_dict_is_like_any_other_matrix():
    a = chain(5, "1/3")
    assert_chain(csym.eig(a, digits=50)[0], 5, third)
    below = {place: Fraction(1, 3) for place in a if place[0] > place[1]}
    assert_chain(csym.eigvals(below, lower=True, digits=50), 5, third)
    b = {(i, i): 2 for i in range(5)}
    assert numpy.allclose(
        csym.eigvals(chain(5, 2), b), 2 * numpy.cos(numpy.r_[5:0:-1] * numpy.pi / 6)
    )
    assert len(csym.eigvals({})) == 0
    with pytest.raises(ValueError, match=r"not symmetric: a\[1, 0\]"):
        csym.eigvals(below, digits=50)
    for keys in ([(0, -1)], [0], [(0.5, 0)], [(0, 0), (1, 1, 1)], ["ab"]):
        with pytest.raises(ValueError, match="pairs"):
            csym.eigvals(dict.fromkeys(keys, 1))


@pytest.mark.parametrize("digits", [None, 30])
def test_states_are_tracked_through_dicts(digits):
    matrices = [{(0, 0): t, (1, 1): -t} for t in (-3, -1, 1, 3)]
    path = csym.track(matrices, -1, {(0, 0): 2, (1, 1): 2}, digits=digits)
    assert numpy.allclose(path.values.astype(complex)[:, 0], [-1.5, -0.5, 0.5, 1.5])


def test_the_numbers_of_gmpy2():
    gmpy2 = pytest.importorskip("gmpy2")
    long = gmpy2.mpfr(gmpy2.mpq(1, 3), 200)
    for entry in (gmpy2.mpq(1, 3), long, gmpy2.mpc(long, precision=200)):
        assert_chain(csym.eigvals(chain(4, entry), digits=50), 4, third)
    assert csym.eigvals([[gmpy2.mpz(-3) ** 99]], digits=50)[0] == (-3) ** 99
    assert csym.eigvals([[gmpy2.mpc(0, -2)]], digits=50)[0] == -2j
    with pytest.raises(ValueError, match="not finite"):
        csym.eigvals([[gmpy2.inf()]], digits=50)


def test_the_numbers_and_matrices_of_flint(monkeypatch):
    flint = pytest.importorskip("flint")
    monkeypatch.setattr(flint.ctx, "prec", 200)
    for entry in (flint.fmpq(1, 3), flint.arb(1) / 3, flint.acb(1) / 3):
        assert_chain(csym.eigvals(chain(4, entry), digits=50), 4, third)
    whole = flint.fmpz_mat([[0, 1], [1, 0]])
    for a in (flint.fmpq_mat(whole) / 3, flint.arb_mat(whole) / 3, flint.acb_mat(whole) / 3):
        assert_chain(csym.eigvals(a, digits=50), 2, third)
    assert csym.eigvals([[flint.acb(0, -2)]], near=flint.fmpz(1), count=1, digits=50)[0] == -2j
    with pytest.raises(ValueError, match="not finite"):
        csym.eigvals([[flint.arb("nan")]], digits=50)


def test_results_are_in_mpmaths_own_form():
    entries = [-(2**200), -0.75, 0, Fraction(5, 2**70), 6]
    w = csym.eigvals(numpy.diag(numpy.array(entries, object)), digits=20)
    expected = [mpmath.mpc(float(entry)) for entry in entries]
    assert [z._mpc_ for z in w] == [z._mpc_ for z in expected]
