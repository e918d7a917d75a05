"""Follows eigenpairs along a sequence of matrices.

An old vector x is a sum of the new eigenvectors y. With x^T B x = y^T B y = 1, the weights
(y^T B x)^2 add up to 1. For a short step, one of them is near 1 and the others are near 0, however
far from normal the matrix is."""

from __future__ import annotations

import contextlib
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import mpmath
import numpy

from ._batch import Wanted, find_pairs
from ._digits import with_parts
from ._library import Array, Workspace
from ._matrices import as_array, is_operator, is_sparse
from ._numbers import Native, Precise
from ._outcome import AccuracyWarning

# A match is doubtful if its weight is further than this from 1, or another's is from 0.
DOUBT = 0.25
# Across an exceptional point, the vectors turn by a complex angle whose real part is 45 degrees,
# however short the step. So two weights have a real part this near to 1/2, and the condition
# numbers are above this. Towards one they grow without bound: in one step, by over this factor.
NEAR_HALF, NOT_NORMAL, SURGE = 0.1, 1.1, 10
# Up to this condition number, a vector has x^T x = 1 in single precision too.
SURELY_NORMALIZED = 100
FIRST_CANDIDATES, MOST_CANDIDATES = 4, 64
# One solve for all pairs is quicker than a search for each state: up to this order, and from one
# state in so many rows of a dense matrix, or of one whose searches are much cheaper.
LARGEST_FULL_SOLVE, DENSE_ROWS, OTHER_ROWS = 100, 100, 10


@dataclass(frozen=True)
class Track:
    """The results of `track`. Each has a row for each matrix and a column for each state.

    values, condition, error: as in Solution.
    vectors: of shape (matrices, n, states). Each keeps the sign of the one before.
    overlap: x^T B y of each vector with the one before; near 1 after a short step.
    doubtful: True where the state may have been mistaken for another. The warning says why.
    analyses: how often a sparse pattern had to be ordered; once, if it stays the same.
    """

    values: Array
    vectors: Array
    condition: Array
    error: Array
    overlap: Array
    doubtful: Array
    analyses: int = 0


class _Pairs(NamedTuple):
    """Each array has a row for each pair."""

    values: Array
    vectors: Array
    condition: Array
    error: Array

    def take(self, chosen: Any) -> _Pairs:
        return _Pairs(*[numpy.asarray(array)[chosen] for array in self])


def _joined(parts: Iterable[_Pairs]) -> _Pairs:
    return _Pairs(*map(numpy.concatenate, zip(*parts)))


class _Match(NamedTuple):
    """How each state's last vector lies among the pairs of a step."""

    overlap: Array  # with the one that continues it
    rival: Array  # the largest size of any other overlap; infinite if no pair was free
    split: Array  # two share it equally


def _is_doubtful(match: _Match) -> Array:
    return numpy.asarray(numpy.maximum(abs(match.overlap**2 - 1), match.rival**2) > DOUBT)


def _choose(merits: Array) -> Array:
    """For each row in turn, its best column that no earlier row has."""
    best: Array = merits.argmax(axis=1)
    if len(set(best.tolist())) < len(best):
        free = numpy.ones(merits.shape[1], bool)
        for k, row in enumerate(merits):
            best[k] = numpy.where(free, row, -numpy.inf).argmax()
            free[best[k]] = False
    return best


def _match(overlaps: Array, free: Array | None = None) -> tuple[Array, _Match]:
    sizes = abs(overlaps)
    best = _choose(sizes if free is None else numpy.where(free, sizes, -1))
    places = numpy.arange(len(best)), best
    sizes[places] = 0 if free is None else numpy.where(free[best], 0, numpy.inf)
    rival = sizes.max(axis=1)
    split = rival > DOUBT
    if split.any():
        split = (abs((overlaps**2).real - 1 / 2) < NEAR_HALF).sum(axis=1) == 2
    return best, _Match(overlaps[places], rival, split)


class _Step:
    """One matrix of the sequence. Vectors are rows here."""

    def __init__(self, a: Any, b: Any, digits: int | None, workspace: Workspace) -> None:
        self.workspace = workspace
        self.a = as_array(a, "a", digits is not None)
        self.b = None if b is None else as_array(b, "b", digits is not None)
        if is_operator(self.a) or is_operator(self.b):
            raise ValueError("track needs the matrices' entries, and takes no operator")
        if self.a.ndim != 2 or (self.b is not None and self.b.ndim != 2):
            raise ValueError("track takes a sequence of matrices, each with two axes")
        self.n, self.digits = int(self.a.shape[0]), digits
        self.analyses = 0

    def _solve(self, wanted: Wanted) -> _Pairs:
        job = "accurate", True, True
        found = find_pairs(self.a, self.b, wanted, self.digits, *job, self.workspace)
        if wanted.selects:
            self.analyses += int(found.reports()["analyses"])
        return _Pairs(found.values, numpy.asarray(found.vectors).T, *found.bounds)

    def _finds_all(self, states: int) -> bool:
        rows = OTHER_ROWS if is_sparse(self.a) or self.digits else DENSE_ROWS
        return self.n <= max(LARGEST_FULL_SOLVE, rows * states)

    def _times(self, matrix: Any, x: Array) -> Array:
        if matrix is None:
            return x
        if matrix.dtype != object:  # then it has no more digits than a float
            return numpy.asarray(matrix @ x.T.astype(complex)).T
        arithmetic = Native(single=False) if self.digits is None else Precise(self.digits)
        entries = arithmetic.convert(matrix.data if is_sparse(matrix) else matrix)
        operands = arithmetic.operands(entries)
        return numpy.asarray(matrix.times(operands, x) if is_sparse(matrix) else x @ operands)

    def squares(self, x: Array) -> Array:
        return numpy.asarray((self._times(self.b, x) * x).sum(axis=1), complex)

    def _overlaps(self, old: _Pairs, found: _Pairs) -> Array:
        """Of each old x with each vector, as if x^T B x were 1 for this step's B."""
        x = old.vectors
        images = self._times(self.b, x)
        products = numpy.asarray(images @ found.vectors.T, complex)
        if self.b is not None or self.digits or old.condition.max() > SURELY_NORMALIZED:
            roots = numpy.sqrt(numpy.asarray((images * x).sum(axis=1, keepdims=True), complex))
            products /= numpy.where(roots, roots, 1)
        return products

    def _is_free(self, found: _Pairs, taken: list[_Pairs]) -> Array:
        free = numpy.ones(len(found.values), bool)
        if not taken:
            return free
        for weights in abs(self._overlaps(_joined(taken), found)) ** 2:
            if weights.max() > 1 / 2:
                free[numpy.where(free, weights, -1).argmax()] = False
        return free

    def begin(self, targets: Array) -> _Pairs:
        points = numpy.array([complex(near) for near in targets])
        if self._finds_all(len(targets)):
            found = self._solve(Wanted())
            return found.take(_choose(-abs(points[:, None] - numpy.asarray(found.values, complex))))
        taken: list[_Pairs] = []
        for near, point in zip(targets, points):
            found = self._solve(Wanted(len(taken) + 1, near))
            distances = abs(numpy.asarray(found.values, complex) - point)
            distances[~self._is_free(found, taken)] = numpy.inf
            taken.append(found.take([distances.argmin()]))
        return _joined(taken)

    def _predict(self, last: _Pairs, doubtful: bool) -> Any:
        """Rayleigh's quotient, which is right to first order in the step."""
        if self.digits or doubtful:
            return last.values[0]
        x = last.vectors
        with numpy.errstate(all="ignore"):
            quotient = (self._times(self.a, x) * x).sum() / self.squares(x)[0]
        return quotient if numpy.isfinite(quotient) else last.values[0]

    def _search(self, last: _Pairs, near: Any, taken: list[_Pairs]) -> tuple[_Pairs, _Match]:
        count = FIRST_CANDIDATES
        while True:
            found = self._solve(Wanted(min(count, self.n), near, False, last.vectors[0]))
            best, match = _match(self._overlaps(last, found), self._is_free(found, taken))
            if count >= min(MOST_CANDIDATES + len(taken), self.n) or not _is_doubtful(match)[0]:
                return found.take(best), match
            count *= FIRST_CANDIDATES

    def follow(self, last: _Row) -> tuple[_Pairs, _Match]:
        states, order = last.pairs.vectors.shape
        if order != self.n:
            raise ValueError(f"a matrix of order {self.n} follows one of order {order}")
        if self._finds_all(states):
            found = self._solve(Wanted())
            best, match = _match(self._overlaps(last.pairs, found))
            return found.take(best), match
        taken: list[_Pairs] = []
        matches = []
        for k, doubtful in enumerate(_is_doubtful(last.match) | _is_defective(last.squares)):
            own = last.pairs.take([k])
            found, match = self._search(own, self._predict(own, doubtful), taken)
            taken.append(found)
            matches.append(match)
        return _joined(taken), _Match(*map(numpy.concatenate, zip(*matches)))


class _Row(NamedTuple):
    pairs: _Pairs
    match: _Match
    squares: Array  # x^T B x


def _is_defective(squares: Array) -> Array:
    """An ill-conditioned eigenvalue's vector is not normalized, and says little about its state."""
    return numpy.asarray(abs(squares - 1) > DOUBT)


def _find_merging(condition: Array, match: _Match, defective: Array, doubtful: Array) -> Array:
    """Where a state has merged with another, at that step or since the last."""
    least, most = numpy.sort([condition[:-1], condition[1:]], axis=0)
    signs = defective[:-1] | (match.split[1:] & (most > NOT_NORMAL)) | (most > SURGE * least)
    return numpy.concatenate([defective[:1], defective[1:] | (doubtful[1:] & signs)])


def _gathered(rows: list[_Row], analyses: int) -> tuple[Track, Array]:
    """The results, and where states have merged."""
    pairs = _Pairs(*map(numpy.array, zip(*(row.pairs for row in rows))))
    match = _Match(*map(numpy.array, zip(*(row.match for row in rows))))
    defective = _is_defective(numpy.array([row.squares for row in rows]))
    doubtful = _is_doubtful(match) | defective
    turns = numpy.where(match.overlap.real < 0, -1, 1)
    numpy.negative(pairs.vectors, pairs.vectors, where=turns.cumprod(axis=0)[..., None] < 0)
    values, vectors, condition, error = (numpy.asanyarray(with_parts(array)) for array in pairs)
    overlap = turns * match.overlap
    path = Track(values, vectors.swapaxes(-2, -1), condition, error, overlap, doubtful, analyses)
    return path, _find_merging(pairs.condition.astype(float), match, defective, doubtful)


def _listed(places: Array) -> str:
    """As "matrices 3 to 5, 9"."""
    steps = numpy.flatnonzero(places.any(axis=1))
    runs = numpy.split(steps, numpy.flatnonzero(numpy.diff(steps) > 1) + 1)
    text = ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
    return f"{'matrices' if len(steps) > 1 else 'matrix'} {text}"


def _describe_doubts(doubtful: Array, merged: Array) -> str:
    place, state = numpy.argwhere(doubtful)[0]
    text = f"{doubtful.sum()} doubtful matches, the first for state {state} at matrix {place}"
    if merged.any():
        text += (
            f"; on the way to {_listed(merged)} the path meets an exceptional point or grazes one:"
            " two states merge there, and either may continue the other, so lead the path round it"
        )
    if (doubtful & ~merged).any():
        text += f"; take shorter steps up to {_listed(doubtful & ~merged)}"
    return text


def _working_digits(digits: int | None) -> Any:
    """Overlaps with an ill-conditioned B cancel many digits."""
    if digits is None:
        return contextlib.nullcontext()
    return mpmath.workdps(digits + 10)


def track(matrices: Iterable[Any], near: Any, b: Any = None, *, digits: int | None = None) -> Track:
    """Follows states along a sequence of matrices, by the overlap of their vectors.

    matrices: any iterable, such as a stack or a generator. If the overlap matrix changes too, give
        tuples (a, b).
    near: a number or a list. Each chooses the first matrix's nearest eigenvalue that is not taken.
    b: an overlap matrix that serves all of them.

    If any match is doubtful, there is an AccuracyWarning, and `doubtful` says where.

    These two levels cross, so their order changes, and `track` follows the lower one upwards:

    >>> import csym, numpy
    >>> path = csym.track(([[t, 0], [0, -t]] for t in (-1, -0.3, 0.3, 1)), near=-1)
    >>> path.values[:, 0].real
    array([-1. , -0.3,  0.3,  1. ])
    """
    targets = numpy.ravel(numpy.asarray(near, object))
    rows: list[_Row] = []
    workspace, analyses = Workspace(), 0
    for item in matrices:
        is_pair = isinstance(item, tuple) and len(item) == 2
        is_pair = is_pair and as_array(item[0], "a", True).ndim == 2
        if is_pair and b is not None:
            raise ValueError("give b with each matrix or once, not both")
        with _working_digits(digits):
            own_a, own_b = item if is_pair else (item, b)
            step = _Step(own_a, own_b, digits, workspace)
            if not 1 <= len(targets) <= step.n:
                raise ValueError(f"near must name from 1 to {step.n} states, not {len(targets)}")
            if rows:
                pairs, match = step.follow(rows[-1])
            else:
                pairs, none = step.begin(targets), numpy.zeros(len(targets))
                match = _Match(none + 1 + 0j, none, none > 0)
            rows.append(_Row(pairs, match, step.squares(pairs.vectors)))
        analyses += step.analyses
    if not rows:
        raise ValueError("there is no matrix to follow")
    with _working_digits(digits):
        path, merged = _gathered(rows, analyses)
    if path.doubtful.any():
        warnings.warn(_describe_doubts(path.doubtful, merged), AccuracyWarning, stacklevel=2)
    return path
