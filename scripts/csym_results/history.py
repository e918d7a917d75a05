"""A history of runs: the rows of `csym-bench run`, each with the key of its machine."""
from __future__ import annotations

import fcntl
import hashlib
import math
import os
import statistics
from pathlib import Path

from . import table
from .files import InputError, OutputError
from .layout import samples_of
from .table import Row, cells, group_by, number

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


def append(path: Path, rows: list[Row]) -> int:
    """Returns how many rows were new."""
    identity = cells("machine_key", "commit", "date", "samples", "problem", *SERIES)
    try:
        folder = os.open(path.resolve().parent, os.O_RDONLY)
    except OSError as error:
        raise OutputError(f"{path}: cannot write: {error.strerror}") from None
    try:
        fcntl.flock(folder, fcntl.LOCK_EX)  # so that two jobs do not lose each other's rows
        old = table.read(path) if path.exists() and path.stat().st_size else []
        if any(row["kind"] != "run" for row in old):
            raise InputError(f"{path}: holds other results than a history")
        keyed = [{**row, "machine_key": machine_key(row)} for row in old + rows]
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


def _spread(row: Row) -> float:
    """The median distance of the samples from their median."""
    samples = samples_of(row)
    return (
        statistics.median(abs(sample - number(row, "seconds")) for sample in samples)
        if samples
        else 0
    )


def export(rows: list[Row]) -> list[dict[str, object]]:
    """The last time of each series, for github-action-benchmark's customSmallerIsBetter."""
    timed = [row for row in rows if math.isfinite(number(row, "seconds"))]
    return [
        {
            "name": name,
            "unit": "s",
            "value": number(row, "seconds"),
            "range": f"± {_spread(row):.3g}",
            "extra": f"commit {row['commit']}, residual {row['residual'] or 'not measured'}",
        }
        for name, (*_, row) in group_by(timed, series_name).items()
    ]
