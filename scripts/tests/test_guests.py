"""Other people's solvers, in csym-validate and csym-bench."""

import re
import shlex
import shutil
from pathlib import Path

from support import BENCH, BUILD, DIMER, QUICK, ROOT, VALIDATE, Case

GUESTS = BUILD / "tests" / "libguests.so"
OWN = f"{BUILD}/lib/libcsym.so:csym_zsyev"
FAULTS = {
    "crashes": ("crashed", "Segmentation fault"),
    "aborts": ("crashed", "Aborted, after printing 'Out of cheese'"),
    "exits": ("exited", "status 0"),
    "hangs": ("hung", "timeout of 2 s"),
    "prints": ("printed", "'sweep 1'"),
    "floods": ("hung", "after printing 'more'"),
    "passes_w": ("out of bounds", "outside its array w"),
    "precedes_a": ("out of bounds", "outside its array a"),
    "leaps": ("out of bounds", "far outside"),
    "nan_value": ("not finite", "among its values"),
    "nan_vector": ("not finite", "among its vectors"),
    "refuses": ("no result", "status 3"),
    "is_off": ("", "misses residual, eigenvalue_error"),
}
CASES = ("--matrices", "random", "--sizes", "8,9", "--csv", "out.csv")


def solvers(*names):
    return [word for name in names for word in ("--solver", f"{GUESTS}:{name}")]


class Guests(Case):
    def test_a_project_can_guard_its_own_solver(self):
        compare = (BENCH, "compare", "--threshold", 400, "--jobs", "vectors", *CASES)
        faulty = solvers("is_off", "crashes", "hangs")
        self.call(*compare, "--solver", OWN, *faulty, "--timeout", 2, status=1)
        found = [row["regression"] for row in self.rows("out.csv")]
        self.assertEqual(found, ["", "accuracy", "crash", "crash"] + 4 * [""])
        self.call(*compare, BUILD, BUILD, "--solver", "libcsym.so:csym_zsyev")
        self.assertEqual({row["solver"] for row in self.rows("out.csv")}, {"csym_zsyev"})
        self.call(*compare, BUILD, ".", "--solver", "libcsym.so:f", status=2, says="undefined")
        self.call(*compare, "--solver", OWN, status=2, says="at least one new")
        self.call(*compare, "--solver", OWN, *faulty, "--count", 2, status=2, says="all pairs")

    def test_a_right_solver_passes_on_the_gallery_and_on_files(self):
        self.call(VALIDATE, "--solver", OWN, "--sizes", "1,2,12", "--csv", "out.csv")
        rows = [row for row in self.rows("out.csv") if row["library"]]
        self.assertEqual(
            {(row["solver"], row["verdict"]) for row in rows}, {("csym_zsyev", "pass")}
        )
        self.assertGreater(len(rows), 100)
        shutil.copy(GUESTS, "here.so")
        self.call(VALIDATE, DIMER, "--solver", "here.so:crashes")

    def test_each_fault_becomes_a_row_and_the_run_goes_on(self):
        for command in ((VALIDATE,), (BENCH, "run", *QUICK)):
            done = self.call(*command, *CASES, *solvers(*FAULTS), "--timeout", 2, status=1)
            self.assertNotRegex(done.stdout + done.stderr, "(?m)^(sweep 1|more)")
            rows = [row for row in self.rows("out.csv") if row["library"]]
            self.assertEqual(len(rows), 4 * len(FAULTS))
            for row in rows:
                path, words = FAULTS[row["solver"]] if row["n"] == "8" else ("", "")
                self.assertEqual((row["path"], row["verdict"]), (path, "FAIL" if words else "pass"))
                self.assertIn(words, row["note"])

    def test_the_report_ranks_them_and_lists_their_failures(self):
        shutil.copy(GUESTS, "other.so")
        given = (*solvers("crashes", "is_off"), "--solver", "other.so:is_off", "--solver", OWN)
        self.call(BENCH, "run", *QUICK, *CASES, *given, status=1)
        for row in self.rows("out.csv"):
            self.assertEqual(bool(row["speedup"]), (row["solver"], row["n"]) != ("crashes", "8"))
        self.results("merge", "out.csv", "--output", "merged.csv")
        self.assertEqual(len(self.rows("merged.csv")), 24)
        self.results("report", "out.csv")
        page = Path("report.html").read_text()
        ranking, failures = re.search(
            "(?s)<h2>Ranking(.*)<h2>Where they fail(.*?)<h2>", page
        ).groups()
        for name in ("accurate", "zgeevx", "csym_zsyev", "crashes", "is_off (./other.so)"):
            self.assertEqual(ranking.count(f"<td>{name}</td>"), 2)
        self.assertIn("Segmentation fault", failures)
        self.assertNotIn("csym_zsyev", failures)

    def test_what_cannot_be_loaded_or_solved_is_wrong_usage(self):
        for command in ((VALIDATE,), (BENCH, "run")):
            for words, says in (
                (("--solver", "./missing.so:f"), "missing.so: cannot open"),
                (("--solver", f"{DIMER}:f"), "cannot load the library"),
                (solvers("absent"), "has no symbol absent"),
                (("--solver", GUESTS), "takes LIBRARY:FUNCTION"),
                (("--solver", OWN, "--precision", "quad"), "double precision only"),
                (("--solver", OWN, "--count", 2), "all pairs of one dense matrix"),
                (("--solver", OWN, "--matrices", "pencils"), "without a B"),
                (solvers(*range(17)), "at most 16 times"),
            ):
                self.call(*command, *words, status=2, says=says)

    def test_the_examples_miss_only_what_a_general_solver_does_not_promise(self):
        for source in sorted((ROOT / "examples" / "solvers").iterdir()):
            shutil.copy(source, ".")
            build, run = (
                shlex.split(line) for line in re.findall(r"(?m)^\S+   (.*)", source.read_text())[:2]
            )
            self.call(*build, "-O0")
            cases = ("--matrices", "random,repeated", "--sizes", 12, "--csv", "out.csv")
            self.call(VALIDATE, *run[1:], *cases, status=1)
            for row in (row for row in self.rows("out.csv") if row["library"]):
                self.assertLess(float(row["residual"]), 20)
                self.assertEqual("does not promise" in row["note"], row["matrix"] == "repeated")
