"""The programs that run on many processes, and the installed library, from outside."""
import os
from pathlib import Path

import numpy
from manual import ManualCase, blocks
from support import BUILD, ROOT, SOLVE, Case, parse, symmetric, tool

SOLVE_MPI, BENCH_MPI = (BUILD / "bin" / f"csym-{name}-mpi" for name in ("solve", "bench"))


def values(text):
    return numpy.array([complex(float(r["real"]), float(r["imag"])) for r in parse(text)])


class Mpi(Case):
    def on(self, processes, *command, **options):
        return self.call(tool("mpirun"), "-n", processes, *command, **options)

    def test_it_prints_what_the_serial_program_prints(self):
        a = symmetric(70)
        forms = (a, numpy.asfortranarray(a), a.astype(">c16"), a.real.astype("f4"), a[:1, :1])
        for processes, form in zip((2, 3, 1, 4, 6), forms):
            numpy.save("a.npy", form)
            serial = self.call(SOLVE, "a.npy").stdout
            written = ("--vectors", "x", "--vectors-format", "npy")
            done = self.on(processes, SOLVE_MPI, "a.npy", *written)
            self.assertEqual(done.stdout.splitlines()[0], serial.splitlines()[0])
            w, x = values(done.stdout), numpy.load("x")
            self.assertLess(abs(w - values(serial)).max(), 1e-11)
            self.assertLess(abs(form @ x - x * w).max(), 1e-11)
            self.assertLess(abs(x.T @ x - numpy.eye(len(x))).max(), 1e-10)

    def test_bad_input_is_named_once_and_leaves_no_file(self):
        a, spoiled = symmetric(40), symmetric(40)
        spoiled[3, 38] = numpy.nan
        cases = {
            "entry (4, 39) is not finite": spoiled,
            "not symmetric: entries": a + numpy.eye(40, k=35),
            "Hermitian": a.real + 1j * (numpy.eye(40, k=1) - numpy.eye(40, k=-1)),
            "not a square matrix": a[:3],
        }
        for cause, matrix in cases.items():
            numpy.save("a.npy", matrix)
            done = self.on(2, SOLVE_MPI, "a.npy", "--vectors", "x.npy", status=2, says=cause)
            self.assertEqual((done.stderr.count(cause), done.stdout), (1, ""))
        numpy.save("a.npy", a)
        self.on(2, SOLVE_MPI, "a.npy", "--vectors", "a.npy", status=2, says="overwrite")
        self.on(2, SOLVE_MPI, "a.npy", "--vectors", "no/x.npy", status=3, says="cannot write")
        os.truncate("a.npy", 5000)
        self.on(2, SOLVE_MPI, "a.npy", status=2, says="cut off")
        self.assertEqual(os.listdir(), ["a.npy"])

    def test_a_path_may_be_long_and_hold_a_colon(self):
        a, folder = symmetric(70), Path("nfs:" + "a" * 200, "12:30" + "b" * 200)
        folder.mkdir(parents=True)
        numpy.save(folder / "a.npy", a)
        w = values(self.on(2, SOLVE_MPI, folder / "a.npy", "--vectors", folder / "x:y.npy").stdout)
        x = numpy.load(folder / "x:y.npy")
        self.assertLess(abs(a @ x - x * w).max(), 1e-11)

    def test_a_share_that_scalapack_cannot_address_is_refused(self):
        numpy.lib.format.open_memmap("a.npy", "w+", "i1", (46341, 46341))  # all one hole
        self.on(1, SOLVE_MPI, "a.npy", status=2, says="use more processes")

    def test_a_full_disk_keeps_the_old_file(self):
        numpy.save("a.npy", symmetric(800))
        Path("x.npy").write_text("old")
        limited = 'ulimit -f 9000 && exec "$0" a.npy --vectors x.npy'
        self.on(2, "bash", "-c", limited, SOLVE_MPI, status=3, says="x.npy: cannot write")
        self.assertEqual(Path("x.npy").read_text(), "old")
        self.assertCountEqual(os.listdir(), ["a.npy", "x.npy"])

    def test_the_benchmark_writes_the_usual_rows(self):
        self.on(2, BENCH_MPI, "--sizes", 100, "--block", 16, "--csv", "r.csv")
        rows = self.rows("r.csv")
        self.assertEqual([row["solver"] for row in rows], ["scalapack", "accurate"] * 2)
        for row in rows:
            self.assertEqual(row["processes"], "2")
            self.assertLess(float(row["residual"]), 20)
            self.assertGreater(float(row["speedup"]), 0)
        self.results("merge", "--output", "merged.csv", "r.csv")
        self.assertEqual(self.rows("merged.csv"), rows)
        self.on(1, BENCH_MPI, "--sizes", 50, "--baseline", "serial")

    def test_the_example_builds_against_the_installed_library(self):
        self.call("cmake", "--install", BUILD, "--prefix", "prefix")
        folder = next(Path("prefix").rglob("csym_mpi.pc")).parent.resolve()
        words = ("pkg-config", "--cflags", "--libs", "csym_mpi")
        flags = self.call(*words, env={"PKG_CONFIG_PATH": str(folder)}).stdout.split()
        flags.append(f"-Wl,-rpath,{folder.parent}")
        self.call(tool("mpicc"), ROOT / "examples" / "shared.c", *flags)
        self.assertEqual(self.on(3, "./a.out").stdout, "-0.8 0.8\n")
        self.assertIn("Examples:", self.on(2, "prefix/bin/csym-solve-mpi", "--help").stdout)


class Manual(ManualCase):
    def test_its_commands(self):
        for block in (text for page, text in blocks("sh") if page == "mpi.md"):
            shorter = block.replace("--sizes 2000", "--sizes 100")
            self.run_block(shorter, 'srun() { mpirun -n 2 "$@"; }\n')
            self.assertEqual(len(self.rows("values.csv")), 20)
            Path("values.csv").unlink()

    def test_its_c_fits_the_header(self):
        (block,) = (text for page, text in blocks("c") if page == "mpi.md")
        include, call = block.splitlines()
        head = "int f(int n, double _Complex *a, int *desca, double _Complex *w, "
        head += "double _Complex *z, int *descz)"
        Path("piece.c").write_text(f"{include}\n{head} {{ {call} return status; }}\n")
        self.call(tool("mpicc"), "-Werror", "-c", "piece.c", f"-I{ROOT}/solver/include")
