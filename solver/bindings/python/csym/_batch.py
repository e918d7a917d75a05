"""One call of the library, on a matrix or a stack of them."""

from __future__ import annotations

import ctypes
import math
import operator
from dataclasses import dataclass
from typing import Any

import numpy

from . import _library
from ._callbacks import Callbacks, matvec_of
from ._library import Array, Problem, Workspace
from ._matrices import (
    Arithmetic,
    as_array,
    as_matrix,
    as_numbers,
    check_square,
    choose_arithmetic,
    is_operator,
    is_sparse,
)
from ._numbers import Buffer, Native
from ._outcome import Results, TooLargeError, raise_failure
from ._plain import solve_plain

# In units of n^3 for one dense matrix: below this, a solve ends before Ctrl-C is missed.
LONG_WORK = 1e8
# A matrix costs at least as much as one of this order.
LEAST_ORDER = 10
# Of a sparse matrix or an operator whose vectors are all wanted.
MAX_DENSE_ORDER = 30_000
# Of an operator whose lowest states are wanted, without an inverse.
MAX_WRITTEN_OUT = 10_000
# Below this, asking the system for its limits would be a share of the time.
LEAST_FORESEEN_BYTES = 2**26


@dataclass
class Wanted:
    count: int | None = None
    near: Any = 0
    largest: bool = False
    start: Any = None
    singular_b: bool = False
    within: Any = None
    inverse: Any = None
    lower: bool | None = None
    which: str | None = None
    symmetrize: bool = False
    kind: int = _library.EIGENPAIRS

    @property
    def selects(self) -> bool:
        return self.count is not None or self.within is not None

    def is_plain(self) -> bool:
        """Whether every member has its default."""
        unset = self.count is self.start is self.within is self.inverse is self.lower is None
        flagged = (
            self.largest
            or self.singular_b
            or self.symmetrize
            or self.kind
            or self.which is not None
        )
        return unset and not flagged and type(self.near) is int and self.near == 0


class _Call:
    """Solves on creation. `bounds` asks for condition numbers, error estimates and reports."""

    def __init__(
        self,
        matrices: dict[str, Any],
        wanted: Wanted,
        digits: int | None,
        method: str,
        vectors: bool,
        bounds: bool,
        workspace: Workspace | None,
    ) -> None:
        if method not in _library.METHODS:
            raise ValueError(f"unknown method {method!r}: use one of {_library.METHODS}")
        self.batch = _library.Batch(method=_library.METHODS.index(method))
        self.batch.workspace = workspace.address if workspace else None
        self.owned: list[object] = [workspace]
        self.buffers: dict[str, Buffer] = {}
        self.callbacks = Callbacks()
        self._describe(matrices, wanted, digits, vectors)
        bounds = bounds or bool(vectors) and not self.stack  # a warning names the unit vectors
        self.outputs = ["w"] + ["x"] * bool(vectors) + ["condition", "error"] * bounds
        self._select(wanted, digits is not None)
        self._prepare_results(vectors, bounds)
        work = self.statuses.size * self.arithmetic.cost * max(self.order, LEAST_ORDER) ** 3
        # On the main thread, Ctrl-C could strike a callback before it can catch anything.
        _library.run(self.batch, self, long=work > LONG_WORK or bool(self.callbacks.functions))
        self.callbacks.finish()
        raise_failure(self.statuses, self.reports, method, wanted.selects)

    def _attach(self, name: str, buffer: Buffer, problem: Problem | None = None) -> Buffer:
        self.owned.append(buffer)
        self.buffers[name] = buffer
        setattr(problem or self.batch.first, name, buffer.address)
        return buffer

    def _attach_stack(self, name: str, entries: Array, symmetric: bool = False) -> None:
        """A lone matrix serves the whole stack without being copied."""
        if entries.ndim > 2 and entries.shape[:-2] != self.stack:
            entries = numpy.broadcast_to(entries, self.stack + entries.shape[-2:])
        buffer = self._attach(name, self.arithmetic.pack(entries, symmetric))
        setattr(self.batch, f"{name}_step", buffer.step(2))

    def _describe(
        self, given: dict[str, Any], wanted: Wanted, digits: int | None, vectors: bool
    ) -> None:
        arrays = {name: as_array(m, name, digits is not None) for name, m in given.items()}
        for name, array in arrays.items():
            check_square(array, name)
        shapes = [tuple(array.shape) for array in arrays.values()]
        try:
            if len({shape[-1] for shape in shapes}) > 1:
                raise ValueError
            self.stack: tuple[int, ...] = numpy.broadcast_shapes(*(shape[:-2] for shape in shapes))
        except ValueError:
            listed = (f"{name} has shape {shape}" for name, shape in zip(arrays, shapes))
            raise ValueError(", and ".join(listed)) from None
        if wanted.symmetrize and wanted.lower is not None:
            raise ValueError("give symmetrize or lower, not both")
        products = wanted.inverse is not None or any(map(is_operator, arrays.values()))
        if products and (digits is not None or self.stack):
            raise ValueError("an operator or an inverse allows no digits, and no stack")
        if products and wanted.kind:
            raise ValueError("this needs the matrices' entries, and takes no operator")
        self.arithmetic: Arithmetic = (
            Native(single=False) if products else choose_arithmetic(digits, *arrays.values())
        )
        problem = self.batch.first
        problem.size, problem.precision = ctypes.sizeof(problem), self.arithmetic.precision
        self.n = problem.n = int(shapes[0][-1])
        problem.kind = wanted.kind
        problem.degree = len(arrays) - 1 if wanted.kind == _library.POLYNOMIAL else 0
        self.order: int = self.n * max(problem.degree, 1)
        self.is_dense = all(isinstance(array, numpy.ndarray) for array in arrays.values())
        if products:
            self._attach_products(arrays, wanted)
            return
        self._foresee_memory(list(arrays.values()), wanted, vectors)
        if problem.degree:
            self._attach_coefficients(arrays, wanted)
            return
        for name, array in arrays.items():
            self._attach_matrix(name, array, wanted)

    def _foresee_memory(self, arrays: list[Any], wanted: Wanted, vectors: bool) -> None:
        """A bound from below, before any entry is converted. A band's values need little work."""
        n, arithmetic = self.n, self.arithmetic
        entries = sum(array.nnz if is_sparse(array) else array.size for array in arrays)
        columns = n if not wanted.selects else min(operator.index(wanted.count or 0), n)
        entries += vectors * math.prod(self.stack) * n * columns
        needed, work = arithmetic.passing_bytes * entries, arithmetic.work_bytes * n * n
        if needed + work < LEAST_FORESEEN_BYTES or 0 in self.stack:
            return
        is_full = self.is_dense and any((array[..., 0, n // 2 :] != 0).any() for array in arrays)
        needed += work if not wanted.selects and (vectors or is_full) else 0
        available = _library.library.csym_python_memory()
        if needed > available:
            raise TooLargeError(
                f"the problem is too large: order {n} needs over {needed / 2**20:,.0f} MiB of"
                f" memory, and there are {available / 2**20:,.0f} MiB"
                + ("" if wanted.selects or self.is_dense else "; give a count")
            )

    def _attach_matrix(self, name: str, array: Any, wanted: Wanted) -> None:
        matrix = as_matrix(array, name, self.arithmetic, wanted.lower, wanted.symmetrize)
        problem = self.batch.first
        self._attach_stack(name, matrix.entries, matrix.starts is None)
        setattr(problem, f"ld{name}", max(self.n, 1))
        for member, indices in (("starts", matrix.starts), ("rows", matrix.rows)):
            if indices is not None:
                self.owned.append(indices)
                setattr(problem, f"{name}_{member}", indices.ctypes.data)

    def _attach_coefficients(self, arrays: dict[str, Any], wanted: Wanted) -> None:
        if self.stack:
            raise ValueError("polyeig takes one polynomial at a time, and no stacks")
        coefficients = (_library.Coefficient * len(arrays))()
        for to, (name, array) in zip(coefficients, arrays.items()):
            matrix = as_matrix(array, name, self.arithmetic, wanted.lower, wanted.symmetrize)
            self.owned.append(matrix.describe(self.arithmetic, to))
        self.owned.append(coefficients)
        self.batch.first.coefficients = ctypes.addressof(coefficients)

    def _attach_products(self, arrays: dict[str, Any], wanted: Wanted) -> None:
        inverse, problem = wanted.inverse, self.batch.first
        if wanted.lower is not None or wanted.symmetrize:
            raise ValueError("an operator has no triangles, so give no `lower` or `symmetrize`")
        if inverse is None and wanted.which is not None and self.n > MAX_WRITTEN_OUT:
            raise ValueError(
                f"above order {MAX_WRITTEN_OUT}, an operator needs `near` beside the wanted end,"
                " and `inverse`, which solves with a - near b"
            )
        if inverse is None and wanted.selects and not wanted.largest and wanted.which is None:
            raise ValueError(
                "for pairs near a point, an operator needs `inverse`, which solves with"
                " a - near b; largest=True needs none"
            )
        if inverse is None and wanted.largest and "b" in arrays:
            raise ValueError("for the largest pairs, an operator needs `inverse` to solve with b")
        for name, array in arrays.items():
            apply = matvec_of(array) if is_operator(array) else array.dot
            setattr(problem, f"{name}_product", self.callbacks.product(self.n, name, apply))
        if inverse is not None:
            apply = matvec_of(inverse) if hasattr(inverse, "matvec") else inverse
            if not callable(apply):
                raise ValueError("inverse must be a LinearOperator, or a function of a vector")
            problem.inverse = self.callbacks.product(self.n, "inverse", apply)

    def _select_disk(self, wanted: Wanted) -> None:
        if wanted.count is not None or wanted.largest:
            raise ValueError("within finds all eigenvalues in a disk, so give no count or largest")
        if self.stack:
            raise ValueError("within takes one matrix at a time, since their counts may differ")
        try:
            radius = math.nan if numpy.iscomplexobj(wanted.within) else float(wanted.within)
        except (TypeError, ValueError, OverflowError):
            radius = math.nan
        if not 0 < radius < math.inf:
            raise ValueError(f"within must be a finite number above 0, not {wanted.within!r}")
        self.batch.first.select, self.batch.first.radius = _library.WITHIN, radius
        self.count = 1  # shows the library the precision and the job

    @staticmethod
    def _check_which(wanted: Wanted, has_point: bool) -> None:
        if not isinstance(wanted.which, str) or wanted.which not in _library.ENDS:
            raise ValueError(f"which must be one of {list(_library.ENDS)}, not {wanted.which!r}")
        if wanted.count is None:
            raise ValueError("which needs a count")
        if wanted.largest or (has_point and wanted.inverse is None):
            raise ValueError("give only one of which, near and largest")

    def _select(self, wanted: Wanted, exact: bool) -> None:
        problem = self.batch.first
        problem.singular_b = bool(wanted.singular_b)
        point = as_numbers(as_array(wanted.near, "near", exact), "near", self.arithmetic)
        if point.shape not in ((), self.stack):
            allowed = f", or one for each matrix of the stack {self.stack}" if self.stack else ""
            raise ValueError(f"near must be one number{allowed}, and has shape {point.shape}")
        has_point = bool(numpy.any(self.arithmetic.operands(point) != 0))
        if wanted.which is not None:
            self._check_which(wanted, has_point)
        if wanted.within is not None:
            self._select_disk(wanted)
        elif wanted.count is None:
            self.count = self.order
            if has_point or wanted.largest or wanted.start is not None:
                raise ValueError("near, largest and start need a count")
            return
        else:
            self.count = problem.count = operator.index(wanted.count)
            if not 1 <= self.count <= self.order:
                raise ValueError(
                    f"count must be from 1 to the order {self.order}, not {self.count}"
                )
            if wanted.largest and has_point:
                raise ValueError("give near or largest, not both")
            usual = _library.LARGEST if wanted.largest else _library.NEAREST
            problem.select = _library.ENDS.get(wanted.which or "", usual)
        buffer = self._attach("point", self.arithmetic.pack(point))
        self.batch.point_step = buffer.entry_bytes if point.ndim else 0
        if wanted.start is None:
            return
        start = as_numbers(as_array(wanted.start, "start", exact), "start", self.arithmetic)
        start = start[:, None] if start.ndim == 1 else start
        if start.shape[:-1] not in ((self.n,), (*self.stack, self.n)):
            raise ValueError(f"start has shape {start.shape}, and its columns need {self.n} rows")
        self._attach_stack("start", start.swapaxes(-2, -1))
        problem.ldstart, problem.starts = start.shape[-2:]

    def _make_room(self, problem: Problem, vectors: bool, bounds: bool) -> None:
        batch, shape, new = self.batch, (*self.stack, self.count), self.arithmetic.new
        batch.w_step = self._attach("w", new(shape), problem).step(1)
        if vectors:
            batch.x_step = self._attach("x", new((*shape, self.n)), problem).step(2)
            problem.ldx = max(self.n, 1)
        for name in ("condition", "error") if bounds else ():
            batch.bounds_step = self._attach(name, new(shape, False), problem).step(1)

    def _prepare_results(self, vectors: bool, bounds: bool) -> None:
        batch = self.batch
        if vectors and self.count == self.order > MAX_DENSE_ORDER and not self.is_dense:
            raise TooLargeError(f"order {self.n} is too large for all vectors; give a count")

        def make_room(asked: Any) -> None:
            self.count = asked.contents.count
            self._make_room(asked.contents, vectors, bounds)

        if batch.first.select == _library.WITHIN:
            batch.first.make_room = self.callbacks.address(_library.MAKE_ROOM, make_room)
            self.count = min(self.count, self.n)
        self._make_room(batch.first, vectors, bounds)
        self.statuses = numpy.zeros(self.stack, numpy.intc)
        batch.count, batch.statuses = self.statuses.size, self.statuses.ctypes.data
        self.reports: Array | None = None
        if bounds or not self.stack:
            self.reports = numpy.zeros(self.stack, _library.REPORT)
            self.reports["size"] = _library.REPORT.itemsize
            batch.reports = self.reports.ctypes.data

    def results(self) -> Results:
        found = {name: self.arithmetic.unpack(self.buffers[name]) for name in self.outputs}
        return Results(
            found["w"],
            found["x"].swapaxes(-2, -1) if "x" in found else None,
            (found.get("condition"), found.get("error")),
            self.statuses if self.stack else int(self.statuses),
            self.reports,
            self.arithmetic.bits,
        )


def find_pairs(
    a: Any,
    b: Any,
    wanted: Wanted,
    digits: int | None,
    method: str,
    vectors: bool,
    bounds: bool,
    workspace: Workspace | None = None,
) -> Results:
    if digits is None and method == "accurate" and wanted.is_plain():
        a, b = as_array(a, "a", False), None if b is None else as_array(b, "b", False)
        dense = type(a) is numpy.ndarray and (b is None or type(b) is numpy.ndarray)
        results = solve_plain(a, b, vectors, bounds) if dense else None
        if results:
            return results
    given = {"a": a} if b is None else {"a": a, "b": b}
    return _Call(given, wanted, digits, method, vectors, bounds, workspace).results()


def find_roots(coefficients: Any, wanted: Wanted, digits: int | None, bounds: bool) -> Results:
    if is_sparse(coefficients) or not hasattr(coefficients, "__len__") or len(coefficients) < 2:
        raise ValueError("give a list of at least two coefficients, from the constant one on")
    given = {f"a{k}": matrix for k, matrix in enumerate(coefficients)}
    return _Call(given, wanted, digits, "accurate", True, bounds, None).results()
