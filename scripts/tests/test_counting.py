"""csym-bench compare --measure instructions."""

import os

from support import BENCH, BUILD, Case

COUNT = (
    "--measure",
    "instructions",
    "--matrices",
    "random",
    "--method",
    "accurate",
    "--csv",
    "out.csv",
)


class Counting(Case):
    def test_one_percent_more_work_is_found_with_its_stage(self):
        builds = (BUILD, BUILD, BUILD / "tests" / "faulty")
        env = {"CSYM_FAULT": "1", "TMPDIR": os.getcwd()}
        done = self.call(BENCH, "compare", *builds, *COUNT, "--sizes", 40, status=1, env=env)
        rows = self.rows("out.csv")
        self.assertEqual([row["regression"] for row in rows], 5 * [""] + ["instructions"])
        for row, ratio in zip(rows, (1, 1, 1, 1, 1, 1.01)):
            self.assertAlmostEqual(float(row["ratio"]), ratio, delta=0.004)
            self.assertEqual(row["seconds"], "")
            self.assertIn(row["kernels"], ("avx2", "baseline"))
        self.assertRegex(rows[-1]["functions"], r"^work \+(0\.[6-9]|1\.[0-3])")
        for text in (done.stdout, self.results("summary", "out.csv").stdout):
            self.assertIn("in the stage vectors", text)
            self.assertIn("a count is not a time", text)
        self.assertEqual(os.listdir(), ["out.csv"])

    def test_only_the_solve_is_counted(self):
        self.call(BENCH, "compare", BUILD, BUILD, *COUNT, "--sizes", "30,2", "--jobs", "values")
        large, _, tiny, _ = (int(row["instructions"]) for row in self.rows("out.csv"))
        self.assertTrue(1e3 < tiny < 3e4 < 10 * 30**3 / 3 < large < 1e7, (tiny, large))

    def test_what_cannot_be_counted_is_wrong_usage(self):
        compare = (BENCH, "compare", BUILD, BUILD)
        self.call(*compare, *COUNT, status=2, says="needs valgrind", env={"PATH": os.getcwd()})
        self.call(*compare, "--measure", "cycles", status=2, says="use time or instructions")
