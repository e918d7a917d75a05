"""Stored results: reading them, also after a spreadsheet has saved them, and writing them."""

from __future__ import annotations

import codecs
import csv
import io
import math
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TypeVar

from .files import InputError, write_whole

FORMAT_VERSION = 1
FORMULA_STARTS = tuple("=+-@\t\r'")
CASE = ("matrix", "n", "precision", "job", "solver")
MEASURES = ("residual", "orthogonality", "a_orthogonality")
REQUIRED = {
    "run": (
        *CASE,
        *MEASURES,
        "threads",
        "seconds",
        "speedup",
        "speedup_low",
        "speedup_high",
        "path",
    ),
    "compare": (
        *CASE,
        *MEASURES,
        "threads",
        "build",
        "seconds",
        "ratio",
        "ratio_low",
        "ratio_high",
        "verdict",
        "regression",
    ),
    "toolchain": ("toolchain", "note"),
    "validate": (*CASE, *MEASURES, "verdict"),
    "paper": ("claim", "found", "verdict"),
    "states": ("index", "energy_real", "x", "real", "imag"),
}
WHOLE = {
    "n",
    "threads",
    "processes",
    "block",
    "index",
    "seed",
    "status",
    "left_out",
    "bandwidth",
    "turns",
    "instructions",
    "case_index",
    "case_count",
    "case_rows",
    "format_version",
    "peak_bytes",
    "resident_bytes",
    "heap_bytes",
    "code_bytes",
}
DECIMAL = {
    *MEASURES,
    "eigenvalue_error",
    "relative_error",
    "estimate_share",
    "seconds",
    "seconds_low",
    "seconds_high",
    "build_seconds",
    "seconds_reduce",
    "seconds_iterate",
    "seconds_vectors",
    "seconds_refine",
    "seconds_fallback",
    "speedup",
    "speedup_low",
    "speedup_high",
    "ratio",
    "ratio_low",
    "ratio_high",
    "over_zheevd",
    "over_zheevd_low",
    "over_zheevd_high",
    "reduce_gflops",
    "zgemm_gflops",
    "reduce_share",
    "energy_real",
    "energy_imag",
    "x",
    "real",
    "imag",
}
NUMERIC = WHOLE | DECIMAL
NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf|nan)", re.IGNORECASE | re.ASCII)
GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,]\d{3})+")

Row = dict[str, str]
Key = TypeVar("Key")
Item = TypeVar("Item")


def number(row: Row, column: str) -> float:
    """The cell's value; NaN if it is empty or missing."""
    return float(row.get(column) or "nan")


def group_by(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    groups: dict[Key, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def cells(*columns: str) -> Callable[[Row], tuple[str, ...]]:
    """A key for group_by."""
    return lambda row: tuple(row.get(column, "") for column in columns)


def select(rows: Iterable[Row], **wanted: str) -> list[Row]:
    return [row for row in rows if all(row.get(name) == value for name, value in wanted.items())]


def _decode(data: bytes) -> str:
    marks = (
        (codecs.BOM_UTF32_LE, "utf-32"),
        (codecs.BOM_UTF32_BE, "utf-32"),
        (codecs.BOM_UTF16_LE, "utf-16"),
        (codecs.BOM_UTF16_BE, "utf-16"),
    )
    for mark, encoding in marks:
        if data.startswith(mark):
            return data.decode(encoding)
    if b"\0" in data[:2]:
        return data.decode("utf-16-le" if data[0] else "utf-16-be")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")


def _column_name(cell: str) -> str:
    return re.sub(r"[\s-]+", "_", cell.strip().lower())


def _find_header(lines: list[str]) -> tuple[int, str]:
    """The header's line and delimiter; titles and a `sep=` line may come before it."""
    for position, line in enumerate(lines[:20]):
        for delimiter in ",;\t|":
            if "format_version" in (
                _column_name(cell.strip(' "\r\n')) for cell in line.split(delimiter)
            ):
                return position, delimiter
    raise InputError("no header with the column format_version: this is not a csym result file")


def _plain_number(column: str, text: str, decimal_commas: bool) -> str:
    plain = text.replace("\u2212", "-")
    if column in WHOLE and GROUPED.fullmatch(plain) and not re.fullmatch(r"\d+[.,]000", plain):
        plain = re.sub("[.,]", "", plain)
    elif GROUPED.fullmatch(plain) and (column in WHOLE or ("," in plain) != decimal_commas):
        raise InputError(f"{column} '{text}' is ambiguous: save it without thousands separators")
    plain = plain.replace(",", ".")
    if not NUMBER.fullmatch(plain):
        raise InputError(f"{column} '{text}' is not a number")
    if column not in WHOLE:
        return plain
    if not math.isfinite(float(plain)) or float(plain) % 1:
        raise InputError(f"{column} '{text}' is not a whole number")
    return str(int(float(plain)))


def _clean(row: Row, decimal_commas: bool) -> Row:
    for column, text in row.items():
        if column in NUMERIC and text:
            row[column] = _plain_number(column, text, decimal_commas)
        elif text.startswith("'") and text[1:].startswith(FORMULA_STARTS):
            row[column] = text[1:]
    if not 1 <= number(row, "format_version") <= FORMAT_VERSION:
        raise InputError(
            f"format version '{row['format_version']}' is unknown; "
            f"this csym reads up to {FORMAT_VERSION}"
        )
    kind = row.setdefault("kind", "states" if "energy_real" in row else "")
    if kind not in REQUIRED:
        raise InputError(f"the column kind is missing, or '{kind}' is not a kind of result")
    for column in REQUIRED[kind]:
        if column not in row:
            raise InputError(f"the column {column} is missing")
        if not row[column] and (column in CASE or kind == "states"):
            raise InputError(f"{column} is empty")
    return row


def _parse(text: str) -> list[Row]:
    lines = io.StringIO(text, newline="").readlines()
    first, delimiter = _find_header(lines)
    csv.field_size_limit(2**30)
    reader = csv.reader(lines[first:], delimiter=delimiter, skipinitialspace=delimiter != "\t")
    header = [_column_name(cell) for cell in next(reader)]
    named = [name for name in header if name]
    doubled = {name for name in named if named.count(name) > 1}
    if doubled:
        raise InputError(f"the column {min(doubled)} appears twice")
    records = [(first + reader.line_num, [cell.strip() for cell in record]) for record in reader]
    records = [(line, record) for line, record in records if any(record)]
    # A comma is the decimal mark if some number, such as 0,25, can be read in no other way.
    figures = [
        cell for _, record in records for name, cell in zip(header, record) if name in DECIMAL
    ]
    decimal_commas = any("," in cell and not GROUPED.fullmatch(cell) for cell in figures)
    rows = []
    for line, record in records:
        try:
            row = {name: cell for name, cell in zip(header, record) if name}
            if any(record[len(header) :]) or (
                len(record) < len(header) and not row.get("format_version")
            ):
                raise InputError(f"{len(record)} cells, where the header has {len(header)}")
            rows.append(_clean({name: row.get(name, "") for name in named}, decimal_commas))
        except InputError as error:
            raise InputError(f"line {line}: {error}") from None
    return rows


def read(path: Path) -> list[Row]:
    try:
        rows = _parse(_decode(path.read_bytes()))
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror}") from None
    except (InputError, csv.Error, UnicodeDecodeError) as error:
        raise InputError(f"{path}: {error}") from None
    if not rows:
        raise InputError(f"{path}: holds no results")
    return rows


def read_all(paths: Iterable[Path], *kinds: str) -> list[Row]:
    """Only the rows of these kinds, if any is named."""
    rows = []
    for path in paths:
        found = read(path)
        wanted = [row for row in found if not kinds or row["kind"] in kinds]
        if not wanted:
            raise InputError(
                f"{path}: holds '{found[0]['kind']}' results, and '{kinds[0]}' results are needed"
            )
        rows += wanted
    return rows


def named_apart(rows: list[Row]) -> list[Row]:
    """A pencil, a band or a few pairs is another case than all pairs of the same matrix, and a
    function from another library is another solver."""
    namesakes = group_by(rows, cells("solver"))
    shared = {
        name for (name,), own in namesakes.items() if len(group_by(own, cells("library"))) > 1
    }
    named = [dict(row) for row in rows]
    for row in named:
        # Files without a version name the kernels' width for code that was compiled for none.
        if row.get("solver", "").startswith(("textbook", "plain-")) and not row.get("version"):
            row["kernels"] = "" if re.search(r"-m(arch|avx)", row.get("flags", "")) else "baseline"
        if row.get("problem"):
            row["matrix"] += f" ({row['problem']})"
        if row.get("library") and row["solver"] in shared:
            row["solver"] += f" ({row['library']})"
    return named


def write(path: Path, rows: list[Row]) -> None:
    """Text that a spreadsheet would take for a formula gets a leading apostrophe."""

    def guarded(column: str, text: str) -> str:
        return "'" + text if column not in NUMERIC and text.startswith(FORMULA_STARTS) else text

    header = list(dict.fromkeys(column for row in rows for column in row))
    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow(guarded("", column) for column in header)
    writer.writerows([guarded(column, row.get(column, "")) for column in header] for row in rows)
    write_whole(path, out.getvalue().encode())
