"""Tables as text, Markdown and HTML. In each of them, a cell stays plain text."""
from __future__ import annotations

import html
import math
import re
from dataclasses import dataclass

from .table import Row, number


def figure(value: float, digits: int = 3) -> str:
    return "-" if math.isnan(value) else f"{value:.{digits}g}"


def shown(row: Row, column: str) -> str:
    return figure(number(row, column))


def with_interval(row: Row, column: str) -> str:
    """As 2.41 (2.35 to 2.47)."""
    if math.isnan(number(row, column)):
        return "-"
    return f"{shown(row, column)} ({shown(row, column + '_low')} to {shown(row, column + '_high')})"


def remarks(row: Row) -> str:
    """What a reader must know before comparing this row with others."""
    left_out = f"{row['left_out']} eigenvalues left out" if number(row, "left_out") > 0 else ""
    return "; ".join(filter(None, (left_out, row.get("note"))))


def one_line(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text)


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
        def line(tag: str, texts: list[str]) -> str:
            return (
                "<tr>" + "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts) + "</tr>"
            )

        body = "\n".join(line("td", row) for row in self.rows)
        return f'<div class="table"><table>{line("th", self.header)}\n{body}</table></div>'
