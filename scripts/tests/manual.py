"""Runs the manual's shell blocks in a folder that has the files which they name."""

import os
import re
from pathlib import Path

import numpy
import scipy.io
import scipy.sparse
from support import BUILD, ROOT, Case, symmetric, tool

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

# These build csym again, or measure for minutes. They are only asked for their help, which must
# know their options.
LONG_SCRIPT = re.compile(r"(\w+=\w+ )?(scripts/(?!results)\S+\.sh)(.*)")

# scripts/test.sh does these itself, or other tests do.
DONE_ELSEWHERE = re.compile(r"sudo apt |pip install |cmake -S |csym-validate( --paper)?$")

# Options that shorten a command, by its start.
SHORTER = {
    "csym-bench run": "--rounds 1",
    "csym-bench compare build": "--budget 1 --threshold 400 --jobs values",
    "csym-bench compare old": "--budget 1 --threshold 400 --sizes 20 --jobs values",
}


def blocks(*languages):
    fence = re.compile(rf"(?ms)^```(?:{'|'.join(languages)})\n(.*?)^```$")
    return [(page.name, text) for page in PAGES for text in fence.findall(page.read_text("utf-8"))]


def commands(block):
    lines = block.replace("\\\n", "").splitlines()
    if block.startswith("$ "):
        lines = [line[2:] for line in lines if line.startswith("$ ")]
    return list(filter(None, (re.sub(r"(^| +)#.*", "", line) for line in lines)))


class ManualCase(Case):
    def setUp(self):
        super().setUp()
        places = {name: ROOT / name for name in ("examples", "scripts")}
        for name in ("release", "mpi", "regression/base", "regression/new"):
            places[f"build/{name}"] = BUILD
        for name, target in places.items():
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).symlink_to(target)
        a, one = symmetric(20), numpy.eye(20)
        dense = dict(hamiltonian=a, matrix=a, overlap=one + a / 100, k=1e4 * one + a, c=a, m=one)
        for name, matrix in {**dense, "stiffness": a + 7 * one, "mass": one}.items():
            scipy.io.mmwrite(f"{name}.mtx", scipy.sparse.coo_matrix(matrix))
        scipy.io.savemat("run.mat", {"H": a, "S": one})
        numpy.save("h.npy", a)

    def shortened(self, command):
        script = LONG_SCRIPT.fullmatch(command)
        if script:
            described = self.call(script[2], "--help").stdout
            described += self.call(BUILD / "bin/csym-bench", "compare", "--help").stdout
            for word in ["Usage: scripts/", *re.findall(r"--[\w-]+", script[3])]:
                self.assertIn(word, described, command)
        if script or DONE_ELSEWHERE.match(command):
            return ":"
        return " ".join([command, *(v for k, v in SHORTER.items() if command.startswith(k))])

    def run_block(self, block, first=""):
        own = "".join(f'{k}() {{ command {tool(k)} "$@"; }}\n' for k in ("cc", "gfortran"))
        text = own + first + "\n".join(map(self.shortened, commands(block)))
        env = {"PATH": f"{BUILD / 'bin'}:{os.environ['PATH']}", "HOME": os.getcwd()}
        return self.call("bash", "-exc", text, env={**env, "OMP_NUM_THREADS": "1"})
