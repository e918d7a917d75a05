"""The tools that read stored results."""

import csv
import io
import json
import re
from pathlib import Path

from support import BENCH, BUILD, DIMER, QUICK, ROOT, SOLVE, VALIDATE, Case

HOSTILE = "=<script>$\\frac{|*_`x`@y"


def row(solver, speedup, low, high, residual, **changes):
    return {
        "matrix": "random",
        "n": 500,
        "precision": "double",
        "job": "values",
        "solver": solver,
        "threads": 1,
        "seconds": 0.25 / speedup,
        "speedup": speedup,
        "speedup_low": low,
        "speedup_high": high,
        "residual": residual,
        "orthogonality": 0.5,
        "a_orthogonality": 0.25,
        "path": "plain",
        "samples": "0.1 0.2 0.4",
        "flags": "'-O3",
        "commit": "abc",
        "cpu": "Caf\u00e9 CPU",
        "machine": "2 CPUs",
        "blas": "OpenBLAS",
        "blas_core": "Zen",
        "version": "1.3.0",
        "kind": "run",
        "format_version": 1,
        **changes,
    }


ROWS = [
    row("zgeevx", 1, 1, 1, 4.5),
    row("textbook", 1.7, 1.6, 1.8, 2e5),
    row("fast", 1.2, 1.1, 1.3, 1.5),
    row("accurate", 2.1, 1.9, 2.2, 1.125),
]


def save(name, rows=ROWS, encoding="utf-8", delimiter=",", commas=False, before=""):
    out = io.StringIO()
    writer = csv.writer(out, delimiter=delimiter)
    writer.writerow(rows[0])
    writer.writerows(
        [
            str(cell).replace(".", ",") if commas and isinstance(cell, float) else cell
            for cell in line.values()
        ]
        for line in rows
    )
    Path(name).write_bytes((before + out.getvalue()).encode(encoding))
    return name


class Results(Case):
    def test_the_verdict_is_computed(self):
        text = self.results("verdict", save("a.csv")).stdout
        self.assertRegex(
            text,
            r'textbook.*1\.7x.*holds as "1\.5x as fast" and FAILS as "half the time".*INACCURATE',
        )
        self.assertRegex(
            text, r"fast, values: 1\.2x; the claim FAILS on both readings, at ZGEEVX's accuracy"
        )
        self.assertRegex(text, r'accurate, values.*is unclear as "half the time"')
        self.results(
            "verdict", save("b.csv", [row("fast", 2, 2, 2, 1, n=100)]), status=2, says="n=500"
        )

    def test_the_verdict_pools_processes_and_takes_the_fastest_library(self):
        rows = []
        for library, seconds, speedups in (("Quick 2", 0.1, 1.1), ("Slow 1", 0.3, 3.1)):
            for seed in range(6):
                own = dict(blas=library, seed=seed, seconds=seconds)
                rows += [
                    row("zgeevx", 1, 1, 1, 3, **own),
                    row("textbook", speedups + seed / 25, 0, "inf", 1 + 10 * seed, **own),
                ]
        text = self.results("verdict", save("a.csv", rows)).stdout
        self.assertRegex(text, r"1\.2x; the claim FAILS on both.*INACCURATE \(residual 51\)")
        self.assertIn("Quick 2 (Zen kernels), which has the fastest ZGEEVX of 2 libraries", text)
        self.assertIn("median of 6 processes", text)
        self.assertRegex(text, r"Slow 1 \(Zen kernels\) +values +0.3 +3.2 \(3.1 to 3.3\)")

    def test_the_claim_is_judged_in_each_setting(self):
        netlib = dict(blas="reference 3.11", blas_core="plain", blas_kernels="baseline")
        tuned = dict(blas="OpenBLAS 0.3", blas_core="Zen", blas_kernels="avx2")
        settings = ((netlib, "baseline", 2.2), (tuned, "avx2", 1.6), (tuned, "baseline", 0.6))
        rows = []
        for library, kernels, speedup in settings:
            own = dict(job="vectors", environment="OPENBLAS_CORETYPE=Zen", **library)
            races = [("random", seed, speedup + seed / 100, 0, "inf", 3e5) for seed in range(6)]
            races.append(("H3", 1, speedup, speedup - 0.2, speedup + 0.2, 3e10))
            for matrix, seed, *figures in races:
                case = dict(own, matrix=matrix, seed=seed)
                rows += [
                    row("zgeevx", 1, 1, 1, 3, **case, kernels=""),
                    row("textbook", *figures, **case, kernels=kernels),
                ]
        text = self.results("verdict", "--short", save("a.csv", rows)).stdout
        for pattern in (
            r"With eigenvectors it holds with plain code on both sides \(2.2x\); it holds on random"
            r", but is unclear on H3, with both sides on the same .*; it FAILS as a distribution",
            r"Digits lost beside ZGEEVX: 5 on random and 10 on H3",
            r"plain code +baseline +reference.* 6 random +- +- +2.2\d \(2.2 to 2.25\) +holds +5\n",
            r"same width +avx2 +OpenBLAS.* H3 .* 1.6 \(1.4 to 1.8\) +unclear +10\n",
            r"distribution +baseline +OpenBLAS.* 6 random .* fails +5\n",
            r"OPENBLAS_CORETYPE=Zen",
        ):
            self.assertRegex(text, pattern)
        self.assertNotIn("not measured", text)
        text = " ".join(self.results("verdict", save("a.csv", rows[14:28])).stdout.split())
        self.assertIn("not measured with plain code on both sides; as a distribution", text)

    def test_textbook_in_a_file_without_a_version_ran_on_the_baseline(self):
        old = dict(version="", kernels="avx2", blas_kernels="avx2")
        text = self.results("verdict", save("a.csv", [{**line, **old} for line in ROWS])).stdout
        self.assertRegex(text, r"distribution +baseline")
        self.assertNotIn("same width ", text)

    def test_a_report_can_be_cited_and_marks_a_single_timing(self):
        facts = dict(os="Debian 13", command="csym-bench run", environment="OMP_NUM_THREADS=1")
        once = dict(samples="0.1", speedup_low=0, speedup_high="inf", compiler="GNU 14")
        self.results("report", save("a.csv", [{**line, **facts, **once} for line in ROWS]))
        page = Path("report.html").read_text()
        wanted = "Noble|10.1140/epjp|up to 50%|1.3.0|abc|GNU 14; -O3|Zen kernels".split("|")
        for words in (*wanted, *facts.values(), "1.7 (one timing)", "2.1x (one timing)"):
            self.assertIn(words, page)

    def test_the_verdict_says_how_the_kernels_compare(self):
        for ours, words in (("avx512", "FLATTERS csym"), ("avx2", "held to its avx2 kernels")):
            widths = dict(kernels=ours, blas_kernels="avx2", widest_kernels="avx512")
            save("a.csv", [{**line, **widths} for line in ROWS])
            self.assertIn(words, self.results("verdict", "a.csv").stdout)
            self.results("report", "a.csv")
            self.assertIn(words, Path("report.html").read_text())

    def test_the_field_set_has_its_mean_and_worst_case(self):
        marks = dict(set="field", baseline="zgeevx", verdict="pass", left_out=0, note="")
        rows = [
            row("accurate", 8, 7, 9, 1, **marks, matrix="a"),
            row("accurate", 2, 1, 3, 1, **{**marks, "left_out": 12}, matrix="b"),
            row("accurate", 90, 80, 99, 1, **{**marks, "set": "", "note": "band against dense"}),
        ]
        text = self.results("verdict", save("a.csv", rows)).stdout
        self.assertRegex(text, r"zgeevx +2 +4 +2 \(b\) +0 +1")
        self.assertIn("band against dense", text)
        self.results("report", "a.csv")
        for words in ("12 eigenvalues left out", "band against dense"):
            self.assertIn(words, Path("report.html").read_text())
        self.assertIn("<td>4</td><td>2 (b)</td>", Path("report.html").read_text())

    def test_the_ratio_to_zheevd_is_pooled_over_seeds(self):
        ratios = dict(over_zheevd_low=0, over_zheevd_high="inf")
        rows = [
            row("accurate", 8, 7, 9, 1, seed=seed, over_zheevd=1 + seed / 10, **ratios)
            for seed in range(1, 8)
        ]
        self.assertIn("1.4 (1.1 to 1.7)", self.results("verdict", save("a.csv", rows)).stdout)
        self.results("report", "a.csv")
        self.assertIn("1.4 (1.1 to 1.7)", Path("report.html").read_text())

    def test_the_answer_comes_first(self):
        marks = dict(set="", baseline="zgeevx", verdict="pass", date="2030-01-02T03:04:05Z")
        rows = [{**line, **marks, "problem": ""} for line in ROWS]
        rows += [{**rows[-1], "matrix": f"m{k}", "set": "field", "speedup": k} for k in (2, 8) * 8]
        rows += [{**rows[3], "problem": f"{k} largest", "speedup": 50} for k in range(1, 15)]
        first = self.results("verdict", save("a.csv", rows)).stdout.splitlines()[:3]
        self.assertRegex(first[0], r"claim.*eigenvalues it holds .*\(1.7x\).*ZGEEVX: 5 on random")
        self.assertRegex(first[1], r"random matrices: 2.1x for eigenvalues, and accurate")
        self.assertRegex(first[2], r"field set.*mean of 4x for eigenvalues \(worst 2x\)")
        self.results("report", "a.csv")
        opening, rest = Path("report.html").read_text().split("<h2>", 1)
        for words in ('<span class="good">holds', "(worst 2x)", "Run on 2030-01-02"):
            self.assertIn(words, opening)
        for anchor in re.findall(r"href='#([\w-]+)'", opening):
            self.assertIn(f"<a id='{anchor}'>", opening + rest)
        self.assertLess(rest.index("both readings&quot; means"), rest.index("on both readings"))
        for words in ('alt="The field set"', "0.1 to 0.4 (3)", "<details>", "random (3 largest)"):
            self.assertIn(words, rest)

    def test_a_report_on_a_users_file_has_only_what_was_measured(self):
        self.call(BENCH, "run", DIMER, *QUICK, "--csv", "run.csv")
        self.results("report", "run.csv")
        opening, rest = Path("report.html").read_text().split("<h2>", 1)
        self.assertRegex(
            opening, r"<li>csym&#x27;s accurate on \S*dimer.mtx \(n=2\): [\d.]+x ZGEEVX"
        )
        for words in ("not measured", "claim", "field set", "Speed-up against n"):
            self.assertNotIn(words, opening + rest)

    def test_the_claim_is_not_judged_on_other_matrices(self):
        rows = [row("accurate", 16, 0, "inf", 1, matrix="m")]
        self.assertNotIn("claim", self.results("verdict", save("a.csv", rows)).stdout)
        text = self.results("verdict", save("a.csv", [*ROWS[:3], *rows])).stdout
        self.assertRegex(text, r"random +textbook")
        self.assertNotRegex(text, r"(?m)^m |  unclear|16x")

    def test_files_that_a_spreadsheet_has_saved(self):
        expected = [
            self.results(command, save("a.csv")).stdout for command in ("verdict", "export")
        ]
        shuffled = [
            {"My notes": "a, b", **{name.upper(): line[name] for name in sorted(line)}}
            for line in ROWS
        ]
        forms = [
            dict(encoding="utf-8-sig"),
            dict(encoding="utf-16", delimiter="\t"),
            dict(encoding="cp1252"),
            dict(delimiter=";", commas=True, before="sep=;\r\n"),
            dict(commas=True),
            dict(before="Title\n\n"),
            dict(rows=shuffled),
            dict(rows=[{**line, "n": 500.0} for line in ROWS]),
        ]
        for form in forms:
            self.assertEqual(
                [
                    self.results(command, save("b.csv", **form)).stdout
                    for command in ("verdict", "export")
                ],
                expected,
            )

    def test_damage_is_named(self):
        def without(column):
            return [{name: cell for name, cell in line.items() if name != column} for line in ROWS]

        damaged = {
            "column speedup is missing": without("speedup"),
            "format_version": without("format_version"),
            "line 2: seconds '12-Mar' is not a number": [{**ROWS[0], "seconds": "12-Mar"}],
            "ambiguous": [{**ROWS[0], "residual": "1,234"}],
            "version '2'": [{**ROWS[0], "format_version": 2}],
        }
        for cause, rows in damaged.items():
            self.results("verdict", save("a.csv", rows), status=2, says=cause)
        Path("cut.csv").write_bytes(Path(save("a.csv")).read_bytes()[:-40])
        self.results("verdict", "cut.csv", status=2, says="line 5")
        self.results("report", "a.csv", "-o", "a.csv", status=2, says="overwrite")
        self.results("report", "a.csv", "-o", "no/a.html", status=3, says="cannot write")

    def test_a_history_keeps_machines_apart(self):
        later = [{**line, "commit": "def", "seconds": 0.2} for line in ROWS]
        for rows, added in ((ROWS, 4), (ROWS, 0), (later, 4), ([{**ROWS[0], "cpu": "Other"}], 1)):
            self.results(
                "history", save("run.csv", rows), "-o", "history.csv", says=f"Added {added} rows"
            )
        self.assertEqual(len({line["machine_key"] for line in self.rows("history.csv")}), 2)
        self.assertEqual({line["flags"] for line in self.rows("history.csv")}, {"'-O3"})
        entries = json.loads(self.results("export", "history.csv").stdout)
        self.assertEqual([entry["value"] for entry in entries], [0.2, 0.2, 0.2, 0.2, 0.25])
        self.assertEqual((entries[0]["unit"], entries[0]["range"]), ("s", "± 0.1"))
        self.results("report", "history.csv")
        self.assertIn("<h2>History</h2>", Path("report.html").read_text())

    def test_every_kind_makes_a_report_in_which_names_stay_text(self):
        Path(HOSTILE).write_text(DIMER.read_text())
        self.call(
            BENCH,
            "run",
            HOSTILE,
            *QUICK,
            "--precision",
            "double,quad",
            "--label",
            HOSTILE,
            "--csv",
            "run.csv",
        )
        self.call(VALIDATE, HOSTILE, "--csv", "validate.csv")
        self.call(
            BENCH,
            "compare",
            BUILD,
            BUILD,
            HOSTILE,
            "--method",
            "fast",
            "--threshold",
            400,
            "--csv",
            "compare.csv",
        )
        Path("builds.tsv").write_text(
            f"{BUILD}\tcc\t{HOSTILE}\t\t12.5\t2048\nnone\ticc\t-O2\tcompiler not found\n"
        )
        ranking = self.results(
            "toolchains", "compare.csv", "--builds", "builds.tsv", "-o", "toolchains.csv"
        ).stdout
        self.assertRegex(ranking, r"fast +1 .* 12\.5 +2\n")
        self.assertRegex(ranking, r"icc -O2 .* compiler not found")
        self.results("report", "run.csv", "validate.csv", "compare.csv", "toolchains.csv")
        page = Path("report.html").read_text()
        self.assertEqual(len(re.findall("<h2>", page)), 10)
        self.assertIn("=&lt;script&gt;", page)
        self.assertNotRegex(page, r'<script|src="(?!data:)|href=(?!.#)')
        self.assertNotRegex(self.results("summary", "compare.csv").stdout, r"<script|`|@|\$|\{\|")

    def test_the_reference_run_still_opens(self):
        self.assertIn(
            "textbook", self.results("verdict", ROOT / "results" / "reference.csv").stdout
        )

    def test_the_papers_figures(self):
        for preset, coupling in (("H4", 1), ("H3", 1), ("H3", 0.5)):
            self.call(
                SOLVE,
                "--preset",
                preset,
                "--coupling",
                coupling,
                "--basis",
                40,
                "--count",
                3,
                "--grid",
                "-3:3:31",
                "--wavefunctions",
                f"{preset}-{coupling}.csv",
            )
        self.results("figures", ".")
        for number in (1, 2, 3):
            self.assertTrue(Path(f"figure-{number}.png").read_bytes().startswith(b"\x89PNG"))
