"""A history, its steps and its exports, and the comparison of stored runs."""

import json
import random
import shlex
import sys
from pathlib import Path

from support import BENCH, ROOT, Case
from test_results import row, save

GOOGLES_READER = Path("/usr/share/benchmark/compare.py")


def timed(seconds, noise=0.01, **changes):
    samples = [seconds * (1 + noise * k / 3) for k in range(-3, 4)]
    figures = {"seconds": seconds, "samples": " ".join(map(str, samples)), "peak_bytes": 10**6}
    return row("accurate", 2, 1.9, 2.1, 3, **{"verdict": "pass", **figures, **changes})


def counted(instructions, **changes):
    figures = {"seconds": "", "samples": "", "instructions": instructions, "round_ratios": 1}
    compared = {"build": "new", "ratio": 1, "ratio_low": 1, "ratio_high": 1, "regression": ""}
    return {**timed(1, **changes), **figures, **compared, "kind": "compare", "verdict": "same"}


class Exports(Case):
    def test_a_history_keeps_counts_memory_and_intervals(self):
        files = save("run.csv", [timed(0.3)]), save("counts.csv", [counted(12345)])
        self.results("history", *files, "-o", "history.csv", says="Added 2 rows")
        first = self.rows("history.csv")[0]
        self.assertEqual((first["seconds_low"], first["seconds_high"]), ("0.297", "0.303"))
        exported = self.results("export", "history.csv", "--format", "bencher").stdout
        (measures,) = json.loads(exported).values()
        self.assertEqual(
            measures,
            {
                "latency": {"value": 3e8, "lower_value": 2.97e8, "upper_value": 3.03e8},
                "instructions": {"value": 12345},
                "peak-bytes": {"value": 1e6},
            },
        )

    def test_google_benchmarks_own_tool_reads_its_format(self):
        if not GOOGLES_READER.exists():
            self.skipTest("libbenchmark-tools is not installed")
        for name, seconds in (("old", 0.2), ("new", 0.3)):
            run = save("run.csv", [timed(seconds)])
            self.results("export", run, "--format", "google", "-o", f"{name}.json")
        reader = (sys.executable, "-B", GOOGLES_READER, "--no-color")
        done = self.call(*reader, "benchmarks", "old.json", "new.json")
        self.assertRegex(done.stdout, r"accurate random n=500 .* \+0\.5000 .* 200000000 +300000000")
        self.assertIn("U Test, Repetitions: 7 vs 7", done.stdout)


class Steps(Case):
    def steps(self, rows):
        lines = self.results("steps", save("history.csv", rows)).stdout.splitlines()
        return [line.partition("] ")[2].split() for line in lines[1:]]

    def test_a_step_is_found_between_its_commits_and_noise_is_none(self):
        for seed in range(5):
            draw = random.Random(seed)
            noise = [draw.gauss(1, 0.03) * (1.6 if k == 9 else 1) for k in range(60)]
            flat = [timed(time, commit=f"c{k}") for k, time in enumerate(noise)]
            self.assertEqual(self.steps(flat), [])
            bump = [
                timed(time * (1.3 if 20 <= k < 45 else 1), commit=f"c{k}")
                for k, time in enumerate(noise)
            ]
            up, down = self.steps(bump)
            self.assertEqual((up[2:4], down[2:]), (["c19", "c20"], ["c44", "c45"]))
            self.assertAlmostEqual(float(up[1]), 1.3, delta=0.05)
        self.results("report", "history.csv")
        self.assertIn("bisect.sh c19 c20 --matrices=random", Path("report.html").read_text())

    def test_counts_and_memory_have_their_steps(self):
        figures = ((10**6, 10**6), (1001000, 10**6), (1011000, 10**6), (1011000, 3 * 10**6))
        rows = [counted(n, commit=f"c{k}", peak_bytes=m) for k, (n, m) in enumerate(figures)]
        memory, count = self.steps(rows)
        self.assertEqual(memory[:6], "bytes of memory 3 c2 c3".split())
        self.assertEqual(count[:4], "instructions 1.01 c1 c2".split())
        self.assertEqual(count[-1], "--measure=instructions")

    def test_a_steps_command_chooses_its_case_again(self):
        run = (BENCH, "run", "--baseline=none", "--rounds=1", "--csv=out.csv")
        case = ("--sizes=60", "--method=accurate", "--jobs=values", "--seed=2")
        for options in (
            ("--matrices=finite_elements:1.5", "--count=2", "--near=3.4-1i"),
            ("--matrices=random", "--count=2", "--largest", "--sparse"),
            ("--matrices=H3", "--within=2.5", "--precision=quad"),
            ("--matrices=random", "--route=unitary QR"),
        ):
            self.call(*run, *case, *options)
            (first,) = self.rows("out.csv")
            later = {**first, "commit": "later", "peak_bytes": 2 * int(first["peak_bytes"])}
            listed = self.results("steps", save("history.csv", [first, later])).stdout
            self.call(*run, *shlex.split(listed.partition("bisect.sh")[2])[2:])
            self.assertEqual(self.rows("out.csv")[0]["sweep"], first["sweep"], listed)


class StoredRuns(Case):
    def compare(self, new, status):
        old = save("old.csv", [timed(1, route="band"), timed(1, route="band", n=9)])
        return self.results("compare", old, save("new.csv", [new]), status=status).stdout

    def test_each_kind_of_change_is_judged(self):
        self.assertIn("1 same", self.compare(timed(1.01), 0))
        self.assertIn("1 inconclusive", self.compare(timed(1.2, noise=0.3), 0))
        self.assertIn("1 inconclusive", self.compare(timed(2, samples="2"), 0))
        self.assertIn("REGRESSION (time)", self.compare(timed(1.2), 1))
        self.assertIn("REGRESSION (memory)", self.compare(timed(1, peak_bytes=2 * 10**6), 1))
        self.assertIn("REGRESSION (accuracy)", self.compare(timed(1, verdict="FAIL"), 1))
        text = self.compare(timed(1, route="shift"), 0)
        self.assertRegex(text, r"(?s)route changed in 1.*only the old run has it\).* random n=9 ")

    def test_other_machines_get_a_warning(self):
        self.assertNotIn("Warning", self.compare(timed(1), 0))
        self.assertRegex(self.compare(timed(2, cpu="Other"), 0), "Warning.* machines differ.*Other")

    def test_released_runs_can_be_compared(self):
        for path in (ROOT / "scripts/tests/released").glob("*/run.csv"):
            self.assertIn("No regression", self.results("compare", path, path).stdout)
