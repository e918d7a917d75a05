"""What a user passes as a matrix, checked and brought into dense or compressed storage."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Union

import numpy
import numpy.ma  # a fork during a later import would leave its lock taken

from ._entries import Entries, entries_of
from ._library import Array, Coefficient
from ._numbers import Native, Precise

Arithmetic = Union[Native, Precise]

# Mirror entries may differ by 2^6 eps times the largest entry, as in csym-solve's files.
ROUNDING_BITS = 6
# Of agreement, from which on a mean is likely to be what was meant.
NOISE_BITS = 14
MOST_ENTRIES = 2**31 - 1


@dataclass
class Matrix:
    """Dense entries of shape (..., n, n), or the lower triangle in compressed columns."""

    entries: Array
    n: int
    starts: Array | None = None
    rows: Array | None = None

    def describe(self, arithmetic: Arithmetic, to: Coefficient) -> object:
        """Returns what owns the memory."""
        buffer = arithmetic.pack(self.entries, self.starts is None)
        to.entries, to.ld = buffer.address, max(self.n, 1)
        if self.starts is not None and self.rows is not None:
            to.starts, to.rows = self.starts.ctypes.data, self.rows.ctypes.data
        return self, buffer


def is_sparse(given: Any) -> bool:
    return hasattr(given, "tocoo") or isinstance(given, Entries)


def is_operator(given: Any) -> bool:
    return hasattr(given, "matvec") and hasattr(given, "shape")


def as_array(given: Any, name: str, exact: bool) -> Any:
    """An array, a sparse matrix or an operator. With `exact`, a list's numbers stay as they are."""
    if type(given) is numpy.ndarray or is_sparse(given) or is_operator(given):
        return given
    if isinstance(given, numpy.ma.MaskedArray) and numpy.any(given.mask):
        raise ValueError(f"{name} has masked entries")
    if isinstance(given, Mapping):
        return entries_of(given, name)
    if hasattr(given, "todok") and "Sparse" in type(given).__name__:  # of SymPy
        return entries_of(given.todok(), name, given.shape)
    if hasattr(given, "tolist") and (hasattr(given, "rows") or hasattr(given, "nrows")):
        # A matrix of mpmath, SymPy or python-flint.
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


def _rounding(given: Array, operands: Array, arithmetic: Arithmetic) -> int | None:
    """The bits to which mirror entries must agree; None for integers, which must be equal."""
    if given.dtype.kind in "biu":
        return None
    own = numpy.finfo(given.dtype).nmant + 1 if given.dtype.kind in "fc" else None
    bits = arithmetic.bits_in(operands)
    return int(min(own or bits, bits)) - 1 - ROUNDING_BITS


def _mean(one: Array, other: Array, bits: int | None, name: str, places: Any = None) -> Array:
    """Of mirror entries, which must agree to so many bits of each matrix's largest entry.

    If they are one row that lists a sparse matrix's entries, `places` has their two indices."""
    one, other = one / 4, other / 4  # so that no modulus or difference overflows
    largest = numpy.maximum(abs(one), abs(other)).max(axis=(-2, -1), keepdims=True)

    def excess(difference: Array) -> Array:
        return numpy.asarray(abs(difference) - (0 if bits is None else largest / 2**bits))

    over = excess(one - other)
    if not (over > 0).any():
        return numpy.asarray((one + other) * 2)
    *stack, i, j = (int(k) for k in numpy.unravel_index(over.argmax(), over.shape))
    first, second = (4 * complex(half[(*stack, i, j)]) for half in (one, other))
    i, j = (i, j) if places is None else (int(index[j]) for index in places)
    if not (excess(one - numpy.conj(other)) > 0).any():
        advice = "It is Hermitian: use numpy.linalg.eigh"
    elif (abs(one - other) <= largest / 2**NOISE_BITS).all():
        advice = "If that is rounding, pass symmetrize=True, for the mean of it and its transpose"
    else:
        advice = "If only one triangle holds the matrix, pass lower=True or lower=False"
    raise ValueError(
        f"{name} is not symmetric: {name}{[*stack, i, j]} = {first} and"
        f" {name}{[*stack, j, i]} = {second} differ by {abs(first - second):.3g}. {advice}"
    )


def _agreed(
    given: Array | None, halves: tuple[Array, Array], arithmetic: Arithmetic, *about: Any
) -> Array:
    """The first half itself if the second is equal to it, and else their mean. Without the entries
    as they were `given`, any difference is allowed."""
    if (halves[0] == halves[1]).all():
        return halves[0]
    one, other = map(arithmetic.operands, halves)
    if given is None:
        return arithmetic.convert(one / 2 + other / 2)
    return arithmetic.convert(_mean(one, other, _rounding(given, one, arithmetic), *about))


def _from_dense(array: Array, name: str, arithmetic: Arithmetic, symmetrize: bool) -> Matrix:
    numbers = as_numbers(array, name, arithmetic)
    mirror = numbers.swapaxes(-2, -1)
    mean = _agreed(None if symmetrize else array, (numbers, mirror), arithmetic, name)
    return Matrix(mirror if mean is numbers and mirror.flags.c_contiguous else mean, len(mirror.T))


def _folded(entries: Any, n: int) -> tuple[Array, Array, Array]:
    """Both triangles' data on one pattern, and its rows and starts."""
    row, column, zero = entries.row, entries.col, entries.dtype.type(0)
    below, left = numpy.maximum(row, column), numpy.minimum(row, column)
    if not isinstance(entries, Entries):  # SciPy keeps the zeros that fill the other's places
        halves = (numpy.where(own, entries.data, zero) for own in (row >= column, row <= column))
        lower, upper = (type(entries)((half, (below, left)), (n, n)).tocsc() for half in halves)
        return numpy.stack([lower.data, upper.data]), lower.indices, lower.indptr
    places, place = numpy.unique(left * n + below, return_inverse=True)
    data = numpy.zeros((2, len(places)), object)
    for half, own in zip(data, (row >= column, row <= column)):
        half[place[own]] = entries.data[own]
    return data, places % n, numpy.searchsorted(places, numpy.arange(n + 1) * n)


def _coordinates(sparse: Any) -> Any:
    return sparse if isinstance(sparse, Entries) else sparse.tocoo()


def _from_sparse(sparse: Any, name: str, arithmetic: Arithmetic, symmetrize: bool) -> Matrix:
    entries, n = _coordinates(sparse), sparse.shape[-1]
    if entries.ndim > 2 or n == 0:
        return _from_dense(
            entries.toarray() if n else numpy.zeros(sparse.shape), name, arithmetic, symmetrize
        )
    if entries.nnz > MOST_ENTRIES or n > MOST_ENTRIES:
        raise ValueError(f"{name} is too large: its order or entries are past {MOST_ENTRIES}")
    data, rows, starts = _folded(entries, n)
    numbers = as_numbers(data[:, None], name, arithmetic)
    places = rows, numpy.repeat(numpy.arange(n), numpy.diff(starts))
    mean = _agreed(None if symmetrize else data, (numbers[0], numbers[1]), arithmetic, name, places)
    return Matrix(mean, n, starts.astype(numpy.intc), rows.astype(numpy.intc))


def check_square(array: Any, name: str) -> None:
    if len(array.shape) < 2 or array.shape[-1] != array.shape[-2]:
        raise ValueError(f"{name} is not square: its shape is {array.shape}")


def _mirrored(array: Any, lower: bool) -> Any:
    """From one triangle, whatever the other holds."""
    if not is_sparse(array) or array.ndim > 2:
        array = array.toarray() if is_sparse(array) else array
        below = numpy.tri(array.shape[-1], dtype=bool)
        return numpy.where(below if lower else below.T, array, array.swapaxes(-2, -1))
    entries = _coordinates(array)
    row, column = (entries.row, entries.col) if lower else (entries.col, entries.row)
    kept, beside = row >= column, row > column
    data = numpy.r_[entries.data[kept], entries.data[beside]]
    places = numpy.r_[row[kept], column[beside]], numpy.r_[column[kept], row[beside]]
    if isinstance(entries, Entries):
        return Entries(data, *places, entries.shape)
    return type(entries)((data, places), entries.shape)


def as_matrix(
    array: Any, name: str, arithmetic: Arithmetic, lower: bool | None, symmetrize: bool
) -> Matrix:
    array = array if lower is None else _mirrored(array, lower)
    return (_from_sparse if is_sparse(array) else _from_dense)(array, name, arithmetic, symmetrize)
