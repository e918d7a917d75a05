"""The files of PETSc, and of the Harwell-Boeing and Rutherford-Boeing collections."""

import gzip
from pathlib import Path

import numpy
import scipy.io
import scipy.sparse
from support import SOLVE, Case, parse

H = numpy.array([[1.5 + 2j, 0.25 - 1j, 0], [0.25 - 1j, -3 + 0.5j, 4.125j], [0, 4.125j, 2]])
LOWER = [part for z in (H[0, 0], H[1, 0], H[1, 1], H[2, 1], H[2, 2]) for part in (z.real, z.imag)]


def petsc(a, integer=">i4", dense=False):
    values = (a if dense else a[a != 0]).astype(">c16" if numpy.iscomplexobj(a) else ">f8")
    pattern = [-1] if dense else [values.size, *(a != 0).sum(1), *a.nonzero()[1]]
    return numpy.array([1211216, *a.shape, *pattern], integer).tobytes() + values.tobytes()


def boeing(
    values,
    form="(5E16.8)",
    kind="CSA",
    sizes=(3, 3, 5, 0),
    pattern="1356\n12233",
    counts=(4, 1, 1, 2),
    extra="",
):
    counts, sizes = ("".join(f"{k:14}" for k in numbers) for numbers in (counts, sizes))
    formats = f"{'(80I1)':16}{'(80I1)':16}{form:20}"
    return f"{'A title':72}KEY\n{counts}\n{kind:14}{sizes}\n{formats}\n{extra}{pattern}\n{values}"


def cards(words, per_line=5):
    return "".join("".join(words[k:][:per_line]) + "\n" for k in range(0, len(words), per_line))


USUAL = cards([f"{x:16.8E}" for x in LOWER])


class SparseFiles(Case):
    def solve(self, content, *options, **expected):
        Path("a").write_bytes(content if isinstance(content, bytes) else content.encode())
        return self.call(SOLVE, "a", *options, **expected)

    def assert_holds(self, content, a, *options, says=""):
        done = self.solve(content, *options, says=says)
        found = [complex(float(row["real"]), float(row["imag"])) for row in parse(done.stdout)]
        numpy.testing.assert_allclose(found, numpy.sort(numpy.linalg.eigvals(a)), atol=1e-12)
        self.assertEqual(bool(done.stderr), bool(says), done.stderr)

    def test_petsc_real_and_complex_with_either_index(self):
        for a in (H, H.real):
            for integer in (">i4", ">i8"):
                for dense in (False, True):
                    self.assert_holds(petsc(a, integer, dense), a)
        self.assert_holds(gzip.compress(petsc(H)), H)

    def test_petsc_objects_one_after_the_other(self):
        vector = numpy.array([1211214, 3], ">i4").tobytes() + H[0].astype(">c16").tobytes()
        self.assert_holds(vector + petsc(H) + vector, H)
        both = petsc(H) + vector + petsc(2 * H)
        self.assert_holds(both, 2 * H, "--variable", 2)
        self.solve(both, status=2, says="--variable")
        self.solve(vector, status=2, says="only vectors")

    def test_a_damaged_petsc_file(self):
        whole = petsc(H)
        for cut in (10, 20, 60, len(whole) - 8):
            self.solve(whole[:cut], status=2, says="cut off")
        self.solve(whole[:19] + b"\1" + whole[20:], status=2, says="do not add up")
        self.solve(whole[:31] + b"\7" + whole[32:], status=2, says="lies outside")

    def test_fortran_formats_as_they_are_written(self):
        for form, words, per_line in (
            ("(5E16.8)", [f"{x:16.8E}" for x in LOWER], 5),
            ("(1P,4D10.3)", [f"{x:10.3E}".replace("E", "D") for x in LOWER], 4),  # fields touch
            ("(1p3e12.4e3)", [f"{x:12.4e}".replace("e", "") for x in LOWER], 3),  # no letter
            ("(2(1X,2F7.3))", [" " * (1 - k % 2) + f"{x:7.3f}" for k, x in enumerate(LOWER)], 4),
            ("(1P5F8.2)", [f"{10 * x:8.2f}" for x in LOWER], 5),  # a scale without an exponent
            ("(5E25.16)", [f" {float(x)}" for x in LOWER], 5),  # the widths are not kept
        ):
            for kind in ("CSA", "csa"):
                self.assert_holds(boeing(cards(words, per_line), form, kind), H)
        self.assert_holds(boeing(USUAL[:-1]), H)
        implied = cards([f"{round(1000 * x):6}" for x in LOWER])
        self.assert_holds(boeing(implied, "(5F6.3)"), H, says="has no point")

    def test_boeing_types(self):
        self.assert_holds(boeing(cards([f"{x:16.8E}" for x in LOWER[::2]]), kind="RSA"), H.real)
        self.assert_holds(boeing("", "", "PSA"), 1.0 * (H != 0))
        vectors = dict(counts=(6, 1, 1, 2, 2), extra=f"{'F':14}{1:14}{0:14}\n")
        self.assert_holds(boeing(USUAL + USUAL, **vectors), H)
        self.solve(boeing(USUAL.replace("2.0", "0.0"), kind="CHA"), status=2, says="Hermitian")
        self.solve(boeing("", "", "QSA"), status=2, says="another file")
        scipy.io.hb_write("a.rua", scipy.sparse.csc_matrix(H.imag / 3))
        self.assert_holds(Path("a.rua").read_bytes(), H.imag / 3)

    def test_elements_add_up(self):
        values = cards([f"{x:16.8E}" for x in (1, 2, 3, 4, 5, 6)])
        text = boeing(values, kind="RSE", sizes=(3, 2, 4, 6), pattern="135\n1232")
        self.assert_holds(text, numpy.array([[1, 2, 0], [2, 9, 5], [0, 5, 4]]))

    def test_every_digit_of_a_boeing_file_is_kept(self):
        text = boeing("0." + "3" * 50 + "D+00\n", "(D56.50)", "RSA", (1, 1, 1, 0), "12\n1")
        self.assertIn("3." + "3" * 38, self.solve(text, "--digits", 40).stdout)

    def test_a_damaged_boeing_file(self):
        for text, cause in (
            (boeing(USUAL[:81]), "cut off"),
            (boeing(USUAL[:-6]), "cut off"),
            (boeing(USUAL, pattern="1356\n12243"), "line 6: index 4 is out of range"),
            (boeing(USUAL, pattern="1536\n12233"), "line 5: the starts must ascend"),
            (boeing(USUAL, pattern="1356\n11233"), "duplicate"),
            (boeing(USUAL, "(5A16)"), "line 4: format 3"),
            (boeing(USUAL.replace("1.5", "1.x")), "line 7: bad number"),
        ):
            self.solve(text, status=2, says=cause)
