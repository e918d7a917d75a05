"""The arithmetic of a solve: how a user's numbers reach the library, and how results come back."""

from __future__ import annotations

import contextlib
import functools
import gc
import itertools
import math
import operator
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy
from mpmath import libmp, mp

from . import _library
from ._digits import DigitArray, make_many
from ._entries import objects
from ._exact import DOUBLE_BITS, reader_for
from ._library import Array, library

MIN_DIGITS, MAX_DIGITS = 5, 2000
WORD_BYTES = 8


@dataclass
class Buffer:
    """Numbers as the library takes them, in the C order of `shape`."""

    memory: Array
    shape: tuple[int, ...]
    entry_bytes: int
    is_complex: bool = True

    @property
    def address(self) -> int:
        return self.memory.ctypes.data

    def step(self, axes: int) -> int:
        """The bytes from one item to the next, if an item has so many axes; 0 for a lone item."""
        return self.entry_bytes * math.prod(self.shape[-axes:]) if len(self.shape) > axes else 0


class Native:
    """Single or double precision."""

    cost = 1

    def __init__(self, single: bool) -> None:
        self.precision = _library.SINGLE if single else _library.DOUBLE
        self.bits = _library.NATIVE_BITS[self.precision]
        self.complex_type: Any = numpy.complex64 if single else numpy.complex128
        self.real_type: Any = numpy.float32 if single else numpy.float64
        # The least bytes for an entry that is passed, and for each of n^2 in a full solve.
        self.passing_bytes, self.work_bytes = 1, 16

    def convert(self, given: Array) -> Array:
        with numpy.errstate(over="ignore"):
            return given.astype(self.complex_type, copy=False)

    def finite(self, numbers: Array) -> Array:
        return numpy.asarray(numpy.isfinite(numbers))

    def operands(self, numbers: Array) -> Array:
        return numbers

    def bits_in(self, operands: Array) -> int:
        return DOUBLE_BITS

    def pack(self, numbers: Array, symmetric: bool = False) -> Buffer:
        memory = numpy.require(numbers, requirements=["C", "A"])
        return Buffer(memory, numbers.shape, memory.itemsize)

    def new(self, shape: tuple[int, ...], is_complex: bool = True) -> Buffer:
        memory = numpy.empty(shape, self.complex_type if is_complex else self.real_type)
        return Buffer(memory, shape, memory.itemsize, is_complex)

    def unpack(self, buffer: Buffer) -> Array:
        return buffer.memory


@functools.lru_cache(maxsize=8)
def _context(bits: int) -> Any:
    """One of our own, since mpmath's global precision belongs to the user."""
    context = mp.clone()
    context.prec = bits
    return context


@contextlib.contextmanager
def _without_collections() -> Iterator[None]:
    """While many tuples are made, searches for cycles would take half of the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


class Precise:
    """So many digits. Input is converted to object arrays of bare Parts, which can be compared and
    rearranged. Operands and results are mpmath's numbers, which cost far more to make."""

    precision = _library.MPC
    GUARD_BITS = 32

    def __init__(self, digits: int) -> None:
        if not MIN_DIGITS <= operator.index(digits) <= MAX_DIGITS:
            raise ValueError(f"digits must be from {MIN_DIGITS} to {MAX_DIGITS}, not {digits}")
        self.bits = math.ceil(digits * math.log2(10)) + 1
        self.cost = 10 * self.bits
        self.context = _context(self.bits + self.GUARD_BITS)
        # An entry passes as an object and as MPFR's number. The work is mostly limbs.
        self.passing_bytes, self.work_bytes = 100 + self.bits // 4, self.bits

    @_without_collections()
    def convert(self, given: Array) -> Array:
        entries = numpy.asarray(given).ravel().tolist()
        readers = {kind: reader_for(kind, self.context) for kind in set(map(type, entries))}
        return objects([readers[type(z)](z) for z in entries], given.size).reshape(given.shape)

    def finite(self, numbers: Array) -> Array:
        """mpmath's other values have an exponent, and no mantissa."""
        flags = [not (x[2] and not x[1] or y[2] and not y[1]) for x, y in numbers.flat]
        return numpy.array(flags, bool).reshape(numbers.shape)

    def operands(self, numbers: Array) -> Array:
        def rounded(sign: int, whole: Any, exponent: int, _: int) -> Any:
            return libmp.from_man_exp(-whole if sign else whole, exponent, self.context.prec, "n")

        made = [self.context.make_mpc((rounded(*x), rounded(*y))) for x, y in numbers.flat]
        return objects(made, numbers.size).reshape(numbers.shape)

    def bits_in(self, operands: Array) -> int:
        """The precision that they appear to have been computed with."""
        longest = max((int(part[3]) for z in operands.flat for part in z._mpc_), default=0)
        return max(DOUBLE_BITS, min(longest, self.bits))

    def new(self, shape: tuple[int, ...], is_complex: bool = True) -> Buffer:
        parts, size = 1 + is_complex, library.csym_python_real_size()
        count = parts * math.prod(shape)
        memory = numpy.zeros(count * (size + library.csym_python_digits_size(self.bits)), "u1")
        library.csym_python_place(memory.ctypes.data, count, self.bits)
        return Buffer(memory, shape, parts * size, is_complex)

    def pack(self, numbers: Array, symmetric: bool = False) -> Buffer:
        """Of symmetric matrices, only the triangle that the library reads."""
        buffer = self.new(numbers.shape)
        read: Any = numpy.tri(numbers.shape[-1], dtype=bool).T if symmetric else True
        places = numpy.flatnonzero(numpy.broadcast_to(read, numbers.shape))
        parts = list(itertools.chain.from_iterable(numbers.ravel()[places].tolist()))
        signs, wholes, exponents = ([part[k] for part in parts] for k in range(3))
        if exponents and not -(2**29) <= min(exponents) <= max(exponents) <= 2**29:
            raise ValueError("a number is beyond MPFR's range of exponents")
        words = [w.to_bytes((w.bit_length() + 7) // 8, "little") for w in map(int, wholes)]
        fields = numpy.empty((4, len(parts)), numpy.int64)
        fields[:3] = signs, exponents, list(map(len, words))
        fields[3] = (2 * places[:, None] + [0, 1]).ravel()
        library.csym_python_read(buffer.address, len(parts), fields.ctypes.data, b"".join(words))
        return buffer

    @_without_collections()
    def unpack(self, buffer: Buffer) -> Array:
        count = (1 + buffer.is_complex) * math.prod(buffer.shape)
        words = numpy.zeros(count, f"V{WORD_BYTES * (self.bits // 64 + 1)}")
        fields = numpy.zeros((3, count), numpy.int64)
        library.csym_python_write(
            buffer.address, count, fields.ctypes.data, words.ctypes.data, words.itemsize
        )
        signs, exponents, lengths = fields.tolist()
        wholes = map(libmp.MPZ, [int.from_bytes(word, "little") for word in words.tolist()])
        parts = list(zip(signs, wholes, exponents, lengths))
        for k in numpy.flatnonzero(fields[2] < 0):
            parts[k] = libmp.finf
        made = make_many(parts, buffer.is_complex)
        return objects(made, len(made)).reshape(buffer.shape).view(DigitArray)
