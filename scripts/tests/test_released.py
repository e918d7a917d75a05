"""What released versions wrote or promised. The files in released/ are never edited."""
import sys
from pathlib import Path

import scipy.io
from support import BENCH, BUILD, DIMER, QUICK, ROOT, SOLVE, VALIDATE, Case, parse, tool

sys.path.insert(0, str(ROOT / "scripts"))
from csym_results import table  # noqa: E402

RELEASES = FIRST, SECOND = [Path(__file__).resolve().parent / "released" / k for k in "12"]
LIB = BUILD / "lib"
LIBRARIES = (f"-L{LIB}", f"-Wl,-rpath,{LIB}", "-lcsym", "-lmpc", "-lmpfr", "-lm")


class Releases(Case):
    def test_every_stored_cell_is_read(self):
        paths = [path for release in RELEASES for path in release.glob("*.csv")]
        self.assertEqual(len(paths), 15)
        for path in (path for path in paths if path.stem != "eigenvalues"):
            for old, new in zip(self.rows(path), table.read(path), strict=True):
                for column, text in old.items():
                    self.assertEqual(new[column], text.removeprefix("'").strip(), (path, column))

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
        for name, shown in (
            ("run", "complex_pencil"),
            ("few", "krylov"),
            ("history", "H3"),
            ("compare", "random"),
            ("validate", "complex_pencil"),
        ):
            self.results("report", SECOND / f"{name}.csv")
            self.assertIn(shown, Path("report.html").read_text(), name)
        self.assertIn("holds", self.results("verdict", FIRST / "run.csv").stdout)
        self.assertIn("accurate", self.results("summary", FIRST / "compare.csv").stdout)
        self.assertIn("0.125889", self.results("export", FIRST / "history.csv").stdout)

    def test_an_old_history_takes_new_runs(self):
        self.call(BENCH, "run", DIMER, *QUICK, "--csv", "new.csv")
        for release in RELEASES:
            Path("history.csv").write_bytes((release / "history.csv").read_bytes())
            self.results("history", "-o", "history.csv", "new.csv")
            old, now = self.rows(release / "history.csv"), self.rows("history.csv")
            self.assertEqual(len(now), len(old) + len(self.rows("new.csv")))
            for before, after in zip(old, now):
                self.assertEqual(before, {column: after[column] for column in before})

    def test_the_scripts_answer_at_their_released_paths(self):
        names = (
            "bench-mpi bench-python build-portable-wheel build-wheel calibrate-gate"
            " check-regression check-slurm compare-toolchains fetch-blas fuzz lint paper-figures"
            " race-libraries reference-run repair-wheel reproduce results stress test test-aarch64"
            " test-mpi test-octave"
        )
        for name in names.split():
            done = self.call(ROOT / f"scripts/{name}.sh", "--help")
            self.assertIn(f"Usage: scripts/{name}.sh", done.stdout)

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
            for release in RELEASES:
                old, new = self.rows(release / f"{name}.csv")[0], self.rows("new.csv")[0]
                self.assertEqual([column for column in new if column in old], list(old), name)

    def test_the_solver_writes_what_it_did(self):
        new = parse(self.call(SOLVE, DIMER, "--vectors", "vectors.mtx").stdout)
        for release in RELEASES:
            for old, row in zip(self.rows(release / "eigenvalues.csv"), new, strict=True):
                self.assertEqual(list(row), list(old))
                for column in old:
                    self.assertAlmostEqual(float(row[column]), float(old[column]), places=12)
        overlaps = scipy.io.mmread(FIRST / "vectors.mtx").T @ scipy.io.mmread("vectors.mtx")
        self.assertLess(abs(overlaps**2 - [[1, 0], [0, 1]]).max(), 1e-13)

    def test_the_c_clients_run_with_the_headers_of_then_and_now(self):
        for release in RELEASES:
            for headers in (release / "include", ROOT / "solver/include"):
                source = release / "client.c"
                self.call(tool("cc"), f"-I{headers}", source, *LIBRARIES, "-o", "client")
                self.assertEqual(self.call("./client").stdout, "")

    def test_the_fortran_client_runs_with_the_module_of_then_and_now(self):
        for folder in (SECOND / "include/csym", ROOT / "solver/bindings/fortran"):
            sources = (folder / "csym.f90", SECOND / "client.f90")
            self.call(tool("gfortran"), *sources, *LIBRARIES, "-o", "client")
            self.assertEqual(self.call("./client").stdout, "")
