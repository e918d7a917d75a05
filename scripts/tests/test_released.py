"""What released versions wrote or promised. The files in released/ are never edited."""
import sys
from pathlib import Path

import scipy.io
from support import BENCH, BUILD, DIMER, QUICK, ROOT, SOLVE, VALIDATE, Case, parse

sys.path.insert(0, str(ROOT / "scripts"))
from csym_results import table  # noqa: E402

FIRST = Path(__file__).resolve().parent / "released" / "1"
STORED = ("run", "history", "compare", "toolchain", "validate", "paper", "states")


class FirstRelease(Case):
    def test_every_stored_cell_is_read(self):
        for name in STORED:
            stored, read = self.rows(FIRST / f"{name}.csv"), table.read(FIRST / f"{name}.csv")
            self.assertEqual(len(read), len(stored), name)
            for old, new in zip(stored, read):
                for column, text in old.items():
                    self.assertEqual(new[column], text.removeprefix("'"), f"{name}: {column}")

    def test_the_result_tools_take_them(self):
        for name, shown in (
            ("run", "6.99"),
            ("history", "6.99"),
            ("compare", "same"),
            ("toolchain", "compiler not found"),
            ("validate", "exceptional"),
            ("paper", "pass"),
        ):
            self.results("report", FIRST / f"{name}.csv")
            self.assertIn(shown, Path("report.html").read_text(), name)
        self.assertIn("holds", self.results("verdict", FIRST / "run.csv").stdout)
        self.assertIn("accurate", self.results("summary", FIRST / "compare.csv").stdout)
        self.assertIn("0.125889", self.results("export", FIRST / "history.csv").stdout)

    def test_an_old_history_takes_new_runs(self):
        Path("history.csv").write_bytes((FIRST / "history.csv").read_bytes())
        self.call(BENCH, "run", DIMER, *QUICK, "--csv", "new.csv")
        self.results("history", "-o", "history.csv", "new.csv")
        old, now = self.rows(FIRST / "history.csv"), self.rows("history.csv")
        self.assertEqual(len(now), len(old) + len(self.rows("new.csv")))
        for before, after in zip(old, now):
            self.assertEqual(before, {column: after[column] for column in before})

    def test_no_column_is_lost(self):
        states = ("--preset", "H3", "--basis", 20, "--count", 1, "--wavefunctions")
        compare = ("compare", BUILD, BUILD, DIMER, "--method", "fast", "--threshold", 400)
        for name, command in (
            ("run", (BENCH, "run", DIMER, *QUICK, "--csv")),
            ("compare", (BENCH, *compare, "--csv")),
            ("validate", (VALIDATE, DIMER, "--csv")),
            ("states", (SOLVE, *states)),
        ):
            self.call(*command, "new.csv")
            old, new = self.rows(FIRST / f"{name}.csv")[0], self.rows("new.csv")[0]
            self.assertEqual([column for column in new if column in old], list(old), name)

    def test_the_solver_writes_what_it_did(self):
        new = parse(self.call(SOLVE, DIMER, "--vectors", "vectors.mtx").stdout)
        for old, row in zip(self.rows(FIRST / "eigenvalues.csv"), new, strict=True):
            self.assertEqual(list(row), list(old))
            for column in old:
                self.assertAlmostEqual(float(row[column]), float(old[column]), places=12)
        overlaps = scipy.io.mmread(FIRST / "vectors.mtx").T @ scipy.io.mmread("vectors.mtx")
        self.assertLess(abs(overlaps**2 - [[1, 0], [0, 1]]).max(), 1e-13)

    def test_a_client_of_its_headers_runs(self):
        lib = BUILD / "lib"
        libraries = (f"-L{lib}", f"-Wl,-rpath,{lib}", "-lcsym", "-lmpc", "-lmpfr", "-lm")
        self.call("cc", f"-I{FIRST / 'include'}", FIRST / "client.c", *libraries, "-o", "client")
        self.assertEqual(self.call("./client").stdout, "")
