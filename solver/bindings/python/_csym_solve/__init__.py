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
    folder = os.path.dirname(package.origin)
    # Without /proc, as in a chroot, the loader needs telling where the program's libraries are.
    os.environ["LD_ORIGIN_PATH"] = folder
    os.execv(os.path.join(folder, "csym-solve"), sys.argv)
