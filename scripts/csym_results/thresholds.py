"""The pass thresholds, read from the library's header so that they are written once."""
from __future__ import annotations

import re
from pathlib import Path

_HEADER = Path(__file__).resolve().with_name("thresholds.h")  # where it is installed
if not _HEADER.exists():
    _HEADER = _HEADER.parents[2] / "solver" / "include" / "csym" / "thresholds.h"
_DEFINED = dict(re.findall(r"(?m)^#define CSYM_(\w+) ([\d.]+)$", _HEADER.read_text()))

RESIDUAL = float(_DEFINED["RESIDUAL_THRESHOLD"])
BASELINE_ALLOWANCE = float(_DEFINED["BASELINE_ALLOWANCE"])
ORTHOGONALITY = float(_DEFINED["ORTHOGONALITY_THRESHOLD"])
EIGENVALUE = float(_DEFINED["EIGENVALUE_THRESHOLD"])
