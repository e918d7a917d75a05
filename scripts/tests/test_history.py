"""A history, its steps and its exports, and the comparison of stored runs."""

import json
import sys
from pathlib import Path

from support import Case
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
