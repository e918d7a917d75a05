"""The manual's commands and its C. The Python package's tests run its Python, the tests of MPI
what needs that, and scripts/test-octave.sh its MATLAB."""

import re
import shutil
from pathlib import Path

import numpy
from manual import PAGES, ManualCase, blocks
from support import BENCH, BUILD, ROOT, parse, tool

PROGRAM = """#include <csym/csym.h>
#include <complex.h>
#include <stdio.h>
int main(void) {{
    int n = 8, lda = n;
    double complex a[64] = {{0}}, band[16] = {{0}}, w[8], x[64], z = 0;
    for (int k = 0; k < n; k++)
        a[9 * k] = band[2 * k] = k + I;
    {}
    return status || cabs(w[5] - 5 - I) > 1e-13;
}}
"""


class Manual(ManualCase):
    def test_each_command(self):
        solver = Path("mine.c")
        declaration = next(text for _, text in blocks("c") if "my_zsyev" in text)
        call = " { return csym_zsyev(jobz, uplo, n, a, lda, w); }"
        solver.write_text("#include <csym/csym.h>\n" + declaration.replace(";", call))
        self.compile(solver, "-shared", "-fPIC", "-o", "libmine.so")
        for name in ("old", "new"):
            Path(name).mkdir()
            shutil.copy("libmine.so", name)
        self.call(BENCH, "run", "--sizes", 200, "--rounds", 1, "--csv", "new.csv")
        earlier = Path("new.csv").read_text().replace(self.rows("new.csv")[0]["commit"], "0123abc")
        Path("old.csv").write_text(earlier)
        self.results("history", "old.csv", "--output", "history.csv")
        Path("build/toolchains").mkdir()
        words = (BUILD, BUILD, "--sizes", 20, "--method", "fast", "--threshold", 400)
        self.call(BENCH, "compare", *words, "--csv", "build/toolchains/toolchains.csv")
        for suffix in ("py", "f90"):
            Path(f"program.{suffix}").write_text("print(1)\n" if suffix == "py" else "end\n")
        self.call("cmake", "--install", BUILD, "--prefix", Path(".local").resolve())
        for page, block in blocks("sh"):
            if page != "mpi.md":
                with self.subTest(page=page, block=block):
                    self.run_block(block)

    def test_a_session_prints_what_it_shows(self):
        for _, block in blocks("console"):
            shown = parse("\n".join(line for line in block.splitlines() if line[0] != "$"))
            found = parse(self.run_block(block).stdout)
            self.assertEqual([list(row) for row in found], [list(row) for row in shown])
            for column in ("real", "imag", "condition"):
                parts = ([float(row[column]) for row in rows] for rows in (found, shown))
                numpy.testing.assert_allclose(*parts, atol=1e-9)

    def compile(self, *words):
        lib = BUILD / "lib"
        flags = (f"-I{ROOT}/solver/include", f"-L{lib}", f"-Wl,-rpath,{lib}", "-lcsym", "-lm")
        self.call(tool("cc"), "-Werror", *words, *flags)

    def test_each_piece_of_c(self):
        for page, block in blocks("c"):
            if page == "mpi.md":
                continue
            only_declares = "status" not in block
            text = block + "int status = csym_zsyev('N', 'L', n, a, lda, w);" * only_declares
            Path("piece.c").write_text(PROGRAM.format(re.sub("#include.*", "", text)))
            self.compile("piece.c")
            self.call("./a.out")

    def test_each_link_leads_somewhere(self):
        for page in PAGES:
            for name, part in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
                target = page.parent / name if name else page
                self.assertTrue(target.exists(), f"{page.name}: {name}")
                headings = re.findall(r"(?m)^#+ (.*)", target.read_text()) if part else [""]
                anchors = [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
                self.assertIn(part, anchors, f"{page.name}: {name}")

    def test_no_block_is_in_a_language_that_nothing_runs(self):
        tagged = {tag for page in PAGES for tag in re.findall(r"```(\w+)", page.read_text())}
        self.assertLessEqual(tagged, {"sh", "console", "c", "python", "pycon", "matlab", "text"})
