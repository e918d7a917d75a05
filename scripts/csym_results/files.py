"""Errors for the user, and output files that appear whole or not at all."""
from __future__ import annotations

import os
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path


class InputError(Exception):
    """Wrong usage or unusable input: exit status 2."""


class OutputError(Exception):
    """A result could not be written: exit status 3."""


def protect_inputs(output: Path, inputs: Iterable[Path]) -> None:
    if output.exists() and any(path.exists() and output.samefile(path) for path in inputs):
        raise InputError(f"{output}: refusing to overwrite an input")


def _replace(target: Path, data: bytes) -> None:
    mask = os.umask(0)
    os.umask(mask)
    descriptor, name = tempfile.mkstemp(dir=target.parent, prefix=".csym-")
    try:
        with os.fdopen(descriptor, "wb") as out:
            os.fchmod(descriptor, target.stat().st_mode if target.exists() else 0o666 & ~mask)
            out.write(data)
            out.flush()
            os.fsync(descriptor)
        os.replace(name, target)
    except BaseException:
        os.unlink(name)
        raise


def write_whole(path: Path, data: bytes) -> None:
    """`-` is standard output."""
    try:
        if str(path) == "-":
            sys.stdout.flush()
            with open(sys.stdout.fileno(), "wb", closefd=False) as out:
                out.write(data)
        elif path.exists() and not path.is_file():
            path.write_bytes(data)
        else:
            _replace(path.resolve(), data)
    except OSError as error:
        raise OutputError(f"{path}: cannot write: {error.strerror}") from None
