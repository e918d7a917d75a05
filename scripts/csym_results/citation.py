"""What a reader needs to cite results, or to repeat them."""

from __future__ import annotations

from .layout import Table
from .table import Row, cells, group_by

FACTS = {
    "csym's version": ("version",),
    "commit": ("commit",),
    "label": ("label",),
    "system": ("os",),
    "processor": ("cpu", "machine"),
    "compiler and flags": ("compiler", "flags"),
    "LAPACK and BLAS": ("blas", "blas_core"),
    "environment": ("environment",),
}


def _value(row: Row, columns: tuple[str, ...]) -> str:
    if columns == ("environment",) and row.get("version") and not row.get("environment"):
        return "no variable that changes the libraries was set"
    core = f"{row['blas_core']} kernels" if row.get("blas_core") else ""
    return "; ".join(filter(None, cells(*columns)({**row, "blas_core": core})))


def facts(rows: list[Row]) -> Table:
    """Each value that a fact takes; older files lack some facts."""
    lines = []
    for name, columns in FACTS.items():
        values = [value for value in group_by(rows, lambda row: _value(row, columns)) if value]
        lines += [[name, value] for value in values or ["not recorded"] * (name != "label")]
    return Table(["what", "as recorded"], lines)


def commands(rows: list[Row]) -> Table:
    keys = group_by((row for row in rows if row.get("command")), cells("command", "blas"))
    return Table(["command", "on"], [[words, " ".join(blas.split()[:2])] for words, blas in keys])
