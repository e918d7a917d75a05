"""The public calls for polynomial problems and for Takagi's factorization."""

from __future__ import annotations

from typing import Any, Literal, overload

from . import _library
from ._batch import Wanted, find_pairs, find_roots
from ._library import Array
from ._outcome import Solution, warn_of_doubts


@overload
def polyeig(
    coefficients: Any,
    count: int | None = ...,
    near: Any = ...,
    within: Any = ...,
    digits: int | None = ...,
    *,
    which: str | None = ...,
    lower: bool | None = ...,
    symmetrize: bool = ...,
    full: Literal[False] = ...,
) -> tuple[Array, Array]: ...


@overload
def polyeig(
    coefficients: Any,
    count: int | None = ...,
    near: Any = ...,
    within: Any = ...,
    digits: int | None = ...,
    *,
    which: str | None = ...,
    lower: bool | None = ...,
    symmetrize: bool = ...,
    full: Literal[True],
) -> Solution: ...


def polyeig(
    coefficients: Any,
    count: int | None = None,
    near: Any = 0,
    within: Any = None,
    digits: int | None = None,
    *,
    which: str | None = None,
    lower: bool | None = None,
    symmetrize: bool = False,
    full: bool = False,
) -> tuple[Array, Array] | Solution:
    """Solves (a0 + w a1 + w^2 a2 + ...) x = 0 for symmetric coefficients, and returns w and x.

    There are n times the degree pairs, in the order of `eig`. Where the last coefficient is
    singular, some eigenvalues are inf, and come last. Each x has x^T P'(w) x = 1, or unit length if
    its eigenvalue is ill-conditioned or inf. The other arguments are those of `eig`.

    full: returns a Solution, with condition numbers and error estimates.

    >>> import csym, numpy
    >>> w, x = csym.polyeig([[[2]], [[3]], [[1]]])
    >>> numpy.allclose(w, [-2, -1])
    True
    """
    wanted = Wanted(
        count,
        near,
        within=within,
        lower=lower,
        symmetrize=symmetrize,
        which=which,
        kind=_library.POLYNOMIAL,
    )
    results = find_roots(coefficients, wanted, digits, full)
    warn_of_doubts(results, "full=True")
    return results.solution(_no_dual) if full else (results.values, results.vectors)


def _no_dual(_: Solution) -> Array:
    raise ValueError("only the pairs of a x = w b x have dual vectors")


@overload
def takagi(
    a: Any,
    digits: int | None = ...,
    *,
    lower: bool | None = ...,
    symmetrize: bool = ...,
    full: Literal[False] = ...,
) -> tuple[Array, Array]: ...


@overload
def takagi(
    a: Any,
    digits: int | None = ...,
    *,
    lower: bool | None = ...,
    symmetrize: bool = ...,
    full: Literal[True],
) -> Solution: ...


def takagi(
    a: Any,
    digits: int | None = None,
    *,
    lower: bool | None = None,
    symmetrize: bool = False,
    full: bool = False,
) -> tuple[Array, Array] | Solution:
    """Factors a symmetric matrix, or a stack, as u @ diag(s) @ u.T, and returns s and u.

    u is unitary. s is real, descending and not negative. The small values of a graded matrix, such
    as a seesaw's light masses, keep their digits. The other arguments are those of `eig`.

    full: returns a Solution, with error estimates.

    >>> import csym, numpy
    >>> s, u = csym.takagi([[0, 1], [1, 1e15]])
    >>> numpy.allclose(s, [1e15, 1e-15], rtol=1e-14, atol=0)
    True
    """
    wanted = Wanted(lower=lower, symmetrize=symmetrize, kind=_library.TAKAGI)
    results = find_pairs(a, None, wanted, digits, "accurate", True, full)
    warn_of_doubts(results, "full=True")
    results = results._replace(values=results.values.real.copy())
    return results.solution(_no_dual) if full else (results.values, results.vectors)
