"""Sparse files and disks, in the three programs."""
import resource

import numpy
import scipy.io
import scipy.sparse
from support import BENCH, BUILD, DIMER, SOLVE, VALIDATE, Case, parse

HAS_MUMPS = b"zmumps_c" in (BUILD / "lib/libcsym.a").read_bytes()
LOSS = 1 - 0.125j


def drum(side, dimensions=2):
    line = a = scipy.sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(side, side))
    for _ in range(dimensions - 1):
        a = scipy.sparse.kronsum(a, line)
    return (a * LOSS).tocsr()


def level(side, *numbers):
    return LOSS * sum(2 - 2 * numpy.cos(numpy.pi * k / (side + 1)) for k in numbers)


def values(done):
    return numpy.array([complex(float(r["real"]), float(r["imag"])) for r in parse(done.stdout)])


class Sparse(Case):
    def test_each_sparse_format_stays_sparse(self):
        a = drum(40)
        scipy.io.mmwrite("half.mtx", a, symmetry="symmetric")
        scipy.io.mmwrite("whole.mtx", a, symmetry="general")
        scipy.sparse.save_npz("a.npz", a)
        scipy.io.savemat("a.mat", {"a": a})
        for name in ("half.mtx", "whole.mtx", "a.npz", "a.mat"):
            says = "path: sparse+krylov" if HAS_MUMPS else "no MUMPS"
            done = self.call(SOLVE, name, "--count", 3, "--report", "--vectors", "x.mtx", says=says)
            w, x = values(done), scipy.io.mmread("x.mtx")
            exact = [level(40, 1, 1), level(40, 1, 2), level(40, 1, 2)]
            self.assertLess(max(abs(w - exact).max(), abs(a @ x - x * w).max()), 1e-13)

    def test_far_entries_are_checked_like_any_other(self):
        banner = "%%MatrixMarket matrix coordinate real general\n900 900 2\n"
        for entries, cause in (("800 1 1\n1 800 2", "(800, 1)"), ("9 1 1\n9 1 1", "duplicate")):
            self.call(SOLVE, "-", "--count", 1, input=banner + entries, status=2, says=cause)

    def test_all_values_of_a_shuffled_chain_need_no_dense_matrix(self):
        order = numpy.random.default_rng(1).permutation(700)
        scipy.io.mmwrite("a.mtx", drum(700, 1)[order][:, order])
        w = values(self.call(SOLVE, "a.mtx", "--report", says="path: banded"))
        self.assertLess(abs(w - level(700, numpy.arange(1, 701))).max(), 1e-13)

    def test_a_problem_that_is_too_large_names_what_it_lacks(self):
        scipy.sparse.save_npz("a.npz", drum(70, 3), compressed=False)

        def limit():
            resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))

        says = "factors and vectors need about" if HAS_MUMPS else "install libmumps-seq-dev"
        options = {"preexec_fn": limit} if HAS_MUMPS else {}
        if "fsanitize" not in (BUILD / "CMakeCache.txt").read_text():
            self.call(SOLVE, "a.npz", "--count", 2, status=3, says=says, **options)

    def test_disks(self):
        scipy.io.mmwrite("a.mtx", drum(40))
        w = values(self.call(SOLVE, "a.mtx", "--within", 0.04, "--vectors", "x.mtx"))
        self.assertEqual((len(w), scipy.io.mmread("x.mtx").shape), (3, (1600, 3)))
        for digits in (("--digits", 30), ("--precision", "single")):
            done = self.call(SOLVE, DIMER, "--near", 1, "--within", 0.5, *digits, "--vectors", "x")
            self.assertAlmostEqual(values(done).item(), 0.8, 6)
            done = self.call(SOLVE, DIMER, "--near", 9, "--within", 1, *digits, "--vectors", "x")
            self.assertEqual(done.stdout, "index,real,imag,condition,error_estimate\n")
        self.assertEqual(len(values(self.call(SOLVE, DIMER, "--within", 0.8, says="edge"))), 2)
        self.call(SOLVE, DIMER, "--within", 0, status=2, says="within")
        self.call(SOLVE, DIMER, "--within", 1, "--count", 1, status=2, says="no --count")

    def test_the_harness_judges_and_races_a_sparse_pencil(self):
        order = numpy.random.default_rng(1).permutation(216)
        scipy.io.mmwrite("a.mtx", drum(6, 3)[order][:, order] + scipy.sparse.eye(216, k=0))
        scipy.io.mmwrite("b.mtx", scipy.sparse.diags(numpy.linspace(1, 2, 216)))
        case = ("a.mtx", "--overlap", "b.mtx", "--count", 3, "--method", "accurate")
        self.call(VALIDATE, *case, "--precision", "single,double", "--csv", "v.csv")
        self.call(BENCH, "run", *case, "--baseline", "arpack", "--rounds", 1, "--csv", "r.csv")
        with open("r.csv") as file:
            rows = parse(file.read())
        self.assertEqual({row["solver"] for row in rows}, {"accurate", "arpack"})
        self.assertTrue(all(float(row["residual"]) < 1e3 for row in rows))
        self.call(BENCH, "compare", BUILD, BUILD, *case, "--jobs", "vectors", "--threshold", 99)
