"""Polynomials, Takagi's factorization, ends of the spectrum and dual vectors, in the programs."""
import os
from pathlib import Path

import numpy
import scipy.io
import scipy.sparse
from support import BENCH, BUILD, DIMER, SOLVE, VALIDATE, Case, parse, symmetric


def values(done):
    return numpy.array([complex(float(r["real"]), float(r["imag"])) for r in parse(done.stdout)])


class Others(Case):
    def test_a_polynomial_in_mixed_storages(self):
        terms = symmetric(9), numpy.diag(numpy.arange(9.0)), numpy.diag([0.0] + [1] * 8)
        numpy.save("k.npy", terms[0])
        scipy.io.mmwrite("c.mtx", scipy.sparse.coo_matrix(terms[1]))
        numpy.savetxt("m.txt", terms[2])
        command = SOLVE, "--polynomial", "k.npy", "c.mtx", "m.txt", "--vectors", "x.mtx"
        for options, count in [
            ((), 18),
            (("--precision", "quad"), 18),
            (("--count", 11, "--near", "1i"), 11),
            (("--within", 100), 16),
        ]:
            w, x = values(self.call(*command, *options)), scipy.io.mmread("x.mtx")
            self.assertEqual((x.shape, numpy.isinf(w).sum()), ((9, count), 2 * (count == 18)))
            misfit = sum(a @ x[:, :16] * w[:16] ** k for k, a in enumerate(terms))
            self.assertLess(abs(misfit).max(), 1e-11)

    def test_takagi(self):
        numpy.save("a.npy", symmetric(12))
        for options in ((), ("--digits", 30)):
            s = values(self.call(SOLVE, "--takagi", "a.npy", "--vectors", "u.mtx", *options))
            u = scipy.io.mmread("u.mtx")
            numpy.testing.assert_allclose(s, numpy.linalg.svd(symmetric(12))[1])
            numpy.testing.assert_allclose(u * s @ u.T, symmetric(12), atol=1e-13)

    def test_the_lowest_state(self):
        command = SOLVE, "--potential", "0,0,0.5,1i", "--basis", 100, "--count", 1, "--which", "SR"
        numpy.testing.assert_allclose(values(self.call(*command)), [0.79734260750891])

    def test_dual_vectors(self):
        Path("a.txt").write_text("-1i 0.500000000001\n0.500000000001 0\n")
        self.call(SOLVE, "a.txt", "--vectors", "x.mtx", says="index 0, 1 have unit length")
        self.call(SOLVE, "a.txt", "--dual", "y.mtx")
        x, y = map(scipy.io.mmread, ("x.mtx", "y.mtx"))
        numpy.testing.assert_allclose(x @ y.T, numpy.eye(2), atol=1e-8)

    def test_wrong_usage_is_named(self):
        numpy.save("a.npy", symmetric(3))
        for cause, command in {
            "from 2 to": (SOLVE, "--polynomial", DIMER),
            "this coefficient has order 3": (SOLVE, "--polynomial", DIMER, "a.npy"),
            "refusing to overwrite": (SOLVE, "--polynomial", DIMER, "a.npy", "--vectors", "a.npy"),
            "no --count": (SOLVE, "--takagi", DIMER, "--count", 1),
            "take no --overlap": (SOLVE, "--takagi", DIMER, "--overlap", DIMER),
            "needs --count": (SOLVE, DIMER, "--which", "SR"),
            "use SR, LR": (SOLVE, DIMER, "--count", 1, "--which", "SM"),
            "a file of its own": (SOLVE, DIMER, "--dual", "x.mtx", "--vectors", "x.mtx"),
            "use pairs, quadratic": (VALIDATE, "--kind", "cubic"),
            "no baseline": (BENCH, "run", "--kind", "takagi"),
        }.items():
            self.call(*command, status=2, says=cause)
        self.assertEqual(os.listdir(), ["a.npy"])

    def test_the_gate_takes_them(self):
        for kind in ("takagi", "quadratic"):
            command = BENCH, "compare", BUILD, BUILD, "--matrices", "lossy_beam", "--sizes", 10
            done = self.call(*command, "--kind", kind, "--jobs", "vectors", "--threshold", 1000)
            self.assertIn(kind, done.stdout)
            self.assertNotIn("not compared", done.stdout)
