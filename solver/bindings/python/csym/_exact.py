"""Reads numbers of every kind as binary fractions, without passing through a float."""

from __future__ import annotations

import fractions
import functools
import math
import operator
from collections.abc import Callable
from typing import Any

import mpmath
import numpy
from mpmath import libmp

from ._digits import Bits

# A real and an imaginary part. They need not be normalized, so their lengths mean nothing.
Parts = tuple[Bits, Bits]
Reader = Callable[[Any], Parts]

ZERO: Bits = (0, 0, 0, 0)
NAN: Bits = libmp.fnan
DOUBLE_BITS = 53


def _whole(mantissa: int, exponent: int = 0) -> Bits:
    return (mantissa < 0, abs(mantissa), exponent, 0) if mantissa else ZERO


def _ratio(numerator: int, denominator: int, bits: int) -> Bits:
    if denominator == 1:
        return _whole(numerator)
    shift = max(0, bits + denominator.bit_length() - numerator.bit_length())
    return numerator < 0, (abs(numerator) << shift) // denominator, -shift, 0


def _float(x: float) -> Bits:
    if not math.isfinite(x):
        return NAN
    fraction, exponent = math.frexp(x)
    return _whole(int(fraction * 2**DOUBLE_BITS), exponent - DOUBLE_BITS)


def _of_gmpy2(x: Any) -> Bits:
    return _whole(*map(int, x.as_mantissa_exp())) if x.is_finite() else NAN


def _of_flint(x: Any) -> Bits:
    """A ball stands for its midpoint."""
    if not x.is_finite():
        return NAN
    mantissa, exponent = x.mid().man_exp()
    whole = int(mantissa)
    return whole < 0, abs(whole), int(exponent), 0


def _by_mpmath(given: Any, context: Any) -> Parts:
    """Slow, but it knows strings, SymPy and more."""
    if isinstance(given, (numpy.longdouble, numpy.clongdouble)) and numpy.isfinite(given):
        ratios = (part.as_integer_ratio() for part in (given.real, given.imag))
        given = context.mpc(*(context.fdiv(*ratio) for ratio in ratios))
    elif isinstance(given, numpy.generic):
        given = complex(given) if isinstance(given, numpy.inexact) else given.item()
    elif hasattr(given, "evalf"):  # of SymPy
        if not given.is_number:
            raise ValueError(f"{given} has symbols in it")
        parts = given.evalf(context.dps + 3, maxn=10 * context.dps).as_real_imag()
        given = context.mpc(*map(context.convert, parts))
    elif hasattr(given, "_mpf_") and callable(given):  # a constant, such as mpmath.pi
        given = given(prec=context.prec)
    return context.mpc(context.convert(given))._mpc_  # type: ignore[no-any-return]


def reader_for(kind: type, context: Any) -> Reader:
    """Packages are known by their names, so that none has to be installed."""
    package, name = kind.__module__.partition(".")[0], kind.__name__
    is_known = package in ("gmpy2", "flint")
    if issubclass(kind, int) or (is_known and name in ("mpz", "xmpz", "fmpz")):
        return lambda x: (_whole(int(x)), ZERO)
    if kind is fractions.Fraction or (is_known and name in ("mpq", "fmpq")):
        bits = context.prec
        return lambda x: (_ratio(int(x.numerator), int(x.denominator), bits), ZERO)
    if issubclass(kind, (float, complex)):
        return lambda z: (_float(z.real), _float(z.imag))
    if package == "gmpy2" and name == "mpc":
        return lambda z: (_of_gmpy2(z.real), _of_gmpy2(z.imag))
    if package == "gmpy2" and name == "mpfr":
        return lambda x: (_of_gmpy2(x), ZERO)
    if package == "flint" and name == "acb":
        return lambda z: (_of_flint(z.real), _of_flint(z.imag))
    if package == "flint" and name == "arb":
        return lambda x: (_of_flint(x), ZERO)
    if issubclass(kind, mpmath.mpc):
        return operator.attrgetter("_mpc_")
    if issubclass(kind, mpmath.mpf):
        return lambda x: (x._mpf_, ZERO)
    return functools.partial(_by_mpmath, context=context)
