"""All pairs of one small dense problem, in a call that costs a few microseconds.

It only takes what is plainly right. Anything else goes the general way, which names each fault."""

from __future__ import annotations

import ctypes

import numpy

from . import _library
from ._library import Array
from ._matrices import ROUNDING_BITS
from ._outcome import Results

# A solve of this order ends before Ctrl-C is missed.
LARGEST_ORDER = 256

# By the input's type: the precision, the results' complex and real types, and how far the parts of
# mirror entries may differ. That is half of what their moduli may.
_KINDS = {
    numpy.dtype(given): (precision, numpy.dtype(entry), numpy.dtype(entry.lower()), rounding)
    for types, precision, entry, rounding in (
        ("dD", _library.DOUBLE, "D", 2.0 ** (ROUNDING_BITS - 53)),
        ("fF", _library.SINGLE, "F", 2.0 ** (ROUNDING_BITS - 24)),
        ("il", _library.DOUBLE, "D", 0.0),
    )
    for given in types
}
_Report = ctypes.c_ubyte * _library.REPORT.itemsize
_memory_of = ctypes.c_ubyte.from_buffer
_solve = _library.library.csym_python_solve_plain


def solve_plain(a: Array, b: Array | None, vectors: bool, bounds: bool) -> Results | None:
    kind, shape = _KINDS.get(a.dtype), a.shape
    if not kind or len(shape) != 2 or not 0 < shape[0] == shape[1] <= LARGEST_ORDER:
        return None
    if b is not None and (b.shape != shape or _KINDS.get(b.dtype) != kind):
        return None
    n, (precision, entry, real, rounding) = shape[0], kind
    w, report = numpy.empty(n, entry), _Report()
    x = numpy.empty(shape, entry) if vectors else None
    sizes = numpy.empty((2, n), real) if bounds or vectors else None
    status = _solve(
        _library.CHOSEN_KERNELS,
        precision,
        n,
        rounding,
        _memory_of(a.astype(entry, "C").data),
        None if b is None else _memory_of(b.astype(entry, "C").data),
        _memory_of(w.data),
        None if x is None else _memory_of(x.data),
        None if sizes is None else _memory_of(sizes.data),
        report,
    )
    if not 0 <= status <= _library.WARNING:
        return None
    bits = _library.NATIVE_BITS[precision]
    return Results(w, None if x is None else x.T, sizes, status, report, bits)
