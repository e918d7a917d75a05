"""The installed package, used from outside the checkout."""
import os
import platform
import re
import shutil
import sys
import unittest
from pathlib import Path

import numpy
from support import BUILD, DIMER, QUICK, ROOT, SOLVE, Case, parse, symmetric, tool

EXAMPLES = ROOT / "examples"
ANSWER = "-0.800000 0.800000\n"
CACHE = (BUILD / "CMakeCache.txt").read_text()
ON_CONDA = (Path(shutil.which(tool("cc"))).parents[1] / "conda-meta").is_dir()
EXPORTS = (
    "build_info csyev csyevx dual_vectors mpsyev mpsyevx problem_fault qsyev qsyevx solve "
    "status_message version workspace_create workspace_destroy zsbev zsyev zsyevx zsygv"
).split()


class Package(Case):
    def install(self):
        self.call("cmake", "--install", BUILD, "--prefix", Path("first").resolve())
        prefix = Path("first").rename("moved").resolve()
        return prefix, next(prefix.rglob("libcsym.so")).parent

    def assert_programs_work(self, prefix):
        self.assertEqual(len(parse(self.call(prefix / "bin/csym-solve", DIMER).stdout)), 2)
        self.assertIn("0 failed", self.call(prefix / "bin/csym-validate", DIMER).stdout)
        example = prefix / "share/doc/csym/examples/dimer.mtx"
        self.call(prefix / "bin/csym-bench", "run", example, *QUICK, "--csv", "run.csv")
        self.assertEqual(len(self.rows("run.csv")), 8)
        self.call(prefix / "bin/csym-results", "report", "run.csv")
        self.assertIn("dimer.mtx", Path("report.html").read_text())
        self.call(
            prefix / "bin/csym-bench",
            "compare",
            prefix,
            BUILD,
            DIMER,
            "--method",
            "fast",
            "--threshold",
            400,
        )

    def test_the_programs_and_the_exports(self):
        prefix, lib = self.install()
        self.assert_programs_work(prefix)
        exported = self.call(tool("nm"), "-D", "--defined-only", "-j", lib / "libcsym.so").stdout
        self.assertEqual(sorted(exported.split()), [f"csym_{name}" for name in EXPORTS])
        dynamic = self.call(tool("readelf"), "-d", lib / "libcsym.so").stdout
        self.assertIn("soname: [libcsym.so.1]", dynamic)
        self.assertNotRegex(dynamic, r"benchmark|hwloc|flint|stdc\+\+|csv")
        imported = self.call(tool("nm"), "-D", "--undefined-only", "-j", lib / "libcsym.so").stdout
        self.assertNotRegex(
            imported, r"(?m)^_*(abort|exit|assert_fail|puts|f?printf(_chk)?|fwrite)(@|$)"
        )

    def test_mumps_is_private_and_brings_its_notice(self):
        prefix, lib = self.install()
        for library in (lib / "libcsym.so", BUILD / "lib/libcsym_python.so"):
            self.assertNotRegex(self.call(tool("readelf"), "-d", library).stdout, "mumps|mpiseq")
        names = self.call(tool("nm"), "-g", "-j", lib / "libcsym.a").stdout
        self.assertNotRegex(names, r"(?im)^(mpi_|z?mumps_)")
        notice = prefix / "share/doc/csym/NOTICE-MUMPS.txt"
        has_archives = "CSYM_MUMPS:BOOL=ON" in CACHE and "libzmumps_seq.a" in CACHE
        self.assertEqual((notice.exists(), "csy_zmumps_c" in names), (has_archives, has_archives))
        if notice.exists():
            self.assertRegex(notice.read_text(), r"(?s)MUMPS 5\.\d.*CeCILL-C.*Article 5")

    def test_a_module_takes_no_blas_from_its_host(self):
        module = BUILD / "lib/libcsym_python.so"
        wanted = self.call(tool("nm"), "-D", "--undefined-only", "-j", module).stdout
        self.assertNotRegex(wanted, "zgemm|ztrsm|LAPACKE")

    def test_a_mumps_that_cannot_be_made_private_is_refused_with_the_reason(self):
        Path("zmumps_c.h").touch()
        Path("other.a").write_text("not an archive")
        found = (
            f"-DCSYM_MUMPS_{name}={Path(value).resolve()}"
            for name, value in dict(
                INCLUDE_DIR=".", LIBRARY="other.a", LICENSE="zmumps_c.h", zmumps="other.a"
            ).items()
        )
        done = self.call("cmake", "-S", ROOT, "-B", "b", "-DCSYM_HARNESS=OFF", *found)
        self.assertRegex(done.stdout, "No sparse factorization, which needs MUMPS: .*archives")

    @unittest.skipUnless(platform.machine() == "x86_64", "the registers' names are x86's")
    def test_the_papers_loops_run_on_the_width_that_is_asked_for(self):
        for precision in ("single", "double"):
            for width, widest in (("", "x"), ("avx2_", "y"), ("avx512_", "z")):
                function = f"--disassemble=csy_{precision}_{width}reflect_rows"
                code = self.call(tool("objdump"), function, BUILD / "lib/libcsym.so").stdout
                self.assertEqual(max(re.findall(r"%([xyz])mm", code)), widest, function)
        if " avx2 " not in Path("/proc/cpuinfo").read_text():
            return
        numpy.save("a.npy", symmetric(30))
        command = (SOLVE, "a.npy", "--method", "textbook", "--kernels")
        # Only the wider code has fused products, so the roundings show which has run.
        self.assertNotEqual(*(self.call(*command, width).stdout for width in ("baseline", "avx2")))

    def test_each_language_with_pkg_config(self):
        prefix, lib = self.install()
        flags = self.call(
            "pkg-config",
            "--cflags",
            "--libs",
            "csym",
            env={"PKG_CONFIG_PATH": str(lib / "pkgconfig")},
        ).stdout.split()
        builds = {
            "": (tool("cc"), EXAMPLES / "eigenvalues.c"),
            "condition 1.25\n": (tool("c++"), EXAMPLES / "eigenvalues.cpp"),
            "condition 1.25 in 53 bits\n": (
                tool("gfortran"),
                prefix / "include/csym/csym.f90",
                EXAMPLES / "eigenvalues.f90",
            ),
        }
        for rest, command in builds.items():
            self.call(
                *command,
                "-Wall",
                "-Wextra",
                "-Werror",
                *flags,
                f"-Wl,-rpath,{lib}",
                "-o",
                "example",
            )
            self.assertEqual(self.call("./example").stdout, ANSWER + rest)
        module = prefix / "include/csym/csym.f90"
        drivers = ROOT / "solver/bindings/fortran/tests/test_drivers.f90"
        strict = (tool("gfortran"), "-Wall", "-Werror")
        self.call(*strict, module, drivers, *flags, f"-Wl,-rpath,{lib}")
        problem, report = self.call("./a.out").stdout.split()
        sizes = f"sizeof(csym_problem) == {problem} && sizeof(csym_report) == {report}"
        Path("sizes.c").write_text(f'#include <csym/csym.h>\n_Static_assert({sizes}, "");\n')
        self.call(tool("cc"), "-c", "sizes.c", *flags)

    @unittest.skipIf(ON_CONDA, "conda-forge has no static MPC")
    def test_a_static_program_links_with_pkg_config(self):
        _, lib = self.install()
        words = ("pkg-config", "--static", "--cflags", "--libs", "csym")
        flags = self.call(*words, env={"PKG_CONFIG_PATH": str(lib / "pkgconfig")}).stdout.split()
        self.call(tool("cc"), "-static", EXAMPLES / "eigenvalues.c", *flags)
        self.assertEqual(self.call("./a.out").stdout, ANSWER)

    def test_beside_an_openblas_with_threads_of_its_own(self):
        others = sorted(BUILD.glob("other-blas/usr/lib/*/openblas-pthread/libopenblas.so.0"))
        if not others or len(os.sched_getaffinity(0)) < 2:
            self.skipTest("needs the BLAS that scripts/test.sh unpacks, and two cores")
        two = {"OMP_NUM_THREADS": "2", "OPENBLAS_NUM_THREADS": "2"}
        script = (sys.executable, Path(__file__).with_name("count_threads.py"))
        # Installed, it would also bring the two libraries that LAPACKE asks for.
        family = [others[0], *(others[0].with_name(f"lib{k}.so.3") for k in ("blas", "lapack"))]
        for first in (family, []):
            done = self.call(*script, *first, BUILD / "lib/libcsym.so", env=two)
            self.assertEqual(done.stdout.split(), ["0", "2"], first)

    def test_find_package(self):
        prefix, _ = self.install()
        self.call(
            "cmake", "-S", EXAMPLES / "find_package", "-B", "b", f"-DCMAKE_PREFIX_PATH={prefix}"
        )
        self.call("cmake", "--build", "b")
        self.assertEqual(
            self.call("b/eigenvalues").stdout + self.call("b/eigenvalues_static").stdout, 2 * ANSWER
        )

    def test_fetch_content_needs_no_cxx_compiler(self):
        for part in ("solver", "cmake"):
            shutil.copytree(ROOT / part, f"origin/{part}")
        shutil.copy(ROOT / "CMakeLists.txt", "origin")
        git = (
            "git",
            "-C",
            "origin",
            "-c",
            "user.name=test",
            "-c",
            "user.email=test@example.invalid",
        )
        for step in (
            ("init", "-b", "main"),
            ("add", "."),
            ("commit", "--no-gpg-sign", "-m", "Copy"),
        ):
            self.call(*git, *step)
        self.call(
            "cmake",
            "-S",
            EXAMPLES / "fetch_content",
            "-B",
            "b",
            f"-DCSYM_URL={Path('origin').resolve().as_uri()}",
            "-DCMAKE_BUILD_TYPE=Debug",
            env={"CXX": "/no/such/compiler"},
        )
        self.call("cmake", "--build", "b", "--parallel", 2)
        self.assertEqual(self.call("b/eigenvalues").stdout, ANSWER)

    def test_the_debian_package(self):
        if ON_CONDA or not shutil.which("dpkg-shlibdeps"):
            self.skipTest("not a Debian system")
        self.call("cpack", "--config", BUILD / "CPackConfig.cmake")
        package = next(Path().glob("csym_*.deb"))
        self.assertIn(
            "libopenblas0-openmp", self.call("dpkg-deb", "--field", package, "Depends").stdout
        )
        self.call("dpkg-deb", "--extract", package, "unpacked")
        self.assert_programs_work(Path("unpacked/usr").resolve())
