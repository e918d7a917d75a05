"""Results with more digits: mpmath's numbers, in arrays of objects."""

from __future__ import annotations

from typing import Any

import numpy
from mpmath import libmp, mp

from ._library import Array

Bits = tuple[int, Any, int, int]  # mpmath's sign, mantissa, exponent and length


def _plain(bits: Bits) -> Bits:
    """The process that loads a pickle may not have gmpy2's integers."""
    return int(bits[0]), int(bits[1]), int(bits[2]), int(bits[3])


def make_real(bits: Bits) -> Any:
    number = object.__new__(mpf)
    number._mpf_ = bits[0], libmp.MPZ(bits[1]), bits[2], bits[3]
    return number


def make_complex(real: Bits, imag: Bits) -> Any:
    number = object.__new__(mpc)
    number._mpc_ = make_real(real)._mpf_, make_real(imag)._mpf_
    return number


def make_many(parts: list[Bits], is_complex: bool) -> list[Any]:
    """The same from parts that are in mpmath's own form, without a call for each."""
    kind, name = (mpc, "_mpc_") if is_complex else (mpf, "_mpf_")
    values: list[Any] = list(zip(parts[::2], parts[1::2])) if is_complex else parts
    numbers: list[Any] = [object.__new__(kind) for _ in values]
    for number, value in zip(numbers, values):
        setattr(number, name, value)
    return numbers


class mpf(mp.mpf):  # type: ignore[misc]
    """mpmath 1.4 would round a copy or a pickle to the precision that is set just then."""

    def __reduce__(self) -> tuple[Any, ...]:
        return make_real, (_plain(self._mpf_),)


class mpc(mp.mpc):  # type: ignore[misc]
    def __reduce__(self) -> tuple[Any, ...]:
        return make_complex, tuple(map(_plain, self._mpc_))

    real = property(lambda self: make_real(self._mpc_[0]))
    imag = property(lambda self: make_real(self._mpc_[1]))


def _part(name: str) -> Any:
    usual = getattr(numpy.ndarray, name)

    def get(array: Array) -> Any:
        if array.dtype != object:
            return usual.__get__(array)
        parts = numpy.empty(array.shape, object)
        parts.flat[:] = [getattr(number, name) for number in array.flat]
        parts.flags.writeable = False  # it is a copy, so a change would be lost
        return parts.view(DigitArray)

    def put(array: Array, value: Any) -> None:
        if array.dtype == object:
            raise TypeError(f"{name} cannot be set in an array of mpmath's numbers")
        usual.__set__(array, value)

    return property(get, put)


class DigitArray(numpy.ndarray):  # type: ignore[type-arg]
    """NumPy takes any array of objects for real, and would give zeros for its imaginary part."""

    real = _part("real")
    imag = _part("imag")

    def __array_wrap__(self, array: Any, *context: Any) -> Any:
        """A sum is a number, and a comparison a plain array."""
        if array.ndim == 0:
            return array[()]
        return array.view(DigitArray if array.dtype == object else numpy.ndarray)

    def __array_function__(self, *call: Any) -> Any:
        """Functions such as numpy.stack would return a plain array."""
        return with_parts(super().__array_function__(*call))


def with_parts(array: Any) -> Any:
    is_plain = type(array) is numpy.ndarray and array.dtype == object
    return array.view(DigitArray) if is_plain else array
