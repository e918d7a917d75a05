"""The dimer of eigenvalues.c. Give the path of libcsym.so if it is not installed system-wide."""
from __future__ import annotations

import ctypes
import sys
import warnings
from typing import Any

import numpy
from numpy.typing import ArrayLike, NDArray

library = ctypes.CDLL(sys.argv[1] if len(sys.argv) > 1 else "libcsym.so.1")
array: Any = numpy.ctypeslib.ndpointer(numpy.complex128, flags="F_CONTIGUOUS")
library.csym_zsyev.argtypes = [
    ctypes.c_char,
    ctypes.c_char,
    ctypes.c_int,
    array,
    ctypes.c_int,
    array,
]
library.csym_status_message.restype = ctypes.c_char_p


def eig(matrix: ArrayLike) -> tuple[NDArray[Any], NDArray[Any]]:
    """Like numpy.linalg.eig, from the lower triangle, with vectors.T @ vectors = I."""
    vectors = numpy.array(matrix, dtype=numpy.complex128, order="F")
    n = len(vectors)
    if vectors.shape != (n, n):
        raise ValueError("the matrix is not square")
    values = numpy.empty(n, dtype=numpy.complex128)
    status = library.csym_zsyev(b"V", b"L", n, vectors, max(n, 1), values)
    if status == 1:
        warnings.warn(library.csym_status_message(status).decode())
    elif status != 0:
        raise numpy.linalg.LinAlgError(library.csym_status_message(status).decode())
    return values, vectors


if __name__ == "__main__":
    print("%.6f %.6f" % tuple(eig(numpy.array([[0.6j, 1], [1, -0.6j]]))[0].real))
