"""The options that make `csym-bench` run a stored row's case again."""
from __future__ import annotations

import re

from .table import Row

# As name_problem in validate/suite/selection.c writes it.
PROBLEM = re.compile(
    r"(?: (?P<storage>band|sparse|product))?(?: pencil| (?P<kind>takagi|quadratic))?"
    r"(?: (?P<count>\d+) (?:(?P<largest>largest)|(?P<which>[SL][RI])|nearest to (?P<near>.+?))"
    r"| within (?P<within>\S+) of (?P<centre>.+?))?(?: by (?P<route>.+))?"
)


def options_of(row: Row) -> list[str]:
    """A file's path stands where the name of a gallery's matrix would."""
    problem = row.get("problem", "")
    matrix = row["matrix"].removesuffix(f" ({problem})")
    is_file = "/" in matrix or "." in matrix.partition(":")[0]
    words = [matrix] if is_file else [f"--matrices={matrix}", f"--sizes={row['n']}"]
    parts = PROBLEM.fullmatch(problem and f" {problem}")
    found = parts.groupdict() if parts else {}
    values = {
        "precision": row["precision"],
        "jobs": row["job"],
        "method": row["solver"],
        "threads": row["threads"] != "1" and row["threads"],
        "seed": row.get("seed") != "1" and row.get("seed"),
        "near": found.get("near") or found.get("centre"),
        **{name: found.get(name) for name in ("count", "within", "route", "which", "kind")},
    }
    words += [f"--{name}={value}" for name, value in values.items() if value]
    return words + [f"--{found[name]}" for name in ("storage", "largest") if found.get(name)]
