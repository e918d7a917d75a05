"""Sparse matrices whose entries are any Python numbers, which SciPy's cannot hold."""

from __future__ import annotations

import collections
from collections.abc import Iterable, Mapping
from typing import Any

import numpy

from ._library import Array


class Entries:
    """Each place occurs once. The names are those of SciPy's coordinate format."""

    ndim = 2

    def __init__(self, data: Array, row: Array, col: Array, shape: tuple[int, ...]) -> None:
        self.data, self.row, self.col, self.shape = data, row, col, shape
        self.dtype, self.nnz = data.dtype, len(data)

    def times(self, data: Array, x: Array) -> Array:
        """Each row of x times the matrix that has this data in its places."""
        product = numpy.zeros(x.shape, numpy.result_type(data, x))
        places: Any = slice(None), self.row
        numpy.add.at(product, places, numpy.asarray(x)[:, self.col] * data)
        return product

    def dot(self, x: Array) -> Array:
        return self.times(self.data.astype(complex), numpy.atleast_2d(x.T)).T.reshape(x.shape)


def objects(items: Iterable[Any], count: int) -> Array:
    """NumPy would look inside each item."""
    array = numpy.empty(count, object)
    collections.deque(map(array.__setitem__, range(count), items), 0)
    return array


def entries_of(given: Mapping[Any, Any], name: str, shape: Any = None) -> Entries:
    """The order is one more than the largest index, unless there is a shape."""
    try:
        places = numpy.array(list(given) or numpy.zeros((0, 2), int))
    except ValueError:
        places = numpy.zeros(0)
    if places.shape != (len(given), 2) or places.dtype.kind not in "iu" or (places < 0).any():
        raise ValueError(f"the keys of {name} must be pairs (i, j) of integers from 0 on")
    order = int(places.max()) + 1 if len(given) else 0
    row, col = places.astype(numpy.int64).T
    return Entries(objects(given.values(), len(given)), row, col, tuple(shape or (order, order)))
