"""Python functions that the library calls."""

from __future__ import annotations

import ctypes
from collections.abc import Callable
from typing import Any

import numpy

from . import _library
from ._library import Array


def matvec_of(given: Any) -> Callable[[Array], Any]:
    """An operator that calls itself real may drop imaginary parts, or refuse them."""
    kind = getattr(given, "dtype", None)
    if kind is None or numpy.dtype(kind).kind == "c":
        return given.matvec  # type: ignore[no-any-return]

    def by_parts(x: Array) -> Any:
        real, imag = (numpy.asarray(given.matvec(part.copy())) for part in (x.real, x.imag))
        return real + 1j * imag

    return by_parts


class Callbacks:
    """Keeps them alive, and keeps the exception of one, which cannot pass through C."""

    def __init__(self) -> None:
        self.functions: list[Any] = []
        self.raised: list[BaseException] = []

    def address(self, prototype: Any, function: Callable[..., None]) -> int | None:
        raised = self.raised

        def guarded(_data: object, *arguments: Any) -> int:
            try:
                function(*arguments)
            except BaseException as error:
                raised.append(error)
                return 1
            return 0

        self.functions.append(prototype(guarded))
        return ctypes.cast(self.functions[-1], ctypes.c_void_p).value

    def product(self, n: int, name: str, apply: Callable[[Array], Any]) -> int | None:
        """`apply` gets one vector at a time, which is its own to change or keep."""

        def multiply(count: int, given: int, wanted: int) -> None:
            kind = ctypes.c_double * (2 * n * count)
            x, y = (numpy.asarray(kind.from_address(at)).view(complex) for at in (given, wanted))
            for first in range(0, n * count, n):
                column = slice(first, first + n)
                image = numpy.asarray(apply(x[column].copy()))
                if image.size != n:
                    raise ValueError(f"{name} gave shape {image.shape} for a vector of length {n}")
                y[column] = image.ravel()

        return self.address(_library.PRODUCT, multiply)

    def finish(self) -> None:
        self.functions.clear()
        if self.raised:
            raise self.raised.pop()
