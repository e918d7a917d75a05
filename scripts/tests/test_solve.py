"""csym-solve, from outside."""
import os
import resource
import shutil
import signal
import subprocess
from decimal import Decimal
from pathlib import Path

import numpy
import scipy.io
import scipy.linalg
import scipy.sparse
from support import BENCH, DIMER, SOLVE, VALIDATE, Case, file_size_limit, parse, symmetric, tool

H3 = ("--potential", "0,0,0.5,1i")
GROUND_STATE = "7.9734260750890618903908096079101316309724453448033115757857"


def values(text):
    return numpy.array([complex(float(row["real"]), float(row["imag"])) for row in parse(text)])


class Solve(Case):
    def test_what_numpy_and_scipy_write(self):
        a = symmetric(7)
        numpy.save("c.npy", a)
        numpy.save("f.npy", numpy.asfortranarray(a).astype(">c16"))
        numpy.save("long.npy", a.astype(numpy.clongdouble))
        numpy.savetxt("plain.txt", a, header="a note")
        numpy.savetxt("commas.csv", a, delimiter=",")
        scipy.io.mmwrite("array.mtx", a, precision=17)
        scipy.io.mmwrite("sparse.mtx", scipy.sparse.coo_matrix(a), precision=17, symmetry="general")
        outputs = {self.call(SOLVE, name).stdout for name in os.listdir()}
        outputs.add(
            self.call(
                SOLVE, "-", input=Path("plain.txt").read_text(), env={"LC_ALL": "de_DE.UTF-8"}
            ).stdout
        )
        self.assertEqual(len(outputs), 1)
        output = outputs.pop()
        self.assertTrue(output.startswith("index,real,imag,condition,error_estimate\n0,"))
        numpy.testing.assert_allclose(
            values(output), numpy.sort(numpy.linalg.eigvals(a)), atol=1e-12
        )

    def test_an_overlap_matrix(self):
        a, b = symmetric(9), symmetric(10)[1:, 1:]
        numpy.save("a.npy", a)
        numpy.save("b.npy", b)
        expected = numpy.sort(scipy.linalg.eigvals(a, b))
        for precision, tolerance in (("single", 1e-4), ("double", 1e-12), ("quad", 1e-12)):
            words = ("a.npy", "--overlap", "b.npy", "--precision", precision, "--vectors", "x.mtx")
            found = values(self.call(SOLVE, *words).stdout)
            x = scipy.io.mmread("x.mtx")
            numpy.testing.assert_allclose(found, expected, rtol=tolerance)
            numpy.testing.assert_allclose(x.T @ b @ x, numpy.eye(9), atol=tolerance)
        numpy.save("b.npy", numpy.ones((9, 9)))
        self.call(SOLVE, "a.npy", "--overlap", "b.npy", status=3, says="more digits")
        self.call(SOLVE, "a.npy", "--overlap", DIMER, status=2, says="has order 2")

    def test_a_singular_overlap_matrix(self):
        numpy.save("a.npy", numpy.array([[3, 1j], [1j, 1]]))
        numpy.save("b.npy", numpy.diag([2.0, 0]))
        words = (SOLVE, "a.npy", "--overlap", "b.npy")
        self.call(*words, status=3, says="--singular-b")
        self.call(SOLVE, "a.npy", "--singular-b", status=2, says="needs --overlap")
        for precision in ("single", "double", "quad", "40"):
            rows = parse(self.call(*words, "--singular-b", "--precision", precision).stdout)
            self.assertAlmostEqual(float(rows[0]["real"]), 2, 5)
            self.assertEqual(rows[1]["real"], "inf")
        self.assertAlmostEqual(values(self.call(*words, "--count", 1).stdout)[0], 2)
        numpy.save("a.npy", numpy.diag([2.0, 0]))
        self.call(*words, "--singular-b", says="singular at every z")

    def test_a_few_pairs_of_a_long_coordinate_file(self):
        n = 200_000
        chain = scipy.sparse.diags([1j, 0, 1j], [-1, 0, 1], (n, n), dtype=complex)
        scipy.io.mmwrite("chain.mtx", chain, symmetry="symmetric")
        done = self.call(SOLVE, "chain.mtx", "--count", 3, "--near", "1i", "--report")
        exact = 2j * numpy.cos(numpy.pi * numpy.arange(1, n + 1) / (n + 1))
        nearest = exact[numpy.argsort(abs(exact - 1j))[:3]]
        self.assertIn("banded+krylov", done.stderr)
        numpy.testing.assert_allclose(sorted(values(done.stdout).imag), sorted(nearest.imag), 1e-13)

    def test_the_largest_pairs(self):
        numpy.save("a.npy", symmetric(40))
        every = values(self.call(SOLVE, "a.npy").stdout)
        found = values(self.call(SOLVE, "a.npy", "--count", 3, "--largest").stdout)
        numpy.testing.assert_allclose(found, numpy.sort(every[numpy.argsort(-abs(every))[:3]]))
        self.call(SOLVE, "a.npy", "--largest", status=2, says="needs --count")

    def test_files_are_written_although_nobody_reads_the_output(self):
        reading, writing = os.pipe()
        os.close(reading)
        self.call(SOLVE, DIMER, "--vectors", "x.mtx", stdout=writing, status=-signal.SIGPIPE)
        os.close(writing)
        self.assertEqual(scipy.io.mmread("x.mtx").shape, (2, 2))

    def test_a_limit_on_the_address_space_is_met_or_refused_at_once(self):
        if "asan" in self.call(tool("nm"), "-D", SOLVE).stdout:
            self.skipTest("AddressSanitizer reserves terabytes")
        outcomes = set()
        for mib in range(150, 800, 50):
            done = subprocess.run(
                [SOLVE, *"--preset H4 --theta 0.1 --basis 900 --vectors x --count 300".split()],
                capture_output=True,
                text=True,
                timeout=100,
                env={**os.environ, "OMP_NUM_THREADS": "2"},
                preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (mib << 20, mib << 20)),
            )
            outcomes.add((done.returncode, "under ulimit" in done.stderr))
        self.assertEqual(outcomes, {(0, False), (2, True)})

    def test_npy_types(self):
        for kind in ("i1", ">i2", "i4", "i8", "f4", "f8", "c8"):
            numpy.save("a.npy", numpy.array([[-1, 2], [2, -1]], dtype=kind))
            numpy.testing.assert_allclose(values(self.call(SOLVE, "a.npy").stdout), [-3, 1])
        Path("cut.npy").write_bytes(Path("a.npy").read_bytes()[:-1])
        self.call(SOLVE, "cut.npy", status=2, says="cut off")
        refused = {
            "(2, 2, 2)": numpy.ones((2, 2, 2)),
            "<U1": numpy.array([["a"]]),
            "entry (1, 2) is not finite": numpy.array([[1, numpy.nan], [2, 1]]),
        }
        for cause, array in refused.items():
            numpy.save("a.npy", array)
            self.call(SOLVE, "a.npy", status=2, says=cause)

    def test_kept_vectors_load_with_scipy(self):
        a = symmetric(20)
        numpy.save("a.npy", a)
        w = values(
            self.call(SOLVE, "a.npy", "--count", 3, "--near", "-1+2i", "--vectors", "x.mtx").stdout
        )
        nearest = sorted(numpy.linalg.eigvals(a), key=lambda z: abs(z + 1 - 2j))[:3]
        numpy.testing.assert_allclose(w, numpy.sort(nearest), atol=1e-12)
        x = scipy.io.mmread("x.mtx")
        numpy.testing.assert_allclose(a @ x, x * w, atol=1e-12)
        numpy.testing.assert_allclose(x.T @ x, numpy.eye(3), atol=1e-13)

    def test_every_digit_goes_in_and_comes_out(self):
        for option, digits in ((("--precision", "quad"), 33), (("--digits", 200), 200)):
            row = parse(self.call(SOLVE, DIMER, *option).stdout)[1]
            self.assertLess(abs(Decimal(row["real"]) - Decimal("0.8")), Decimal(10) ** -digits)
            self.assertGreater(len(row["real"]), digits + 5)
        row = parse(self.call(SOLVE, *H3, "--basis", 150, "--digits", 30, "--count", 1).stdout)[0]
        self.assertEqual(row["real"][:18], GROUND_STATE[:18])

    def test_a_preset_is_its_potential(self):
        self.assertEqual(
            self.call(SOLVE, "--preset", "h3", "--coupling", 0.3, "--basis", 30).stdout,
            self.call(SOLVE, "--potential", "0,0,.5,.3", "--theta", "pi/10", "--basis", 30).stdout,
        )

    def test_wave_functions(self):
        self.call(
            SOLVE,
            *H3,
            "--basis",
            70,
            "--count",
            2,
            "--wavefunctions",
            "psi.csv",
            "--grid",
            "-8:8:161"
        )
        psi = values(Path("psi.csv").read_text()).reshape(2, 161)
        numpy.testing.assert_allclose(0.1 * psi @ psi.T, numpy.eye(2), atol=1e-7)
        self.assertTrue(psi[0, 80].real > 0 and psi[1, 88].real > 0)

    def test_a_defective_matrix_warns_in_one_line(self):
        done = self.call(SOLVE, "-", input="1 i\ni -1\n", says="2 of 2 eigenvalues are defective")
        self.assertEqual(done.stderr.count("\n"), 1)
        self.assertEqual(list(values(done.stdout)), [0, 0])
        self.call(
            SOLVE, "-", "--method", "textbook", input="1 i\ni -1\n", status=3, says="broke down"
        )

    def test_output_is_whole_or_absent(self):
        Path("x.mtx").write_text("precious")
        self.call(
            SOLVE,
            *H3,
            "--basis",
            40,
            "--vectors",
            "x.mtx",
            status=3,
            says="x.mtx: cannot write",
            preexec_fn=file_size_limit(4096)
        )
        self.assertEqual((os.listdir(), Path("x.mtx").read_text()), (["x.mtx"], "precious"))
        self.call(SOLVE, DIMER, "--vectors", "no/x.mtx", status=3, says="No such file")
        self.call(SOLVE, DIMER, "--vectors", "/dev/full", status=3, says="No space")
        with open("/dev/full", "w") as full:
            self.call(SOLVE, DIMER, stdout=full, status=3, says="No space")

    def test_the_input_is_never_overwritten(self):
        shutil.copy(DIMER, "a.mtx")
        os.symlink("a.mtx", "link.mtx")
        for command in (
            (SOLVE, "a.mtx", "--vectors"),
            (VALIDATE, "a.mtx", "--csv"),
            (BENCH, "run", "a.mtx", "--csv"),
        ):
            self.call(*command, "link.mtx", status=2, says="overwrite")
        with open("a.mtx") as source:
            self.call(SOLVE, "-", "--vectors", "a.mtx", stdin=source, status=2, says="overwrite")
        self.assertEqual(Path("a.mtx").read_text(), DIMER.read_text())

    def test_wrong_usage_names_the_cause(self):
        cases = {
            "one matrix": (),
            "cannot open": ("absent.mtx",),
            "Is a directory": (".",),
            "need --basis": H3,
            "did you mean --method": (DIMER, "--mehtod", "fast"),
            "needs a value": (DIMER, "--count"),
            "use accurate, fast": (DIMER, "--method", "quick"),
            "5 to 2000": (DIMER, "--digits", 10**9),
            "1 to 10000000": (*H3, "--basis", 10**8),
            "limit of 30000 for all vectors": (*H3, "--basis", 10**6, "--vectors", "x.mtx"),
            "--near takes": (DIMER, "--count", 1, "--near", "x"),
            "GiB of memory": (*H3, "--basis", 30000, "--digits", 2000, "--vectors", "x.mtx"),
        }
        for cause, arguments in cases.items():
            self.assertEqual(self.call(SOLVE, *arguments, status=2, says=cause).stdout, "")

    def test_every_program_explains_itself(self):
        for command in ((SOLVE,), (VALIDATE,), (BENCH,), (BENCH, "run"), (BENCH, "compare")):
            self.assertIn("Examples:", self.call(*command, "--help").stdout)
            self.assertRegex(self.call(*command, "--version").stdout, r"^csym-\w+ \d+\.\d+")
            self.call(*command, "--bogus", status=2, says="unknown option '--bogus'")
