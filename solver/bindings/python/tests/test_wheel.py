from pathlib import Path

import csym
import pytest


def test_each_library_in_the_wheel_has_its_notice():
    package = Path(csym.__file__).parent
    carried = [path.name.split("-")[0] for path in package.parent.glob("csym.libs/*")]
    if not carried:
        pytest.skip("this is not the wheel")
    index = [line.split(": ") for line in (package / "licenses/index.txt").read_text().splitlines()]
    for name in (*carried, "libopenblas"):
        owner = next(owner for library, owner in index if library.startswith(name))
        assert any(path.stat().st_size > 500 for path in (package / "licenses" / owner).iterdir())


def test_mumps_comes_with_its_notice():
    package = Path(csym.__file__).parent
    has_mumps = b"ZMUMPS" in next(package.glob("libcsym_python*")).read_bytes()
    assert (package / "NOTICE-MUMPS.txt").exists() == has_mumps
