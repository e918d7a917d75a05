"""The dual vectors of a solution, which are found only when they are asked for."""

from __future__ import annotations

import copy
import ctypes
from typing import Any

import numpy

from . import _library
from ._callbacks import Callbacks, matvec_of
from ._library import Array
from ._matrices import Arithmetic, Matrix, as_array, as_matrix, choose_arithmetic, is_operator
from ._outcome import Solution, SolverError, raise_failure


class DualFinder:
    def __init__(self, b: Any, lower: bool | None, symmetrize: bool, digits: int | None) -> None:
        given = None if b is None else as_array(b, "b", digits is not None)
        self.b = given if is_operator(given) else copy.deepcopy(given)  # the user may change it
        self.lower, self.symmetrize, self.digits = lower, symmetrize, digits

    def __call__(self, found: Solution) -> Array:
        assert found.vectors is not None
        arithmetic = choose_arithmetic(self.digits, found.values)
        stack, dual = found.values.shape[:-1], found.vectors.copy()
        b: Any = self.b
        if b is not None and not is_operator(b):
            b = as_matrix(b, "b", arithmetic, self.lower, self.symmetrize)
        for place in numpy.argwhere(numpy.atleast_1d(found.status)):
            k: Any = tuple(place[: len(stack)])
            own = b
            if isinstance(b, Matrix) and b.entries.ndim > 2:
                own = Matrix(numpy.broadcast_to(b.entries, (*stack, b.n, b.n))[k], b.n)
            finite = numpy.flatnonzero(numpy.asarray(found.condition[k] != 0, bool))
            dual[k] = 0
            dual[k][:, finite] = _find(arithmetic, own, found.vectors[k][:, finite])
        return dual


def _find(arithmetic: Arithmetic, b: Any, vectors: Array) -> Array:
    n, count = vectors.shape
    problem = _library.Problem(precision=arithmetic.precision, n=n, count=count, ldx=max(n, 1))
    problem.size, problem.select = ctypes.sizeof(problem), _library.LARGEST
    x = arithmetic.pack(arithmetic.convert(vectors.T))
    w = arithmetic.pack(arithmetic.convert(numpy.zeros(count)))  # only to show that they are finite
    dual, callbacks, matrix = arithmetic.new((count, n)), Callbacks(), _library.Coefficient()
    problem.w, problem.x = w.address, x.address
    owner = b.describe(arithmetic, matrix) if isinstance(b, Matrix) else None
    problem.b, problem.ldb = matrix.entries, matrix.ld
    problem.b_starts, problem.b_rows = matrix.starts, matrix.rows
    if is_operator(b):
        problem.b_product = callbacks.product(n, "b", matvec_of(b))
    status = _library.library.csym_dual_vectors(problem, dual.address, problem.ldx)
    del owner
    callbacks.finish()
    if status == _library.BREAKDOWN:
        raise SolverError("the matrix is defective, so its vectors have no dual ones")
    raise_failure(numpy.array(status), None, "accurate", False)
    return arithmetic.unpack(dual).T
