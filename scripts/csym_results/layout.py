"""Tables as text, Markdown and HTML. In each of them, a cell stays plain text."""

from __future__ import annotations

import html
import math
import re
from dataclasses import dataclass

from .files import InputError
from .table import Row, number

TONES = {
    "good": ("holds", "accurate", "pass", "faster"),
    "bad": ("fails", "FAILS", "FAIL", "INACCURATE", "slower", "no result"),
    "unsure": ("unclear", "expected", "refused", "inconclusive"),
}
TONE_OF = {word: tone for tone, words in TONES.items() for word in words}
# Columns in which such a word is a name.
NAMES = ("matrix", "solver", "method")
LONGEST_OPEN_TABLE = 14
LONGEST_UNBROKEN = 18  # characters; a longer word may be broken, so that its table fits the page
JOBS = {"values": "for eigenvalues", "vectors": "with eigenvectors"}


def figure(value: float, digits: int = 3) -> str:
    return "-" if math.isnan(value) else f"{value:.{digits}g}"


def shown(row: Row, column: str) -> str:
    return figure(number(row, column))


def timings(rows: list[Row]) -> str:
    """How few times the least timed of them was timed."""
    fewest = min(len(samples_of(row)) for row in rows)
    return {0: "no interval", 1: "one timing"}.get(fewest, f"{fewest} timings")


def times(row: Row) -> str:
    """As 2.41x, with a word if that has no interval."""
    bare = math.isinf(number(row, "speedup_high"))
    return f"{shown(row, 'speedup')}x" + (f" ({timings([row])})" if bare else "")


def caveat(rows: list[Row]) -> str:
    """For a mean over rows of which some have no interval."""
    bare = [row for row in rows if math.isinf(number(row, "speedup_high"))]
    return f", from {timings(bare)} a case" if bare else ""


def with_interval(row: Row, column: str) -> str:
    """As 2.41 (2.35 to 2.47)."""
    if math.isnan(number(row, column)):
        return "-"
    if math.isinf(number(row, column + "_high")):  # too few rounds for an interval
        return f"{shown(row, column)} ({timings([row])})"
    return f"{shown(row, column)} ({shown(row, column + '_low')} to {shown(row, column + '_high')})"


def baseline_name(baseline: str) -> str:
    return "Arb" if baseline.startswith("acb_") else baseline.upper() or "ZGEEVX"


def samples_of(row: Row) -> list[float]:
    try:
        return [float(text) for text in row.get("samples", "").split()]
    except ValueError:
        raise InputError(f"samples '{row['samples'][:40]}' is not a list of numbers") from None


def spread(row: Row) -> str:
    """As 0.0451 to 0.0463 (9)."""
    samples = samples_of(row)
    return f"{figure(min(samples))} to {figure(max(samples))} ({len(samples)})" if samples else "-"


def remarks(row: Row) -> str:
    """What a reader must know before comparing this row with others."""
    left_out = f"{row['left_out']} eigenvalues left out" if number(row, "left_out") > 0 else ""
    return "; ".join(filter(None, (left_out, row.get("note"))))


def one_line(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text)


def coloured(sentence: str) -> str:
    """As HTML."""
    return re.sub(
        r"\b(holds|FAILS|INACCURATE|unclear)\b|(?<=and )accurate\b",
        lambda word: f'<span class="{TONE_OF[word[0]]}">{word[0]}</span>',
        html.escape(sentence),
    )


def markdown_text(text: str) -> str:
    """Character references, unlike backslashes, also stop mentions and automatic links."""
    return re.sub(
        r"[^A-Za-z0-9 .,+/=()-]|(?<=www)\.", lambda match: f"&#{ord(match[0])};", one_line(text)
    )


@dataclass
class Table:
    header: list[str]
    rows: list[list[str]]

    def text(self) -> str:
        lines = [[one_line(cell) for cell in line] for line in [self.header, *self.rows]]
        widths = [max(map(len, column)) for column in zip(*lines)]
        return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)

    def markdown(self) -> str:
        lines = [self.header, ["---"] * len(self.header), *self.rows]
        return "\n".join("| " + " | ".join(map(markdown_text, line)) + " |" for line in lines)

    def html(self) -> str:
        """A long table is folded."""

        def cell(column: str, text: str) -> str:
            tone = f' class="{TONE_OF[text]}"' if text in TONE_OF and column not in NAMES else ""
            if any(len(word) > LONGEST_UNBROKEN for word in text.split()):
                tone = ' class="long"'
            return f"<td{tone}>{html.escape(text)}</td>"

        head = "".join(f"<th>{html.escape(text)}</th>" for text in self.header)
        body = "\n".join(f"<tr>{''.join(map(cell, self.header, row))}</tr>" for row in self.rows)
        table = f'<div class="table"><table><tr>{head}</tr>\n{body}</table></div>'
        if len(self.rows) <= LONGEST_OPEN_TABLE:
            return table
        return f"<details><summary>All {len(self.rows)} rows</summary>{table}</details>"
