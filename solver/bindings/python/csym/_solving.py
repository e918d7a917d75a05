"""The public calls for one problem, or a stack of them."""

from __future__ import annotations

from typing import Any

import numpy

from ._batch import Wanted, find_pairs
from ._dual import DualFinder
from ._library import Array
from ._outcome import Solution, warn_of_doubts


def eig(
    a: Any,
    b: Any = None,
    *,
    count: int | None = None,
    near: Any = 0,
    digits: int | None = None,
    largest: bool = False,
    start: Any = None,
    method: str = "accurate",
    singular_b: bool = False,
    within: Any = None,
    inverse: Any = None,
    lower: bool | None = None,
    check_finite: bool = True,
    overwrite_a: bool = False,
    overwrite_b: bool = False,
    which: str | None = None,
    symmetrize: bool = False,
) -> tuple[Array, Array]:
    """Solves a x = w b x for complex symmetric a and b, and returns w and x.

    w ascends by real part, then imaginary part. x[..., :, j] belongs to w[..., j], and
    x.T @ b @ x is the identity. An ill-conditioned eigenvalue's vector has unit length instead.

    a, b: lists, arrays, SciPy sparse matrices or LinearOperators, or stacks of shape (..., n, n).
        A dict {(i, j): entry} is a sparse matrix whose entries may be exact.
        They are left unchanged. b is the identity by default. Single-precision arrays give
        single-precision results, and any other input double-precision ones.
    count: finds only so many pairs: those nearest to `near`, or with `largest` those of largest
        modulus. The columns of `start` are guesses at their vectors.
    which: with a count, selects by the smallest or largest real or imaginary part: "SR", "LR", "SI"
        or "LI". For a stack, `near` may have one number for each matrix.
    within: finds all pairs within this distance of `near`, however many.
    inverse: for operators, a LinearOperator or function that solves with a - near b. With `largest`
        it solves with b, and is needed only if there is one.
    digits: works with 5 to 2000 decimal digits, and returns arrays of mpmath numbers. Give
        numbers of mpmath, gmpy2 or python-flint, fractions, integers or strings: a float has only
        16 digits.
    method: "accurate", or the uncorrected "fast" or "textbook".
    singular_b: accepts a singular b. Eigenvalues that are not finite are inf, and come last. A few
        finite ones near a point do not need it.
    lower: True or False reads only the lower or the upper triangles. By default both must agree.
    symmetrize: takes the mean of each matrix and its transpose, however they differ.
    check_finite, overwrite_a, overwrite_b: accepted as in SciPy. The input is always checked, and
        never overwritten.

    Raises ValueError for a matrix that is not square, finite and symmetric, and SolverError if
    there is no result. Warns with AccuracyWarning if some eigenvalues are ill-conditioned.

    >>> import csym, numpy
    >>> w, x = csym.eig([[0.6j, 1], [1, -0.6j]])
    >>> numpy.allclose(w, [-0.8, 0.8]), numpy.allclose(x.T @ x, numpy.eye(2))
    (True, True)
    """
    wanted = Wanted(
        count, near, largest, start, singular_b, within, inverse, lower, which, symmetrize
    )
    results = find_pairs(a, b, wanted, digits, method, True, False)
    warn_of_doubts(results)
    return results.values, results.vectors


def eigvals(
    a: Any,
    b: Any = None,
    *,
    count: int | None = None,
    near: Any = 0,
    digits: int | None = None,
    largest: bool = False,
    start: Any = None,
    method: str = "accurate",
    singular_b: bool = False,
    within: Any = None,
    inverse: Any = None,
    lower: bool | None = None,
    check_finite: bool = True,
    overwrite_a: bool = False,
    overwrite_b: bool = False,
    which: str | None = None,
    symmetrize: bool = False,
) -> Array:
    """The eigenvalues of `eig` alone, which is quicker.

    >>> import csym, mpmath
    >>> w = csym.eigvals([[1, 1], [1, -1]], count=1, near=1, digits=30)
    >>> mpmath.nstr(w[0].real, 30)
    '1.41421356237309504880168872421'
    """
    wanted = Wanted(
        count, near, largest, start, singular_b, within, inverse, lower, which, symmetrize
    )
    results = find_pairs(a, b, wanted, digits, method, False, False)
    warn_of_doubts(results)
    return results.values


def solve(
    a: Any,
    b: Any = None,
    *,
    count: int | None = None,
    near: Any = 0,
    digits: int | None = None,
    largest: bool = False,
    start: Any = None,
    method: str = "accurate",
    singular_b: bool = False,
    within: Any = None,
    inverse: Any = None,
    lower: bool | None = None,
    check_finite: bool = True,
    overwrite_a: bool = False,
    overwrite_b: bool = False,
    which: str | None = None,
    symmetrize: bool = False,
    vectors: bool = True,
) -> Solution:
    """As `eig`, and with condition numbers, error estimates and the solver's report.

    >>> import csym
    >>> found = csym.solve([[0.6j, 1], [1, -0.6j]])
    >>> found.condition.round(2), bool(found.error.max() < 1e-13), found.report["path"]
    (array([1.25, 1.25]), True, 'plain')
    """
    wanted = Wanted(
        count, near, largest, start, singular_b, within, inverse, lower, which, symmetrize
    )
    results = find_pairs(a, b, wanted, digits, method, vectors, True)
    warn_of_doubts(results)
    needs_dual = vectors and numpy.any(results.status)
    return results.solution(DualFinder(b, lower, symmetrize, digits) if needs_dual else None)
