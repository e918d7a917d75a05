"""The binary and compressed files that tools write, and the vectors' formats."""
import gzip
import os
import tarfile
import zipfile
from pathlib import Path

import numpy
import scipy.io
import scipy.sparse
from support import SOLVE, VALIDATE, Case, symmetric


class Files(Case):
    def setUp(self):
        super().setUp()
        self.a = symmetric(7)
        numpy.save("a.npy", self.a)
        self.answer = self.call(SOLVE, "a.npy").stdout

    def assert_gives_answer(self, name, *options):
        self.assertEqual(self.call(SOLVE, name, *options).stdout, self.answer, name)
        with open(name, "rb") as file:
            self.assertEqual(self.call(SOLVE, "-", *options, stdin=file).stdout, self.answer, name)

    def test_each_format_gives_the_same_answer(self):
        sparse = scipy.sparse.coo_matrix(self.a)
        scipy.io.mmwrite("a.mtx", sparse, precision=17)
        text = Path("a.mtx").read_bytes()
        Path("a.mtx.gz").write_bytes(gzip.compress(text[:99]) + gzip.compress(text[99:]))
        Path("a.npy.gz").write_bytes(gzip.compress(Path("a.npy").read_bytes()))
        numpy.savetxt("a.txt.gz", self.a)
        with tarfile.open("a.tar.gz", "w:gz") as archive:
            archive.add("a.npy", "a/a_b.mtx")
            archive.add("a.mtx", "a/a.mtx")
        numpy.savez("a.npz", self.a, energies=self.a[0], note="text")
        numpy.savez_compressed("packed.npz", h=self.a)
        for form in ("coo", "csr", "csc", "dia"):
            scipy.sparse.save_npz(f"{form}.npz", sparse.asformat(form))
        scipy.io.savemat("a.mat", {"n": 7, "H": self.a, "note": "text", "cell": {"x": 1}})
        scipy.io.savemat("sparse.mat", {"H": sparse}, do_compression=True)
        for name in os.listdir():
            self.assert_gives_answer(name)

    def test_a_variable_is_chosen_by_name(self):
        variables = {"H": self.a, "S": numpy.eye(7, dtype=numpy.int16), "v": numpy.ones((7, 1))}
        numpy.savez("a.npz", **variables)
        scipy.io.savemat("a.mat", variables)
        for name in ("a.npz", "a.mat"):
            self.call(SOLVE, name, status=2, says="H (7 by 7), S (7 by 7), v (7 by 1): choose")
            self.call(SOLVE, name, "--variable", "h", status=2, says="no matrix is named 'h'")
            self.call(SOLVE, name, "--variable", "v", status=2, says="not square: 7 by 1")
            self.assert_gives_answer(name, "--variable", "H")
            both = ("--variable", "H", "--overlap", name, "--overlap-variable", "S")
            self.assertIn("zggev3", self.call(VALIDATE, name, *both).stdout)
        self.call(SOLVE, "a.npy", "--variable", "H", status=2, says="has no variables")

    def test_a_cut_or_damaged_file_is_refused(self):
        numpy.savetxt("a.gz", self.a)
        numpy.savez("a.npz", self.a)
        scipy.io.savemat("a.mat", {"H": self.a})
        scipy.io.savemat("packed.mat", {"H": self.a}, do_compression=True)
        for name in ("a.gz", "a.npz", "a.mat", "packed.mat"):
            whole = Path(name).read_bytes()
            for length in (len(whole) // 2, len(whole) - 9):
                Path("bad").write_bytes(whole[:length])
                self.call(SOLVE, "bad", status=2, says="cut off")
        for name, place in (("a.gz", -6), ("a.npz", 190)):  # the checksum; the first entry
            damaged = bytearray(Path(name).read_bytes())
            damaged[place] ^= 1
            Path("bad").write_bytes(damaged)
            self.call(SOLVE, "bad", status=2, says="damaged")
        with zipfile.ZipFile("sheet.xlsx", "w") as archive:
            archive.writestr("sheet.xml", "<x/>")
        self.call(SOLVE, "sheet.xlsx", status=2, says="export the matrix as CSV")

    def test_a_compressed_file_meets_the_limits_of_a_plain_one(self):
        for cause, text in (
            ("longer than the limit", b"1" * 2**25),
            ("past the limit", b"%%MatrixMarket matrix array real general\n99999 99999\n"),
            ("past the limit", (b"0 " * 40_000 + b"\n") * 3),
        ):
            Path("a.gz").write_bytes(gzip.compress(text, 1))
            self.call(SOLVE, "a.gz", status=2, says=cause)

    def test_a_whole_array_on_one_long_line(self):
        a = numpy.diag(numpy.arange(620.0))
        Path("a.txt").write_text("".join(f"{f'({x:.16f},{0:.16f})':>54}" for x in a.flat))
        done = self.call(SOLVE, "a.txt", says="read in turn as a 620 by 620")
        self.assertEqual([float(row.split(",")[1]) for row in done.stdout.split()[1:]], [*a.sum(0)])

    def test_vectors_as_npy(self):
        for precision, says in (("single", ""), ("double", ""), ("quad", "rounded to double")):
            words = (SOLVE, "a.npy", "--count", 3, "--precision", precision, "--vectors")
            self.call(*words, "x.mtx")
            self.call(*words, "x.npy", "--vectors-format", "npy", says=says)
            x = numpy.load("x.npy")
            numpy.testing.assert_array_equal(x, scipy.io.mmread("x.mtx").astype(x.dtype))
            self.assertEqual(x.itemsize, 8 if precision == "single" else 16)
        self.call(SOLVE, "a.npy", "--vectors", "x.npy", says="gets Matrix Market")
        self.call(*words, "x", "--vectors-format", "csv", status=2, says="use mtx or npy")
