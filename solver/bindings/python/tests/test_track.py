import subprocess
import sys
from pathlib import Path

import csym
import mpmath
import numpy
import pytest
import scipy.sparse
from numpy.testing import assert_allclose

EXAMPLE = Path(__file__).resolve().parents[4] / "examples" / "resonance.py"


def test_the_example_finds_the_resonance(tmp_path):
    done = subprocess.run([sys.executable, EXAMPLE], cwd=tmp_path, stdout=-1, text=True, check=True)
    assert abs(complex(done.stdout.split("E = ")[1]) - (3.4263903101 - 0.0127744806j)) < 2e-10
    assert (tmp_path / "resonance.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("n", [12, 220])
def test_a_state_is_followed_past_many_others(n, symmetric):
    q = numpy.linalg.qr(symmetric(n).real)[0]
    levels = numpy.linspace(0.5, 9.5, 4) - 0.1j
    scale = numpy.linspace(1, 2, n)

    def pencil(level):
        a = q @ numpy.diag([level, *range(1, n)]) @ q.T
        return scale[:, None] * a * scale, numpy.diag(scale**2)

    path = csym.track(map(pencil, levels), near=[0.5, 0.5])
    assert_allclose(path.values, numpy.transpose([levels, numpy.ones(4)]))
    assert_allclose(path.vectors, numpy.broadcast_to(path.vectors[0], (4, n, 2)), atol=1e-10)
    assert_allclose(path.overlap, 1)
    assert not path.doubtful.any()


@pytest.mark.parametrize("n, states", [(30, 30), (150, 150), (150, 7), (330, 3)])
def test_many_crossing_states_keep_their_columns_and_signs(n, states, symmetric):
    q = numpy.linalg.qr(symmetric(n).real)[0]
    first, slopes = numpy.arange(n) - 0.1j, 1.3 * numpy.cos(numpy.arange(n)) + 0.01j
    levels = [first + t * slopes for t in range(4)]
    path = csym.track((q * level @ q.T for level in levels), near=first[:states])
    assert_allclose(path.values, numpy.array(levels)[:, :states], atol=1e-10)
    assert_allclose(path.vectors, numpy.broadcast_to(path.vectors[0], (4, n, states)), atol=1e-8)
    assert_allclose(abs((path.vectors[0] * q[:, :states]).sum(axis=0)), 1)
    assert_allclose(path.overlap, 1)


def test_a_circle_round_an_exceptional_point_exchanges_its_states():
    def circle(steps):
        for angle in numpy.linspace(0, 2 * numpy.pi, steps):
            gain = 1j + 0.3 * numpy.exp(1j * angle)
            yield [[gain, 1], [1, -gain]]

    path = csym.track(circle(40), near=[-1, 1])
    assert_allclose(path.values[-1], path.values[0, ::-1])
    with pytest.warns(csym.AccuracyWarning, match="state 0 at matrix 1"):
        path = csym.track(circle(3), near=[-1, 1])
    assert path.doubtful.tolist() == [[False, False], [True, True], [True, True]]


@pytest.mark.parametrize(
    "count, steps", [(11, "matrices 5 to 6"), (10, "matrix 5"), (200, "matrix 100")]
)
def test_an_exceptional_point_is_named_with_its_steps(count, steps):
    with pytest.warns(csym.AccuracyWarning, match=f"{steps} the path meets an except") as caught:
        csym.track(([[1j * g, 1], [1, -1j * g]] for g in numpy.linspace(0.5, 1.5, count)), near=-1)
    assert "shorter" not in str(caught[0].message)


def test_a_long_step_over_an_avoided_crossing_asks_for_shorter_ones():
    with pytest.warns(csym.AccuracyWarning, match="shorter steps up to matrix 1$") as caught:
        csym.track(([[t, 1], [1, -t]] for t in (-1, 1)), near=-1)
    assert "exceptional" not in str(caught[0].message)


def test_sparse_matrices_and_digits():
    chains = [scipy.sparse.diags([1, t * numpy.arange(300.0), 1], [-1, 0, 1]) for t in (2, 2.1)]
    assert_allclose(csym.track(chains, 0).values[1], csym.eigvals(chains[1], count=1))
    path = csym.track([[[t, 1], [1, -t]] for t in (0.9, 1)], 1, digits=40)
    with mpmath.workdps(50):
        assert abs(path.values[1, 0] - mpmath.sqrt(2)) < 1e-39


def test_wrong_sequences_are_named():
    for matrices, near, cause in (
        ([], 0, "no matrix"),
        ([[[1]], numpy.eye(2)], 0, "order 2 follows"),
        ([[[1]]], [0, 1], "from 1 to 1 states"),
        (numpy.eye(2), 0, "sequence of matrices"),
    ):
        with pytest.raises(ValueError, match=cause):
            csym.track(matrices, near)


def avoided(t):
    return [[t, 1e-2], [1e-2, -t]]


def test_a_function_gets_short_steps_only_where_it_needs_them():
    path = csym.track(avoided, over=(-1, 0.9), derivative=[[1, 0], [0, -1]])
    t, steps = path.parameters, numpy.diff(path.parameters)
    assert (t[0], t[-1]) == (-1, 0.9) and len(t) < 80 and steps.max() > 20 * steps.min()
    root = numpy.hypot(t, 1e-2)[:, None] * [-1, 1]
    assert numpy.allclose(path.values, root) and numpy.allclose(path.derivatives, t[:, None] / root)
    found = path.stationary(1)
    assert abs(found.parameter) < 1e-4 and abs(found.value - 1e-2) < 1e-6


def test_steps_end_at_an_exceptional_point():
    with pytest.warns(csym.AccuracyWarning, match="exceptional"):
        path = csym.track(lambda g: [[1j * g, 1], [1, -1j * g]], over=(0, 2.1))
    assert len(path.parameters) < 200


@pytest.mark.parametrize("digits", [None, 25])
def test_the_derivative_of_a_pencil_and_a_logarithmic_stationary_point(digits):
    over = numpy.geomspace(0.1, 30, 25)
    pencils = [([[t * t + 4]], [[t]]) for t in over]  # w = t + 4 / t
    path = csym.track(pencils, over=over, derivative=lambda t: ([[2 * t]], [[1]]), digits=digits)
    assert numpy.allclose(path.derivatives[:, 0].astype(complex), 1 - 4 / over**2)
    assert numpy.allclose(path.stationary(logarithmic=True)[:2], [2, 4], rtol=1e-3)


def test_faults_of_a_sweep_are_named():
    with pytest.warns(csym.AccuracyWarning, match="sweep further"):
        csym.track(avoided, 1, over=(1, 2)).stationary()
    for arguments, cause in [
        ({"matrices": avoided}, "needs over"),
        ({"matrices": [avoided(1)], "over": (0, 1)}, "more parameters"),
        ({"matrices": [avoided(1)] * 2, "over": [0]}, "fewer parameters"),
        ({"matrices": [avoided(1)], "derivative": [[1]]}, "derivative has shape"),
    ]:
        with pytest.raises(ValueError, match=cause):
            csym.track(**arguments)
