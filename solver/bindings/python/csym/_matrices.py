"""What a user passes as a matrix, checked and brought into dense or band storage."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Union

import numpy

from ._library import Array
from ._numbers import Native, Precise

Arithmetic = Union[Native, Precise]

# Mirror entries may differ by 2^6 eps times the largest entry, as in csym-solve's files.
ROUNDING_BITS = 6
# A sparse matrix is a band if this many times its diagonals on each side are at most its order.
NARROW = 6
MAX_DENSE_ORDER = 30_000


@dataclass
class Matrix:
    """Dense entries of shape (..., n, n), or LAPACK's lower band storage as (n, diagonals)."""

    entries: Array
    n: int
    diagonals: int = 0


def is_sparse(given: Any) -> bool:
    return hasattr(given, "tocoo")


def as_array(given: Any, name: str, exact: bool) -> Any:
    """An array, or a sparse matrix as it is. With `exact`, a list's numbers stay what they are."""
    if is_sparse(given):
        return given
    if isinstance(given, numpy.ma.MaskedArray) and numpy.any(given.mask):
        raise ValueError(f"{name} has masked entries")
    if hasattr(given, "rows") and hasattr(given, "tolist"):  # a matrix of mpmath or SymPy
        given = given.tolist()
    try:
        return numpy.asarray(given, object if exact and not hasattr(given, "dtype") else None)
    except ValueError:
        raise ValueError(f"{name} is not an array: its rows differ in length") from None


def choose_arithmetic(digits: int | None, *arrays: Any) -> Arithmetic:
    if digits is not None:
        return Precise(digits)
    return Native(single=all(array.dtype.char in "efF" for array in arrays))


def as_numbers(array: Array, name: str, arithmetic: Arithmetic) -> Array:
    if array.dtype.kind in "mMV":
        raise ValueError(f"{name} does not hold numbers, but {array.dtype}")
    try:
        numbers = arithmetic.convert(array)
    except (TypeError, ValueError, AttributeError, OverflowError) as error:
        raise ValueError(f"{name} holds something that is not a usable number: {error}") from None
    finite = arithmetic.finite(numbers)
    if not finite.all():
        raise ValueError(f"{name} is not finite: it holds a NaN, an infinity or too large a number")
    return numbers


def _rounding(given: Array, numbers: Array, arithmetic: Arithmetic) -> int | None:
    """The bits to which mirror entries must agree; None for integers, which must be equal."""
    if given.dtype.kind in "biu":
        return None
    own = numpy.finfo(given.dtype).nmant + 1 if given.dtype.kind in "fc" else None
    bits = arithmetic.bits_in(numbers)
    return int(min(own or bits, bits)) - 1 - ROUNDING_BITS


def _mean(one: Array, other: Array, bits: int | None, name: str, band: bool) -> Array:
    """Of mirror entries, which must agree to so many bits of each matrix's largest entry."""
    if (one == other).all():
        return one
    one, other = one / 4, other / 4  # so that no modulus or difference overflows
    largest = numpy.maximum(abs(one), abs(other)).max(axis=(-2, -1), keepdims=True)

    def excess(difference: Array) -> Array:
        return numpy.asarray(abs(difference) - (0 if bits is None else largest / 2**bits))

    over = excess(one - other)
    if not (over > 0).any():
        return numpy.asarray((one + other) * 2)
    *stack, i, j = (int(k) for k in numpy.unravel_index(over.argmax(), over.shape))
    first, second = (4 * complex(half[(*stack, i, j)]) for half in (one, other))
    i, j = (i + j, i) if band else (i, j)
    hermitian = not (excess(one - numpy.conj(other)) > 0).any()
    raise ValueError(
        f"{name} is not symmetric: {name}{[*stack, i, j]} = {first} and"
        f" {name}{[*stack, j, i]} = {second} differ by {abs(first - second):.3g}. "
        + (
            "It is Hermitian: use numpy.linalg.eigh"
            if hermitian
            else "If that is rounding, pass the mean of it and its transpose"
        )
    )


def _from_dense(array: Array, name: str, arithmetic: Arithmetic) -> Matrix:
    numbers = as_numbers(array, name, arithmetic)
    mirror = numbers.swapaxes(-2, -1)
    mean = _mean(numbers, mirror, _rounding(array, numbers, arithmetic), name, band=False)
    return Matrix(mirror if mean is numbers and mirror.flags.c_contiguous else mean, len(mirror.T))


def _from_sparse(sparse: Any, name: str, arithmetic: Arithmetic) -> Matrix:
    entries = sparse.tocoo(copy=True)
    entries.sum_duplicates()
    entries.eliminate_zeros()
    n, below = entries.shape[-1], entries.row.astype(numpy.intp) - entries.col
    width = int(abs(below).max(initial=0))
    if NARROW * width > n or entries.ndim > 2 or n == 0:
        if n > MAX_DENSE_ORDER:
            raise ValueError(
                f"{name} has order {n} and {width} diagonals on each side: that is too large for a"
                " matrix that is not a narrow band. SLEPc solves large sparse problems"
            )
        return _from_dense(entries.toarray(), name, arithmetic)
    halves = numpy.zeros((2, n, width + 1), entries.dtype)
    column = numpy.minimum(entries.row, entries.col)
    halves[(below < 0).astype(numpy.intp), column, abs(below)] = entries.data
    halves[1, :, 0] = halves[0, :, 0]
    numbers = as_numbers(halves, name, arithmetic)
    bits = _rounding(halves, numbers, arithmetic)
    return Matrix(_mean(numbers[0], numbers[1], bits, name, band=True), n, width + 1)


def as_matrix(array: Any, name: str, arithmetic: Arithmetic) -> Matrix:
    if array.ndim < 2 or array.shape[-1] != array.shape[-2]:
        raise ValueError(f"{name} is not square: its shape is {array.shape}")
    return (_from_sparse if is_sparse(array) else _from_dense)(array, name, arithmetic)
