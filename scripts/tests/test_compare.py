"""csym-bench compare, against a library with chosen faults. No verdict here rests on noise."""

from pathlib import Path

from support import BENCH, BUILD, DIMER, ROOT, Case

FAULTY = BUILD / "tests" / "faulty"
SMALL = (
    "--matrices",
    "random",
    "--sizes",
    40,
    "--method",
    "accurate",
    "--threshold",
    400,
    "--csv",
    "out.csv",
)


class Compare(Case):
    def compare(self, fault, *builds, status):
        self.call(BENCH, "compare", *builds, *SMALL, status=status, env={"CSYM_FAULT": fault})
        return [
            (row["verdict"], row["regression"])
            for row in self.rows("out.csv")
            if row["verdict"] != "base"
        ]

    def test_a_few_pairs_of_a_band_pencil(self):
        few = ("--matrices", "finite_elements", "--count", 2, "--near", "3.4", "--sizes", 200)
        self.call(BENCH, "compare", BUILD, BUILD, *few, *SMALL[4:])
        for row in self.rows("out.csv"):
            self.assertEqual(row["problem"], "band pencil 2 nearest to 3.4")
            self.assertIn("krylov", row["path"])
            self.assertLess(float(row["residual"]), 20)

    def test_a_gross_slowdown_is_found_in_its_case_alone(self):
        self.assertEqual(
            self.compare("10000", BUILD, FAULTY, status=1), [("same", ""), ("slower", "time")]
        )
        slow = self.rows("out.csv")[-1]
        self.assertTrue(
            1 < float(slow["ratio_low"]) <= float(slow["ratio"]) <= float(slow["ratio_high"])
        )
        self.assertEqual(
            len(slow["samples"].split()), int(slow["turns"]) * len(slow["round_ratios"].split())
        )
        *options, threshold = self.results("narrow", "out.csv", "-o", "rest.txt").stdout.split()
        self.assertIn("--jobs=vectors", options)
        halfway = 1 + float(threshold.removeprefix("--threshold=")) / 100
        self.assertAlmostEqual(halfway**2 / float(slow["ratio"]), 1, delta=1e-4)
        summary = self.results("summary", "out.csv").stdout
        self.assertRegex(summary, "1 of 2 cases regressed .* in the stage vectors")
        self.assertEqual(
            self.compare("10000", FAULTY, BUILD, status=0), [("same", ""), ("faster", "")]
        )

    def test_faults_are_regressions(self):
        for fault, kind in (("inaccurate", "accuracy"), ("refuse", "accuracy"), ("crash", "crash")):
            found = self.compare(fault, BUILD, BUILD, FAULTY, status=1)
            self.assertEqual(found[2], ("same", ""))
            self.assertEqual(found[3][1], kind)

    def test_memory_that_the_library_does_not_report_is_a_regression(self):
        self.compare("", BUILD, FAULTY, status=0)
        if not self.rows("out.csv")[0]["heap_bytes"]:
            self.skipTest("a sanitizer has the allocator")
        self.assertEqual(
            self.compare("memory", BUILD, FAULTY, status=1), [("same", ""), ("same", "memory")]
        )
        base, new = self.rows("out.csv")[2:]
        self.assertEqual(base["peak_bytes"], new["peak_bytes"])
        self.assertGreater(int(new["heap_bytes"]), 16 * 16 * 40**2)

    def test_a_changed_route_is_named(self):
        done = self.call(BENCH, "compare", BUILD, FAULTY, *SMALL, env={"CSYM_FAULT": "route"})
        self.assertEqual(done.stdout.count("route changed from 'reduction' to 'a detour'"), 1)

    def test_an_accepted_regression_passes_within_its_limit_and_its_cases(self):
        compare = (BENCH, "compare", BUILD, FAULTY, *SMALL, "--jobs=vectors", "--accept=list.txt")
        for fault, line, status in (
            ("2000", "slower up to 1e6% in random n=40 * vectors *: it was wrong", 0),
            ("2000", "slower up to 10% in *: it was wrong", 1),
            ("2000", "slower up to 1e6% in * values *: it was wrong", 1),
            ("inaccurate", "slower up to 1e6% in *: it was wrong", 1),
            ("inaccurate", "less accurate in *: it was wrong", 0),
            ("crash", "less accurate in *: it was wrong", 1),
        ):
            Path("list.txt").write_text(f"\ufeff# A comment\r\n\r\n{line}\r\n")
            self.call(*compare, status=status, env={"CSYM_FAULT": fault})
            self.assertEqual("it was wrong" in self.rows("out.csv")[-1]["accepted"], not status)
        for line in ("slower up to 5% in *: ", "slower in *: why", "slower up to inf% in *: why"):
            Path("list.txt").write_text(f"\n{line}\n")
            self.call(*compare, status=2, says="list.txt: line 2")
        self.call(*compare, "--accept", ".", status=2, says="cannot read")

    def test_only_acceptances_since_the_base_count(self):
        git = ("git", "-c", "user.name=Test", "-c", "user.email=test@example.org")
        listed = Path(".ci/accepted-regressions.txt")
        listed.parent.mkdir()
        self.call(*git, "init")
        for lines, trailer in (("spent\n", "old"), ("spent\nfresh\n", "recent,\n  and folded")):
            listed.write_text(lines)
            self.call(*git, "add", ".")
            self.call(*git, "commit", "-m", f"Change\n\nAccept-regression: {trailer}")
        script = '. "$0"; root=.; acceptances_since HEAD~1'
        done = self.call("bash", "-ec", script, ROOT / "scripts/lib/common.sh")
        self.assertEqual(done.stdout.strip().splitlines(), ["fresh", "recent, and folded"])

    def test_a_hang_is_a_regression(self):
        done = self.call(
            BENCH,
            "compare",
            BUILD,
            FAULTY,
            *SMALL,
            "--jobs",
            "vectors",
            status=1,
            env={"CSYM_FAULT": "hang"},
        )
        self.assertIn("stopped answering", done.stdout)

    def test_a_broken_base_is_no_pass(self):
        self.call(
            BENCH,
            "compare",
            FAULTY,
            BUILD,
            *SMALL,
            status=3,
            says="no result",
            env={"CSYM_FAULT": "crash"},
        )

    def test_what_is_not_compared_is_listed_first(self):
        compare = (BENCH, "compare", FAULTY, BUILD, *SMALL, "--sizes", "40,41")
        done = self.call(*compare, "--jobs", "vectors", env={"CSYM_FAULT": "older"})
        self.assertRegex(done.stdout, r"^Not compared: random n=41 .* \(the base: refuses this")
        summary = self.results("summary", "out.csv").stdout.splitlines()
        self.assertRegex(summary[2], r"No regression in 1 cases .* Another 1 were not compared")
        self.assertRegex(summary[4], r"^Not compared \(the base.* refuses .* random n=41")

    def test_files_and_wide_precisions(self):
        self.call(
            BENCH,
            "compare",
            BUILD,
            BUILD,
            DIMER,
            "--precision",
            "single,quad,40",
            "--method",
            "fast",
            "--jobs",
            "vectors",
            "--threshold",
            400,
            "--csv",
            "out.csv",
        )
        self.assertEqual([float(row["residual"]) < 20 for row in self.rows("out.csv")], 6 * [True])

    def test_unusable_builds(self):
        self.call(BENCH, "compare", BUILD, status=2, says="at least one new")
        self.call(BENCH, "compare", BUILD, ".", status=2, says="not a build of csym")
        Path("libcsym.so").write_text("not a library")
        self.call(BENCH, "compare", BUILD, ".", status=2, says="cannot use this build")
