"""A line that shows how far a long solve has come, where somebody is watching."""

from __future__ import annotations

import os
import sys
import time

PATIENCE_SECONDS, WIDTH = 2.0, 30


def _is_watched() -> bool:
    stream = sys.stderr
    if os.environ.get("CSYM_PROGRESS") == "0" or stream is None or getattr(stream, "closed", False):
        return False
    return type(stream).__module__.startswith("ipykernel") or getattr(stream, "isatty", bool)()


class Bar:
    """It appears after a while, and leaves nothing behind."""

    def __init__(self) -> None:
        self.start, self.shown = time.monotonic(), ""

    def __enter__(self) -> Bar:
        return self

    def __exit__(self, *_: object) -> None:
        if self.shown:
            self._write("")

    def _write(self, text: str) -> None:
        print(f"\r{text:{len(self.shown)}}", end="" if text else "\r", file=sys.stderr, flush=True)
        self.shown = text

    def show(self, stage: str, fraction: float) -> None:
        if time.monotonic() - self.start < PATIENCE_SECONDS or not _is_watched():
            return
        share = min(1.0, max(0.0, fraction))
        text = f"csym: {stage} [{'#' * int(WIDTH * share):{WIDTH}}] {share:.0%}"
        if text != self.shown:
            self._write(text)
