"""Starts the package's csym-solve. It stands apart from csym so that NumPy is not loaded first."""
import importlib.util
import os
import signal
import sys


def main() -> None:
    package = importlib.util.find_spec("csym")
    if not package or not package.origin:
        sys.exit("csym-solve: the package csym is not installed")
    for name in (signal.SIGPIPE, signal.SIGXFSZ):  # the program would inherit Python's choice
        signal.signal(name, signal.SIG_DFL)
    os.execv(os.path.join(os.path.dirname(package.origin), "csym-solve"), sys.argv)
