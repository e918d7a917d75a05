"""The C library: the structures of csym.h and glue.h, and a call that Ctrl-C can stop."""

from __future__ import annotations

import ctypes
import os
import threading
import weakref
from ctypes import c_char_p, c_int, c_long, c_size_t, c_ssize_t, c_void_p
from pathlib import Path
from typing import Any

import numpy
from numpy.typing import NDArray

from ._progress import Bar

Array = NDArray[Any]

DOUBLE, SINGLE, MPC = 0, 1, 3
NATIVE_BITS = {DOUBLE: 53, SINGLE: 24}
ALL, NEAREST, LARGEST, WITHIN = range(4)
ENDS = {"SR": 4, "LR": 5, "SI": 6, "LI": 7}
EIGENPAIRS, POLYNOMIAL, TAKAGI = range(3)
WARNING, NO_MEMORY, NO_CONVERGENCE, BREAKDOWN, INACCURATE, SINGULAR_B = 1, 3, 4, 5, 6, 9
NOT_FINITE, NOT_SYMMETRIC, WRONG_INVERSE = 2, 12, 13
METHODS = ("accurate", "fast", "textbook", "textbook-qr", "plain-ql", "plain-qr")
KERNELS = ("auto", "baseline", "avx2", "avx512")
PATHS = {2: "restarted", 4: "banded", 32: "sparse", 16: "krylov", 1: "refined", 8: "fell back"}

# How long Ctrl-C waits for the solver. A call inside LAPACK then ends in the background.
PATIENCE_SECONDS = 1.0


def _members(*groups: tuple[Any, str]) -> list[tuple[str, Any]]:
    return [(name, kind) for kind, names in groups for name in names.split()]


class Problem(ctypes.Structure):
    _fields_ = _members(
        (c_size_t, "size"),
        (c_int, "precision n upper overwrite"),
        (c_void_p, "a"),
        (c_int, "lda a_diagonals"),
        (c_void_p, "b"),
        (c_int, "ldb b_diagonals select count"),
        (c_void_p, "point start"),
        (c_int, "ldstart starts"),
        (c_void_p, "w x"),
        (c_int, "ldx reserved"),
        (c_void_p, "condition error"),
        (c_int, "singular_b reserved_too"),
        (c_void_p, "a_starts a_rows b_starts b_rows"),
        (ctypes.c_double, "radius"),
        (c_void_p, "make_room a_product b_product inverse data"),
        (c_int, "kind degree"),
        (c_void_p, "coefficients"),
    )


class Coefficient(ctypes.Structure):
    _fields_ = _members((c_void_p, "entries"), (c_int, "ld diagonals"), (c_void_p, "starts rows"))


PRODUCT = ctypes.CFUNCTYPE(c_int, c_void_p, c_int, c_void_p, c_void_p)
MAKE_ROOM = ctypes.CFUNCTYPE(c_int, c_void_p, ctypes.POINTER(Problem))


class Batch(ctypes.Structure):
    _fields_ = _members(
        (Problem, "first"),
        (c_ssize_t, "count a_step b_step point_step start_step w_step x_step bounds_step"),
        (c_void_p, "statuses reports workspace"),
        (c_int, "method kernels threads cancelled"),
        (c_char_p, "stage"),
        (ctypes.c_double, "fraction"),
        (c_ssize_t, "finished"),
    )


REPORT = numpy.dtype(
    _members(
        (numpy.uintp, "size"),
        (numpy.intc, "path kernels ill_conditioned inaccurate"),
        (numpy.intc, "sweeps restarts corrections working_bits"),
        (float, "growth residual"),
        (numpy.uintp, "peak_bytes"),
        (float, "seconds_reduce seconds_iterate seconds_vectors seconds_refine seconds_fallback"),
        (numpy.intc, "not_orthogonal deflated set_apart reserved krylov_vectors factorizations"),
        (numpy.intc, "infinite indeterminate found on_edge analyses reserved_too"),
        (numpy.uintp, "needed_bytes available_bytes route"),
        (numpy.intc, "unconfirmed reserved_three"),
    ),
    align=True,
)


def _load() -> ctypes.CDLL:
    loaded = ctypes.CDLL(str(Path(__file__).with_name("libcsym_python.so")))
    memory = ctypes.POINTER(ctypes.c_ubyte)
    signatures: dict[str, list[Any]] = {
        "csym_version": [c_char_p],
        "csym_status_message": [c_char_p, c_int],
        "csym_dual_vectors": [c_int, ctypes.POINTER(Problem), c_void_p, c_int],
        "csym_workspace_create": [c_void_p],
        "csym_workspace_destroy": [None, c_void_p],
        "csym_python_threads": [c_int],
        "csym_python_can_run": [c_int, c_int],
        "csym_python_memory": [ctypes.c_double],
        "csym_python_solve": [None, ctypes.POINTER(Batch)],
        "csym_python_solve_plain": [c_int] * 4 + [ctypes.c_double] + [memory] * 6,
        "csym_python_real_size": [c_size_t],
        "csym_python_digits_size": [c_size_t, c_long],
        "csym_python_place": [None, c_void_p, c_size_t, c_long],
        "csym_python_read": [None, c_void_p, c_size_t, c_void_p, c_char_p],
        "csym_python_write": [None, c_void_p, c_size_t, c_void_p, c_void_p, c_size_t],
    }
    for name, (result, *arguments) in signatures.items():
        function = getattr(loaded, name)
        function.restype, function.argtypes = result, arguments
    return loaded


def _choose_kernels() -> int:
    name = os.environ.get("CSYM_KERNELS") or "auto"
    if name not in KERNELS or not library.csym_python_can_run(KERNELS.index(name)):
        usable = [own for k, own in enumerate(KERNELS) if library.csym_python_can_run(k)]
        raise ImportError(f"CSYM_KERNELS is {name!r}, and this processor allows {usable}")
    return KERNELS.index(name)


library = _load()
CHOSEN_KERNELS = _choose_kernels()
VERSION: str = library.csym_version().decode()


class Workspace:
    """Keeps memory, and a sparse matrix's ordering, from one solve to the next."""

    def __init__(self) -> None:
        self.address = library.csym_workspace_create()
        # At exit, an interrupted solve may still be using it.
        weakref.finalize(self, library.csym_workspace_destroy, self.address).atexit = False


def status_message(status: int) -> str:
    return str(library.csym_status_message(status).decode())


def run(batch: Batch, owners: object, long: bool) -> None:
    """Solves without the GIL. `owners` holds the memory that the batch points to.

    Python handles signals only on its main thread, between calls. So a long solve runs on another
    thread while that one waits."""
    batch.threads, batch.kernels = library.csym_python_threads(), CHOSEN_KERNELS
    if not long or threading.current_thread() is not threading.main_thread():
        library.csym_python_solve(batch)
        return
    done = threading.Event()

    def work(_alive: object) -> None:
        try:
            library.csym_python_solve(batch)
        finally:
            done.set()

    worker = threading.Thread(target=work, args=(owners,), name="csym")
    try:
        try:
            worker.start()
        except RuntimeError:  # no thread is to be had, as when the interpreter shuts down
            work(owners)
        with Bar() as bar:
            while not done.wait(0.1):  # a signal that another thread takes does not end a wait
                if batch.count > 1:
                    bar.show(f"{batch.count} matrices", batch.finished / batch.count)
                else:
                    bar.show((batch.stage or b"solving").decode(), batch.fraction)
    except BaseException:
        batch.cancelled = 1
        done.wait(PATIENCE_SECONDS)
        raise
