"""Files that are easy to misread: each gives the right matrix, or an error with safe advice."""

import struct
import zipfile
import zlib
from pathlib import Path
from unittest import mock

import h5py
import numpy
import scipy.io
import scipy.sparse
from support import BENCH, SOLVE, VALIDATE, Case, parse

H = numpy.array([[1.5 + 2j, 0.25 - 1j, 0], [0.25 - 1j, -3 + 0.5j, 4.125j], [0, 4.125j, 2]])
MAT_TYPES = {"i1": 1, "u1": 2, "i2": 3, "i4": 5, "u4": 6, "f4": 7, "f8": 9}


def sparse_mat_file(a, types, order, compress):
    """As MATLAB writes it, with each part in a type of its own."""

    def field(kind, values):
        data = numpy.asarray(values).astype(order + kind).tobytes()
        if len(data) <= 4:
            return struct.pack(order + "I", len(data) << 16 | MAT_TYPES[kind]) + data.ljust(
                4, b"\0"
            )
        return struct.pack(order + "II", MAT_TYPES[kind], len(data)) + data + bytes(-len(data) % 8)

    def element(*fields):
        data = b"".join(fields)
        data = struct.pack(order + "II", 14, len(data)) + data
        packed = zlib.compress(data)
        return struct.pack(order + "II", 15, len(packed)) + packed if compress else data

    a = scipy.sparse.csc_matrix(a)
    scalar = (field("u4", [6, 0]), field("i4", [1, 1]), field("i1", [110]), field("f8", [3]))
    head = (field("u4", [0x805, a.nnz]), field("i4", a.shape), field("i1", [72]))
    places = (field("i4", a.indices), field("i4", a.indptr))
    parts = map(field, types, (a.data.real, a.data.imag))
    header = b"MATLAB 5.0 MAT-file".ljust(124) + struct.pack(order + "HH", 256, 0x4D49)
    return header + element(*scalar) + element(*head, *places, *parts)


def listed(a, base=1, form="{} {} {z.real} {z.imag}\n"):
    return "".join(form.format(i + base, j + base, z=z) for (i, j), z in numpy.ndenumerate(a))


class AwkwardFiles(Case):
    def assert_holds(self, name, a, *options, says=""):
        done = self.call(SOLVE, name, *options, says=says)
        found = [complex(float(row["real"]), float(row["imag"])) for row in parse(done.stdout)]
        numpy.testing.assert_allclose(found, numpy.sort(numpy.linalg.eigvals(a)), atol=1e-12)
        self.assertEqual(bool(done.stderr), bool(says), done.stderr)

    def text(self, text):
        Path("a.txt").write_text(text)
        return "a.txt"

    def test_each_part_of_a_sparse_matlab_matrix_keeps_its_own_type(self):
        real, fine = numpy.array([[1, 2], [2, 3]]), numpy.array([[0.1, -0.25], [-0.25, 300.5]])
        for types, a in (
            (("u1", "f8"), real + 1j * fine),
            (("f4", "f8"), real + 1j * fine),
            (("u1", "i2"), real - 200j * real.T[::-1, ::-1]),
            (("i2", "i1"), 300 * real - 1j),
            (("f8", "u1"), fine + 1j * real),
        ):
            for order, compress in (("<", False), ("<", True), (">", False), (">", True)):
                Path("a.mat").write_bytes(sparse_mat_file(a, types, order, compress))
                self.assert_holds("a.mat", a)

    def test_an_unreadable_matrix_is_never_passed_over_in_silence(self):
        for unreadable in (H.astype(object), H.astype(str), scipy.sparse.csr_matrix(H)):
            numpy.savez("a.npz", H=unreadable, S=numpy.eye(3))
            for options in ((), ("--variable", "H")):
                done = self.call(SOLVE, "a.npz", *options, status=2, says="H is not stored as")
                self.assertIn("--variable", done.stderr)
            self.assert_holds("a.npz", numpy.eye(3), "--variable", "S")
        numpy.savez("a.npz", H=H, settings={"n": 3})
        scipy.io.savemat("a.mat", {"H": H, "settings": {"n": 3}})
        for name in ("a.npz", "a.mat"):
            self.assert_holds(name, H, says="took H, and could not look into settings")

    def test_npz_with_the_headers_of_a_large_one_or_with_any_names(self):
        with mock.patch.object(zipfile, "ZIP64_LIMIT", 10):
            numpy.savez("a.npz", v=H[0], H=H)
            numpy.savez_compressed("b.npz", v=H[0], H=H)
        numpy.savez("c.npz", H=H, format="csr", shape=[3, 3], data=[1.0])
        for name in ("a.npz", "b.npz", "c.npz"):
            self.assert_holds(name, H)

    def test_one_triangle(self):
        for name, part, other in (
            ("upper", numpy.triu(H), "lower"),
            ("lower", numpy.tril(H), "upper"),
        ):
            numpy.savetxt("a.txt", part)
            scipy.io.mmwrite("a.mtx", scipy.sparse.coo_matrix(part))
            Path("list").write_text(listed(part))
            rows = (row[k:] if name == "upper" else row[: k + 1] for k, row in enumerate(H))
            Path("ragged").write_text("\n".join(" ".join(map(str, row)) for row in rows))
            for file in ("a.txt", "a.mtx", "list", "ragged"):
                done = self.call(SOLVE, file, status=2, says=f"--triangle {name}")
                self.assertNotIn("--symmetrize", done.stderr)
                self.assert_holds(file, H, "--triangle", name)
            self.assert_holds("a.txt", H * numpy.eye(3), "--triangle", other, says="is empty")
            self.call(SOLVE, "a.txt", "--symmetrize", says="halves")
            numpy.savetxt("a.txt", numpy.where(part == H, H, numpy.nan))
            self.assert_holds("a.txt", H, "--triangle", name)
            self.call(VALIDATE, "a.txt", "--triangle", name)
            self.call(SOLVE, "a.txt", "--triangle", other, status=2, says="is not finite")
        self.call(SOLVE, "a.txt", "--triangle", "left", status=2, says="use lower or upper")

    def test_a_mean_is_advised_only_for_noise(self):
        for change, advised in ((1e-6, True), (1, False)):
            numpy.save("a.npy", H + change * numpy.eye(3, k=1))
            done = self.call(SOLVE, "a.npy", status=2, says="not symmetric")
            self.assertEqual("--symmetrize" in done.stderr, advised)

    def test_lists_of_row_column_and_value(self):
        for a in (H, H[:2, :2], H.real):
            for text in (listed(a), listed(a, 0), "i,j,value\n" + listed(a, 1, "{},{},{z}\n")):
                self.assert_holds(self.text(text), a)
        self.call(SOLVE, self.text(listed(H) + "1 1 2 0"), status=2, says="(1, 1) twice")
        self.call(SOLVE, self.text("3 3 3\n1 1 5\n2 3 1\n3 2 1"), status=2, says="banner")

    def test_matlab_literals(self):
        rows = ("1.5+2i, 0.25-1i, 0", "0.25 - 1i -3+0.5i 4.125i", "0,4.125i,2")
        for form in (
            "H = [{}; {}; {}];",
            "[{};{};{}]",
            "% model\nmodel.H=[ ... by rows\n{} % first\n{};\n{};\n];\n\n",
            "ComplexF64[{}; {}; {}]",
        ):
            self.assert_holds(self.text(form.format(*rows)), H)
        for text, cause in (
            ("H = [1 2; 2 1]';", "after its closing bracket"),
            ("H = [1 2; 2 1] * 2;", "after its closing bracket"),
            ("H = [1 2; 2 1];\nS = [1 0; 0 1];", "line 2"),
            ("H = [1 2; 2 1", "cut off"),
            ("H = [1 2 2 1];", "not square"),
        ):
            self.call(SOLVE, self.text(text), status=2, says=cause)

    def test_version_4_and_half_precision(self):
        whole = numpy.array([[2, -1], [-1, 7]])
        for a in (H, H.astype("c8"), whole.astype("i2"), scipy.sparse.coo_matrix(H)):
            scipy.io.savemat("a.mat", {"top": numpy.inf, "note": "text", "H": a}, format="4")
            self.assert_holds("a.mat", scipy.sparse.coo_matrix(a).toarray().astype(complex))
        Path("cut").write_bytes(Path("a.mat").read_bytes()[:-3])
        self.call(SOLVE, "cut", status=2, says="cut off inside H")
        header = struct.pack(">5i", 1000, 2, 2, 0, 2) + b"H\0"
        Path("a.mat").write_bytes(header + whole.astype(">f8").tobytes())
        self.assert_holds("a.mat", whole)
        half = numpy.array([[-0.1, 3e-6], [3e-6, 600]], ">f2")
        numpy.save("a.npy", half)
        self.assert_holds("a.npy", half.astype(float))

    def test_a_variable_that_was_not_asked_for_does_no_harm(self):
        matrix = "# name: H\n# type: matrix\n# rows: 2\n# columns: 2\n 2 1\n 1 2\n"
        for value in ("Inf", "NA"):
            scalar = f"# name: limit\n# type: scalar\n{value}\n\n\n"
            for text in (scalar + matrix, matrix + scalar):
                self.assert_holds(self.text(text), [[2, 1], [1, 2]])
                self.call(SOLVE, "a.txt", "--variable", "limit", status=2, says="line")

    def test_version_7_3_beside_function_handles_and_objects(self):
        def mark(variable, kind, **numbers):
            text = h5py.h5t.C_S1.copy()  # MATLAB's padding, which libmatio insists on
            text.set_size(len(kind))
            scalar = h5py.h5s.create(h5py.h5s.SCALAR)
            attribute = h5py.h5a.create(variable.id, b"MATLAB_class", text, scalar)
            attribute.write(numpy.array(kind.encode()), mtype=text)
            variable.attrs.update({f"MATLAB_{key}": value for key, value in numbers.items()})
            return variable

        def handle(parent, name):
            mark(parent.create_group(name), "function_handle", object_decode=1)

        def table(parent, name):
            reference = numpy.array([[0xDD000000, 2, 1, 1, 1, 1]], "u4")
            mark(parent.create_dataset(name, data=reference), "table", object_decode=3)

        def structure(parent, name):
            handle(mark(parent.create_group(name), "struct"), "f")

        parts, columns = [("real", "f8"), ("imag", "f8")], scipy.sparse.csc_matrix(2 * H)
        for other in (handle, table, structure):
            for name in ("A", "z"):
                with h5py.File("a.mat", "w", userblock_size=512) as file:
                    mark(file.create_dataset("H", data=H.view(parts)), "double")
                    other(file, name)
                    file.create_group("#subsystem#")
                with open("a.mat", "r+b") as file:
                    file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
                self.assert_holds("a.mat", H, says=f"could not look into {name}")
                with h5py.File("a.mat", "r+") as file:
                    group = mark(file.create_group("S"), "double", sparse=numpy.uint64(3))
                    group["ir"], group["jc"] = map(numpy.uint64, (columns.indices, columns.indptr))
                    group["data"] = columns.data.view(parts)
                with mock.patch.dict("os.environ", TMPDIR="."):
                    self.assert_holds("a.mat", 2 * H, "--variable", "S")
                self.assertEqual(list(Path().iterdir()), [Path("a.mat")])

    def test_an_empty_cell_is_named(self):
        for text in (
            "1,,3\n0,4,5\n3,5,6\n",
            "1,2,\n2,4,5\n0,5,6\n",
            "1\t\t3\n0\t4\t5\n3\t5\t6\n",
            "1;2;\n2;4;\n0;0;\n",
            "1,,3\n0,,0\n3,,6\n",
            "1\t\t3\n0\t\t0\n3\t\t6\n",
        ):
            self.call(SOLVE, self.text(text), status=2, says="empty")

    def test_the_help_names_every_format(self):
        for command in ((SOLVE,), (VALIDATE,), (BENCH, "run"), (BENCH, "compare")):
            text = self.call(*command, "--help").stdout
            for name in ("Matrix Market", ".npy", ".npz", ".mat", "Octave", "CSV", ".tar.gz"):
                self.assertIn(name, text)
            self.assertRegex(text, "Boeing, PETSc")
