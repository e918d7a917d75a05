"""A lone small matrix takes a shorter way than a stack, and must come to the same."""

import os
import subprocess
import sys

import csym
import numpy
import pytest
from numpy.testing import assert_array_equal


@pytest.mark.parametrize("kind", "dDfFl")
@pytest.mark.parametrize("n, with_b", [(1, False), (2, False), (7, False), (7, True), (40, False)])
def test_a_lone_matrix_gives_the_results_of_a_stack(kind, n, with_b, symmetric):
    given = 9 * symmetric(n), symmetric(n) + 20 * numpy.eye(n)
    matrices = [(m if kind in "DF" else m.real).astype(kind) for m in given[: 1 + with_b]]
    if kind != "l":
        matrices[0][0, -1] *= 1 + 4 * numpy.finfo(kind).eps
    copies = [m.copy() for m in matrices]
    lone, stack = csym.solve(*matrices), csym.solve(*(m[None] for m in matrices))
    for name in ("values", "vectors", "condition", "error"):
        assert getattr(lone, name).dtype == getattr(stack, name).dtype
        assert_array_equal(getattr(lone, name), getattr(stack, name)[0])
    assert lone.report["route"] == stack.report["route"][0]
    backwards = (m[::-1, ::-1].copy()[::-1, ::-1] for m in matrices)
    assert_array_equal(csym.eig(*backwards)[0], lone.values)
    assert_array_equal(matrices, copies)


@pytest.mark.parametrize("place", [(0, 0), (0, 2), (2, 0)])
@pytest.mark.parametrize("fault", [numpy.nan, numpy.inf, complex(0, numpy.inf)])
def test_a_fault_in_either_triangle_is_named(place, fault, symmetric):
    good, bad = symmetric(3), symmetric(3)
    bad[place] = fault
    with pytest.raises(ValueError, match="a is not finite"):
        csym.eig(bad)
    with pytest.raises(ValueError, match="b is not finite"):
        csym.eig(good, bad)


def test_entries_may_differ_by_rounding_alone():
    for matrix in ([[1, 1 + 1e-13], [1, 1]], [[1, 1e-13j], [0, 1]], [[10**17, 1], [2, 1]]):
        with pytest.raises(ValueError, match="not symmetric"):
            csym.eigvals(matrix)


def test_the_environment_chooses_the_kernels_of_both_ways():
    code = "import csym; print(*(csym.solve(a).report['kernels'] for a in ([[1]], [[[1]]])))"

    def run(name):
        env = {**os.environ, "CSYM_KERNELS": name}
        return subprocess.run([sys.executable, "-c", code], env=env, capture_output=True, text=True)

    assert run("baseline").stdout == "baseline ['baseline']\n"
    assert "CSYM_KERNELS is 'wide', and this processor allows" in run("wide").stderr
