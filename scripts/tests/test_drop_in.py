"""libcsym_lapack.so, under programs that were written for LAPACK."""

import shutil
import sys
from pathlib import Path

from support import BUILD, ROOT, Case, tool

SOURCES, LIBRARY = ROOT / "solver/lapack/tests", BUILD / "lib/libcsym_lapack.so"
REPORT = {"CSYM_LAPACK_REPORT": "1"}
PRELOAD = {"LD_PRELOAD": str(LIBRARY), **REPORT}
SETUP = """
import contextlib, numpy, scipy.linalg
def symmetric(n, seed=0):
    a = numpy.random.default_rng(seed).normal(size=(n, n, 2)) @ [1, 1j]
    return a + a.T
def check(a, w, x):
    size = abs(a).max()
    limit = 20 * numpy.finfo(a.dtype).eps * numpy.linalg.norm(a / size)
    assert numpy.linalg.norm(a / size @ x - x * (w / size), axis=0).max() <= limit
    assert numpy.allclose(numpy.linalg.norm(x, axis=0), 1)
"""


def report(taken, calls):
    return f"csym_lapack: {taken} of {calls} calls went to csym\n"


class DropIn(Case):
    def python(self, code, env=PRELOAD, says=""):
        return self.call(sys.executable, "-c", SETUP + code, env=env, says=says)

    def test_a_fortran_program_preloaded_or_linked_before_lapack(self):
        build = (tool("gfortran"), SOURCES / "old_program.f90")
        self.call(*build, "-llapack")
        for env, said in (({}, ""), (PRELOAD, report(4, 15)), ({"LD_PRELOAD": str(LIBRARY)}, "")):
            done = self.call("./a.out", env=env)
            self.assertEqual((done.stdout, done.stderr), ("done\n", said))
        self.call("cmake", "--install", BUILD, "--prefix", Path("first").resolve())
        lib = next(Path("first").rename("moved").resolve().rglob(LIBRARY.name)).parent
        for flag in ("-Wl,--as-needed", "-Wl,--no-as-needed"):
            self.call(*build, flag, f"-L{lib}", f"-Wl,-rpath,{lib}", "-lcsym_lapack", "-llapack")
            self.assertEqual(self.call("./a.out", env=REPORT).stderr, report(4, 15))

    def test_lapacke_from_several_threads(self):
        self.call(tool("cc"), SOURCES / "through_lapacke.c", "-pthread", "-llapacke", "-lm")
        self.assertLess(float(self.call("./a.out", env=PRELOAD, says=report(20, 40)).stdout), 1e-12)

    def test_numpy_and_scipy(self):
        code = """
for seed, n in enumerate((2, 3, 17, 120)):
    a = symmetric(n, seed)
    for m in (a, a * 1e-300, a * 1e300, a + 2e-16 * numpy.triu(a), a.astype("F")):
        check(m, *numpy.linalg.eig(m))
    for m in (a, a.astype("F")):
        w, left, right = scipy.linalg.eig(m, left=True)
        check(m, w, right)
        check(m.conj().T, w.conj(), left)
    assert numpy.allclose(numpy.sort(numpy.linalg.eigvals(a)), numpy.sort(w), atol=1e-3)
"""
        self.python(code, says=report(32, 32))

    def test_defective_and_degenerate_matrices(self):
        code = """
q = numpy.linalg.qr(symmetric(12).real)[0]
jordan = numpy.array([[1j, 1], [1, -1j]])
for a in (jordan, q @ numpy.kron(numpy.eye(6), jordan) @ q.T, numpy.ones((9, 9)) * 1j):
    check(a, *numpy.linalg.eig(a))
"""
        self.python(code, says=" of 3 calls")

    def test_any_other_matrix_gets_the_same_bits_as_from_lapack(self):
        code = """
a = symmetric(25)
late, graded = a.copy(), a * numpy.outer(*2 * [0.1 ** numpy.arange(25)])
late[23, 24] += 1e-12
graded[0, 24] *= 2
for m in (late, graded, numpy.triu(a), a + a.conj().T + numpy.triu(a), numpy.diag(a[0]), a[:1, :1]):
    print(*(part.tobytes().hex() for part in numpy.linalg.eig(m)))
"""
        done = self.python(code, says=report(0, 6))
        self.assertEqual(done.stdout, self.python(code, env={}).stdout)

    def test_a_matrix_that_is_not_finite_goes_to_lapack(self):
        code = """
for bad in (numpy.nan, numpy.inf):
    a = symmetric(2)
    a[1, 1] = bad
    with contextlib.suppress(ValueError):  # from LAPACK's XERBLA
        scipy.linalg.lapack.zgeev(a)
"""
        self.python(code, says=report(0, 2))

    def test_two_copies_do_not_call_each_other_for_ever(self):
        copy = shutil.copy(LIBRARY, Path("libcopy.so").resolve())
        code = "a = numpy.triu(symmetric(9), -1); check(a, *numpy.linalg.eig(a))"
        self.python(code, {**REPORT, "LD_PRELOAD": f"{LIBRARY} {copy}"}, report(0, 1))

    def test_it_exports_four_names_and_loads_no_library_by_itself(self):
        exported = self.call(tool("nm"), "-D", "--defined-only", "-j", LIBRARY).stdout
        self.assertEqual(exported.split(), ["cgeev_", "cgeevx_", "zgeev_", "zgeevx_"])
        self.assertNotRegex(self.call(tool("readelf"), "-d", LIBRARY).stdout, "blas|omp|libcsym.so")
