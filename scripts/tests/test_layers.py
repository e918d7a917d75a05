"""Includes point one way: down the library's layers, and from the programs to its public face."""
import re
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
LIBRARY = (
    "base kernels linalg sparse structure band tridiagonal reduce fast schur pencil refine"
    " krylov fixed multiprecision check methods drivers distributed"
).split()
PROGRAMS = ("solver/tools", "validate", "bench")
OUTSIDE = {"build_info.h", *(path.name for path in (ROOT / "solver/common").iterdir())}
INCLUDE = re.compile(r'(?m)^\s*#\s*include\s*(["<])([^">]+)')


def wrong_includes(text, roots, allowed):
    """The includes that reach a project file, under one of `roots`, outside `allowed`."""
    wrong = []
    for quote, name in INCLUDE.findall(text):
        found = [(root / name).resolve() for root in roots if (root / name).is_file()]
        if found and not any(path.is_relative_to(folder) for path in found for folder in allowed):
            wrong.append(name)
        elif not found and quote == '"' and name not in OUTSIDE:
            wrong.append(name)
    return wrong


class Layers(unittest.TestCase):
    roots = [ROOT / folder for folder in ("solver/lib", *PROGRAMS)]
    layers = [ROOT / "solver/lib" / name for name in LIBRARY]

    def check(self, stack):
        for height, folder in enumerate(stack):
            sources = [path for path in folder.rglob("*.[ch]*") if path.parent.name != "tests"]
            self.assertTrue(sources, folder)
            for path in sources:
                roots = [path.parent, *self.roots]
                wrong = wrong_includes(path.read_text(), roots, stack[: height + 1])
                self.assertEqual(wrong, [], path)

    def test_each_layer_uses_only_those_below(self):
        self.assertCountEqual((ROOT / "solver/lib").iterdir(), self.layers)
        self.check(self.layers)

    def test_the_programs_see_only_the_public_headers(self):
        self.check([ROOT / folder for folder in PROGRAMS])

    def test_the_precision_changes_only_to_the_end_of_a_block(self):
        assignment = re.compile(r"\b(ctx->|inner\.)(work_)?bits\s*[-+*]?=[^=]")
        self.assertRegex("ctx->work_bits += 64;", assignment)
        for path in (ROOT / "solver/lib").rglob("*.[ch]"):
            self.assertNotRegex(path.read_text(), assignment, path)

    def test_an_upward_include_is_found_however_it_is_spelled(self):
        for name in ("methods/methods.h", "../methods/methods.h", "numbers/matrix.h"):
            for line in (f'#include "{name}"', f"# include <{name}>"):
                found = wrong_includes(line, [self.layers[2], *self.roots], self.layers[:3])
                self.assertEqual(found, [name])
