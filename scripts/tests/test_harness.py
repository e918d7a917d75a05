"""csym-validate and csym-bench run, from outside. No test depends on how long anything takes."""
import os
import platform
import pty
import re
import shlex
import signal
import statistics
import subprocess
import sys
import unittest
from pathlib import Path

from support import BENCH, DIMER, QUICK, ROOT, VALIDATE, Case, file_size_limit, parse

COLUMNS = """matrix n precision job solver threads seconds speedup speedup_low speedup_high residual
orthogonality a_orthogonality path format_version commit compiler flags cpu blas blas_core seed
peak_bytes""".split()
SWEEP = (BENCH, "run", *QUICK, "--sizes", "4,6,8", "--method", "fast")


def cases(rows):
    return [(row["n"], row["job"], row["solver"]) for row in rows]


class Validate(Case):
    def test_a_case_repeats_from_its_name_and_seed(self):
        one = ("--precision", "double", "--seed", 5, "--csv")
        self.call(VALIDATE, "--matrices", "random,even:100", "--sizes", "9,20", *one, "all.csv")
        self.call(VALIDATE, "--matrices", "even:100", "--sizes", 20, *one, "one.csv")
        self.assertEqual(self.rows("one.csv"), self.rows("all.csv")[-7:])
        self.assertEqual(
            [row["solver"] for row in self.rows("one.csv")][:3], ["zgeevx", "accurate", "accurate"]
        )

    def test_each_problem_has_its_baseline(self):
        race = (BENCH, "run", "--rounds", 1, "--method", "accurate")
        pencil, chain = ("--matrices", "complex_pencil"), ("--matrices", "tridiagonal")
        for baseline, problem, words in (
            ("zggev3", "pencil", (DIMER, "--overlap", DIMER)),
            ("cggev3", "pencil", (*pencil, "--sizes", 9, "--precision", "single")),
            ("acb_mat_approx_eig_qr", "pencil", (*pencil, "--sizes", 9, "--digits", 30)),
            ("zgeevx", "2 largest", ("--sizes", 9, "--count", 2, "--largest")),
            ("arpack", "band 2 nearest to 0", (*chain, "--sizes", 6000, "--count", 2)),
            (
                "arpack",
                "pencil 2 largest",
                (*pencil, "--sizes", 40, "--count", 2, "--largest", "--baseline", "arpack"),
            ),
        ):
            rows = parse(self.call(*race, *words).stdout)
            self.assertEqual([row["solver"] for row in rows], [baseline, "accurate"] * 2)
            self.assertEqual({row["problem"] for row in rows}, {problem})
            self.assertLess(max(float(row["residual"]) for row in rows), 200)
        self.call(*race, "--baseline", "arpack", status=2, says="needs --count")
        self.call(VALIDATE, "--overlap", DIMER, status=2, says="is for files")

    def test_the_best_baseline_must_be_accurate(self):
        race = (BENCH, "run", "--rounds", 1, "--method", "accurate", "--baseline", "best")
        for matrix, n in (("spline_absorber", 40), ("definite_pencil:1e10", 40)):
            rows = parse(self.call(*race, "--matrices", matrix, "--sizes", n).stdout)
            qz, inverse, ours = rows[3:]
            self.assertEqual((qz["solver"], inverse["solver"]), ("zggev3", "zgesv+zgeev"))
            self.assertEqual(float(inverse["residual"]) < 20, matrix == "spline_absorber")
            accurate = [row for row in (qz, inverse) if float(row["residual"]) < 20]
            best = min(accurate, key=lambda row: float(row["seconds"]))
            self.assertEqual(ours["baseline"], best["solver"])
            ratio = float(best["seconds"]) / float(ours["seconds"])
            self.assertAlmostEqual(float(ours["speedup"]) / ratio, 1, places=2)
        self.assertEqual(len(parse(self.call(*race, DIMER).stdout)), 4)

    def test_openmp_binding_hides_no_core(self):
        def cores(**env):
            done = self.call(BENCH, "run", DIMER, "--threads", 9999, status=2, env=env)
            return re.search(r"has (\d+) cores", done.stderr)[1]

        self.assertEqual({cores(OMP_PROC_BIND="true"), cores(OMP_PLACES="cores")}, {cores()})

    def test_resume_tells_arm_processors_apart(self):
        def on_processor(part, status):
            sets = 'cpuset="0x1" complete_cpuset="0x1" nodeset="0x1" complete_nodeset="0x1"'
            Path("arm.xml").write_text(
                '<?xml version="1.0" encoding="UTF-8"?>\n<topology version="2.0">\n'
                f'<object type="Machine" {sets}>\n<object type="NUMANode" os_index="0" {sets}/>\n'
                f'<object type="Package" {sets}>\n<info name="CPUPart" value="{part}"/>\n'
                f'<object type="PU" os_index="0" {sets}/>\n</object>\n</object>\n</topology>\n'
            )
            words = (BENCH, "run", DIMER, *QUICK, "--resume", "--csv", "a.csv")
            self.call(*words, env={"HWLOC_XMLFILE": "arm.xml"}, status=status)

        on_processor("0xd0c", 0)
        on_processor("0xd0c", 0)
        on_processor("0xd40", 2)
        self.assertIn("part 0xd0c", self.rows("a.csv")[0]["cpu"])

    def test_a_part_of_a_slurm_array_runs_its_own_shards(self):
        def shards(tasks, out, status=0, **env):
            facts = {"MIN": min(tasks), "MAX": max(tasks), "COUNT": len(tasks)}
            found = []
            for task in tasks:
                env |= {f"SLURM_ARRAY_TASK_{k}": str(v) for k, v in {**facts, "ID": task}.items()}
                words = (ROOT / "scripts/slurm-sweep.sh", "echo", out)
                found += self.call(*words, env=env, status=status).stdout.split()[2:3]
            return found

        self.assertEqual(shards([1, 2, 3, 4], "a"), ["1/4", "2/4", "3/4", "4/4"])
        self.assertEqual(shards([3], "a") + shards([2, 4], "a"), ["3/4", "2/4", "4/4"])
        self.assertEqual(shards([0, 1], "b") + shards([1], "b"), ["1/2", "2/2", "2/2"])
        self.assertEqual(shards([4, 5], "a", 2) + shards([3], "c", 2), [])
        self.assertEqual(shards([3], "c", CSYM_ARRAY="1-8"), ["3/8"])

    def test_a_failure_exits_with_1(self):
        Path("overflow.txt").write_text("1e308 1e308\n1e308 1e308\n")
        self.assertIn("FAIL", self.call(VALIDATE, "overflow.txt", status=1).stdout)
        self.call(BENCH, "run", "overflow.txt", *QUICK, status=1, says="failed")

    def test_each_verdict_has_its_own_count(self):
        cases = ("--matrices", "random,breakdown", "--sizes", 60, "--precision", "double")
        printed = self.call(VALIDATE, *cases, "--csv", "out.csv").stdout
        verdicts = [row["verdict"] for row in self.rows("out.csv")]
        passed, expected, refused = map(verdicts.count, ("pass", "expected", "refused"))
        self.assertTrue(passed and expected and refused)
        self.assertIn(f"{expected} expected, {refused} refused\n{passed} passed, 0 failed", printed)

    def test_the_stress_script_passes_and_names_failures(self):
        stress = (sys.executable, "-B", ROOT / "scripts" / "stress.py")
        done = self.call(*stress, VALIDATE, "--draws", 60, "--largest", 70)
        self.assertEqual(done.stdout, "60 passed, 0 failed\n")
        done = self.call(*stress, "false", "--draws", 2, status=1)
        self.assertRegex(done.stdout, r"FAIL: csym-validate --matrices .* --seed 2\n0 passed, 2 f")

    def test_a_pipe_is_read_once(self):
        self.assertIn(
            "6 passed, 0 failed", self.call(VALIDATE, "-", input=DIMER.read_text()).stdout
        )


class Run(Case):
    def test_every_row_has_its_time_accuracy_and_setting(self):
        rows = parse(
            self.call(
                BENCH, "run", *QUICK, "--sizes", 8, "--precision", "single,double,quad,40"
            ).stdout
        )
        self.assertEqual(len(rows), 4 * 2 * 4)
        self.assertEqual(
            [row["solver"] for row in rows[::8]],
            ["cgeevx", "zgeevx"] + 2 * ["acb_mat_approx_eig_qr"],
        )
        for position, row in enumerate(rows):
            self.assertTrue(
                all(row[column] for column in COLUMNS if "acb" not in row["solver"]), row
            )
            samples = [float(sample) for sample in row["samples"].split()]
            baseline = [float(x) for x in rows[position - position % 4]["samples"].split()]
            ratios = [theirs / ours for theirs, ours in zip(baseline, samples, strict=True)]
            self.assertEqual(len(samples), 6)
            for column, expected in (
                ("speedup", statistics.median(ratios)),
                ("speedup_low", min(ratios)),
                ("speedup_high", max(ratios)),
            ):
                self.assertAlmostEqual(float(row[column]) / expected, 1, places=4)
            self.assertGreater(float(row["residual"]), 0)

    def test_the_field_set_is_summed_up_and_bands_are_marked(self):
        cases = ("--matrices", "field,absorbing", "--sizes", 40, "--jobs", "vectors")
        done = self.call(BENCH, "run", *cases, "--method", "accurate", *QUICK, "--csv", "out.csv")
        *members, band = [row for row in self.rows("out.csv") if row["solver"] == "accurate"]
        self.assertEqual([row["set"] for row in members], 20 * ["field"])
        self.assertEqual((band["set"], band["bandwidth"]), ("", "1"))
        self.assertIn("; band against dense", done.stdout)
        mean, worst = re.search(r"mean (\S+)x over 20 matrices, worst (\S+)x", done.stdout).groups()
        speedups = [float(row["speedup"]) for row in members]
        self.assertAlmostEqual(float(mean) / statistics.geometric_mean(speedups), 1, delta=0.006)
        self.assertAlmostEqual(float(worst) / min(speedups), 1, delta=0.006)

    @unittest.skipUnless(platform.machine() == "x86_64", "the kernels' names are x86's")
    def test_our_kernels_can_be_held_to_the_width_of_the_blas(self):
        narrow = {"OPENBLAS_CORETYPE": "Nehalem"}
        command = (BENCH, "run", DIMER, *QUICK, "--method", "fast", "--jobs", "values")
        held = self.call(*command, "--kernels", "blas", env=narrow)
        row = parse(held.stdout)[-1]
        self.assertEqual((row["kernels"], row["blas_kernels"]), ("baseline", "baseline"))
        self.assertNotIn("slower than it could be", held.stderr)
        warned = "slower than it could be" in self.call(*command, env=narrow).stderr
        self.assertEqual(warned, row["widest_kernels"] != "baseline")

    def test_textbook_names_the_width_that_it_ran_on_and_uses_no_band(self):
        cases = ("--matrices", "H3", "--sizes", 70, "--precision", "single,double,quad")
        command = (BENCH, "run", *cases, "--method", "textbook", "--jobs", "values", "--rounds", 1)
        for kernels in ("auto", "baseline"):
            rows = parse(self.call(*command, "--kernels", kernels).stdout)[1::2]
            width = rows[0]["widest_kernels"] if kernels == "auto" else kernels
            self.assertEqual([row["kernels"] for row in rows], [width, width, "baseline"])
            self.assertEqual({(row["path"], row["note"]) for row in rows}, {("plain", "")})

    def test_a_row_names_the_route_that_gave_its_result(self):
        cases = ("--matrices", "random", "--sizes", "3,50", "--method", "accurate")
        rows = parse(self.call(BENCH, "run", *cases, "--jobs", "vectors", "--rounds", 1).stdout)
        self.assertEqual([row["route"] for row in rows], ["", "Jacobi", "", "reduction"])

    def test_disks_storages_and_routes_can_be_chosen(self):
        run = (BENCH, "run", "--matrices", "sparse:8", "--sizes", 200, "--method", "accurate")
        for problem, route, *options in (
            ("within 1.5 of 1i", "reduction", "--within", "1.5", "--near", "1i"),
            ("product 2 largest", "Krylov-Schur on products", "--count=2", "--largest",
             "--product"),
            ("sparse by unitary QR", "unitary QR", "--sparse", "--route", "unitary QR"),
        ):
            self.call(*run, *options, "--jobs", "vectors", "--rounds", 1, "--csv", "out.csv")
            row = self.rows("out.csv")[-1]
            self.assertEqual((row["problem"], row["route"]), (problem, route))
            self.assertTrue(row["verdict"] == "pass" and float(row["residual"]) > 0)
        self.call(*run, "--route", "QR", status=2, says="unknown route 'QR'")
        self.call(*run, "--product", status=2, says="--largest")
        self.call(*run, "--within", 1, "--count", 2, status=2, says="give no --count")

    def test_a_row_tells_how_it_was_made(self):
        words = ("run", "--sizes", "3", "--rounds", "1", "--label", "it's $1", "--method", "fast")
        env = {"OPENBLAS_VERBOSE": "0", "MY_PASSWORD": "secret"}
        done = self.call(BENCH, *words[:3], "--csv", "out.csv", *words[3:], env=env)
        self.assertIn("one timing", done.stdout)
        row = self.rows("out.csv")[0]
        self.assertEqual(shlex.split(row["command"]), ["csym-bench", *words])
        self.assertIn("OPENBLAS_VERBOSE=0", row["environment"].split())
        self.assertNotIn("secret", row["environment"])
        self.assertIn(platform.release(), row["os"])
        self.assertIn(f" {row['version']} ", self.call(BENCH, "--version").stdout)

    def test_references_and_other_baselines(self):
        def solvers(*options):
            done = self.call(
                BENCH, "run", DIMER, *QUICK, "--method", "fast", "--jobs", "values", *options
            )
            return [(row["solver"], row["precision"]) for row in parse(done.stdout)]

        self.assertEqual(
            [name for name, _ in solvers("--references")], ["zgeevx", "fast", "zgemm", "zheevd"]
        )
        self.assertEqual(
            solvers("--digits", 30, "--baseline", "zgeevx"), [("zgeevx", "double"), ("fast", "30")]
        )
        self.assertEqual(solvers("--baseline", "none"), [("fast", "double")])

    def test_the_ratio_to_zheevd_is_paired_within_rounds(self):
        options = ("--sizes", 30, "--method", "accurate", "--jobs", "vectors", "--rounds", 7)
        _, ours, _, zheevd = parse(self.call(BENCH, "run", *options, "--references").stdout)
        times = (map(float, row["samples"].split()) for row in (zheevd, ours))
        ratios = sorted(theirs / own for theirs, own in zip(*times))
        for column, ratio in (("", ratios[3]), ("_low", ratios[0]), ("_high", ratios[6])):
            self.assertAlmostEqual(float(ours["over_zheevd" + column]) / ratio, 1, places=2)
        self.assertEqual(zheevd["over_zheevd"], "")
        self.assertEqual(parse(self.call(BENCH, "run", *options).stdout)[1]["over_zheevd"], "")

    def test_text_stays_text_in_a_spreadsheet(self):
        Path('=a,"b".mtx').write_text(DIMER.read_text())
        row = parse(self.call(BENCH, "run", '=a,"b".mtx', *QUICK, "--label", "@x\ny").stdout)[0]
        self.assertEqual((row["matrix"], row["label"]), ('\'=a,"b".mtx', "'@x\ny"))

    def test_problems_are_reported_before_any_timing(self):
        Path("old.csv").write_text("precious")
        slow = (BENCH, "run", "--sizes", 400, "--rounds", 1000)
        self.assertEqual(
            self.call(*slow, "--csv", "no/out.csv", status=3, says="cannot write").stdout, ""
        )
        self.call(*slow, "--matrices", "random,typo", "--csv", "old.csv", status=2, says="'typo'")
        self.call(*slow, "--threads", 100000, "--csv", "old.csv", status=2, says="cores")
        self.call(*slow, "--shard", "0/2", status=2, says="I/N")
        self.assertEqual(Path("old.csv").read_text(), "precious")

    def test_finished_rows_survive_a_kill_and_progress_shows_on_a_terminal(self):
        terminal, device = pty.openpty()
        command = [BENCH, "run", "--sizes", "4,900", "--jobs", "values", *QUICK, "--csv", "out.csv"]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=device) as process:
            os.close(device)
            seen = b""
            while b"[2/2]" not in seen:
                seen += os.read(terminal, 4096)
            process.send_signal(signal.SIGKILL)
        os.close(terminal)
        self.assertEqual([row["n"] for row in self.rows("out.csv")], 4 * ["4"])

    def test_a_full_disk_leaves_whole_cases_and_the_sweep_resumes(self):
        self.call(
            *SWEEP,
            "--csv",
            "out.csv",
            status=3,
            says="cannot write",
            preexec_fn=file_size_limit(4000),
        )
        early = self.rows("out.csv")
        self.assertIn(len(early), (2, 4, 6, 8, 10))
        with open("out.csv", "a") as out:
            out.write("random,8,dou")
        self.call(*SWEEP, "--csv", "out.csv", "--resume")
        rows = self.rows("out.csv")
        self.assertEqual(rows[: len(early)], early)
        self.assertEqual(cases(rows), cases(parse(self.call(*SWEEP).stdout)))
        self.call(
            *SWEEP, "--csv", "out.csv", "--resume", "--seed", 2, status=2, says="another selection"
        )
        self.assertEqual(self.rows("out.csv"), rows)

    def test_shards_merge_and_gaps_are_reported(self):
        for shard in (1, 2, 3):
            self.call(*SWEEP, "--shard", f"{shard}/3", "--csv", f"{shard}.csv")
        merged = self.results("merge", "3.csv", "1.csv", "2.csv").stdout
        self.assertEqual(cases(parse(merged)), cases(parse(self.call(*SWEEP).stdout)))
        self.results(
            "merge", "1.csv", "3.csv", "-o", "part.csv", status=1, says="missing cases 2 to 3"
        )
        self.results("merge", "1.csv", "2.csv", "3.csv", "2.csv", status=1, says="doubled case 2")
        self.call(*SWEEP, "--resume", "--csv", "part.csv")
        self.assertEqual(len(self.rows("part.csv")), 12)
