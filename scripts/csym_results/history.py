"""A history: rows of `csym-bench run` and `compare`, each with the key of its machine."""
from __future__ import annotations

import fcntl
import hashlib
import os
from pathlib import Path

from . import table
from .files import InputError, OutputError
from .layout import samples_of
from .pooling import sign_interval
from .table import Row, cells, group_by

KINDS = ("run", "compare")
MACHINE = ("cpu", "machine", "blas", "blas_core")
SERIES = (
    "matrix",
    "n",
    "precision",
    "job",
    "solver",
    "threads",
    "seed",
    "kernels",
    "compiler",
    "flags",
)


def machine_key(row: Row) -> str:
    """Times are comparable only where this is the same."""
    if not all(row.get(column) for column in (*MACHINE, "commit")):
        raise InputError(f"a history needs the columns commit, {', '.join(MACHINE)} in every row")
    return "m" + hashlib.sha256(repr(cells(*MACHINE)(row)).encode()).hexdigest()[:8]


def with_time_interval(row: Row) -> Row:
    """The 95% interval of its median time, if it has enough samples for one."""
    turns = int(row.get("turns") or 1)  # those of one round share a process, and count as one
    samples = samples_of(row)
    rounds = [sorted(samples[k : k + turns]) for k in range(0, len(samples), turns)]
    bounds = sign_interval([own[len(own) // 2] for own in rounds])
    low, high = (f"{bound:g}" for bound in bounds) if bounds else ("", "")
    return {**row, "seconds_low": low, "seconds_high": high}


def append(path: Path, rows: list[Row]) -> int:
    """Returns how many rows were new."""
    identity = cells("machine_key", "commit", "date", "samples", "measure", "problem", *SERIES)
    rows = [row for row in rows if row["kind"] == "run" or row.get("round_ratios")]
    try:
        folder = os.open(path.resolve().parent, os.O_RDONLY)
    except OSError as error:
        raise OutputError(f"{path}: cannot write: {error.strerror}") from None
    try:
        fcntl.flock(folder, fcntl.LOCK_EX)  # so that two jobs do not lose each other's rows
        old = table.read(path) if path.exists() and path.stat().st_size else []
        if any(row["kind"] not in KINDS for row in old):
            raise InputError(f"{path}: holds other results than a history")
        keyed = [{**with_time_interval(row), "machine_key": machine_key(row)} for row in old + rows]
        known = set(map(identity, keyed[: len(old)]))
        new = [
            copies[0]
            for key, copies in group_by(keyed[len(old) :], identity).items()
            if key not in known
        ]
        table.write(path, keyed[: len(old)] + new)
        return len(new)
    finally:
        os.close(folder)


def series_name(row: Row) -> str:
    build = " ".join(filter(None, cells("compiler", "flags", "kernels")(row)))
    return (
        f"{row['solver']} {row['matrix']} n={row['n']} {row['precision']} {row['job']} "
        f"threads={row['threads']} [{machine_key(row)} {build}]"
    )
