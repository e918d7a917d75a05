import csv
import io
import os
import resource
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import numpy

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ["CSYM_BUILD"])
SOLVE, VALIDATE, BENCH = (BUILD / "bin" / f"csym-{name}" for name in ("solve", "validate", "bench"))
DIMER = ROOT / "examples" / "dimer.mtx"
QUICK = ("--rounds", "6")


def parse(text):
    return list(csv.DictReader(io.StringIO(text, newline="")))


def tool(name):
    """A compiler or one of binutils. A conda environment names its own in these variables."""
    variables = {"cc": "CC", "c++": "CXX", "gfortran": "FC"}
    return os.environ.get(variables.get(name, name.upper()), name)


def symmetric(n):
    a = numpy.random.default_rng(n).normal(size=(n, n, 2)) @ [1, 1j]
    return a + a.T


def file_size_limit(size):
    """For preexec_fn: makes writes fail as on a full disk."""
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


class Case(unittest.TestCase):
    """Each test runs in an empty directory."""

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(folder.name)

    def call(self, *command, status=0, says="", env=None, **options):
        options.setdefault("stdout", subprocess.PIPE)
        done = subprocess.run(
            [str(word) for word in command],
            stderr=subprocess.PIPE,
            text=True,
            env={**os.environ, **(env or {})},
            timeout=800,
            **options,
        )
        self.assertEqual(done.returncode, status, f"{command}\n{done.stdout}\n{done.stderr}")
        self.assertIn(says, done.stderr)
        return done

    def results(self, *arguments, **options):
        return self.call(
            sys.executable,
            "-B",
            "-m",
            "csym_results",
            *arguments,
            env={"PYTHONPATH": str(ROOT / "scripts")},
            **options,
        )

    def rows(self, path):
        return parse(Path(path).read_bytes().decode())
