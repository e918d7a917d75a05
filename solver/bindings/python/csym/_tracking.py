"""Follows eigenpairs along a sequence of matrices.

An old vector x is a sum of the new eigenvectors y. With x^T B x = y^T B y = 1, the weights
(y^T B x)^2 add up to 1. For a short step, one of them is near 1 and the others are near 0, however
far from normal the matrix is."""

from __future__ import annotations

import contextlib
import dataclasses
import itertools
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import mpmath
import numpy

from ._batch import Wanted, find_pairs
from ._digits import with_parts
from ._library import Array, Workspace
from ._matrices import as_array, choose_arithmetic, is_operator, is_sparse
from ._outcome import AccuracyWarning
from ._paths import Stationary, find_stationary, walk, waypoints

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
    parameters: one for each matrix; their numbers, unless `over` was given.
    derivatives: of the values by the parameter, if `derivative` was given.
    """

    values: Array
    vectors: Array
    condition: Array
    error: Array
    overlap: Array
    doubtful: Array
    analyses: int = 0
    parameters: Array | None = None
    derivatives: Array | None = None

    def stationary(self, state: int = 0, logarithmic: bool = False) -> Stationary:
        """Where a state's |dw / dt| is least, interpolated between the steps.

        logarithmic: takes |t dw / dt|, as for the strength of an absorber."""
        given = numpy.arange(len(self.values)) if self.parameters is None else self.parameters
        return find_stationary(given, self.values[:, state], logarithmic)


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


def _change(match: _Match) -> Array:
    return numpy.asarray(numpy.maximum(abs(match.overlap**2 - 1), match.rival**2))


def _is_doubtful(match: _Match) -> Array:
    return numpy.asarray(_change(match) > DOUBT)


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


def _is_pair(item: Any) -> bool:
    return isinstance(item, tuple) and len(item) == 2 and as_array(item[0], "a", True).ndim == 2


def _parted(item: Any) -> tuple[Any, Any]:
    return (item[0], item[1]) if _is_pair(item) else (item, None)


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
        arithmetic = choose_arithmetic(self.digits, matrix)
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

    def derivatives(self, given: Any, pairs: _Pairs) -> Array:
        """x^T (A' - w B') x / x^T B x"""
        forms = []
        for matrix in (*_parted(given), self.b):
            own = (
                None if matrix is None else as_array(matrix, "derivative", self.digits is not None)
            )
            if own is not None and tuple(own.shape) != (self.n, self.n):
                raise ValueError(f"derivative has shape {own.shape}, and a has order {self.n}")
            forms.append((self._times(own, pairs.vectors) * pairs.vectors).sum(axis=1))
        slope = forms[0] - (pairs.values * forms[1] if _is_pair(given) else 0)
        return numpy.asarray(slope / numpy.where(forms[2] == 0, numpy.nan, forms[2]))

    def begin(self, targets: Array | None) -> _Pairs:
        if targets is None:
            return self._solve(Wanted())
        if not 1 <= len(targets) <= self.n:
            raise ValueError(f"near must name from 1 to {self.n} states, not {len(targets)}")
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
    derivatives: Array | None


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


class _Sweep:
    def __init__(self, near: Any, b: Any, digits: int | None) -> None:
        self.targets = None if near is None else numpy.ravel(numpy.asarray(near, object))
        self.b, self.digits = b, digits
        self.workspace, self.analyses = Workspace(), 0

    def advance(self, item: Any, derivative: Any, last: _Row | None) -> _Row:
        a, b = _parted(item)
        if _is_pair(item) and self.b is not None:
            raise ValueError("give b with each matrix or once, not both")
        with _working_digits(self.digits):
            step = _Step(a, self.b if b is None else b, self.digits, self.workspace)
            if last:
                pairs, match = step.follow(last)
            else:
                pairs = step.begin(self.targets)
                none = numpy.zeros(len(pairs.values))
                match = _Match(none + 1 + 0j, none, none > 0)
            self.analyses += step.analyses
            slopes = None if derivative is None else step.derivatives(derivative, pairs)
            return _Row(pairs, match, step.squares(pairs.vectors), slopes)

    def along(self, matrices: Iterable[Any], over: Any, derivative: Any) -> list[tuple[Any, _Row]]:
        if callable(derivative) and over is None:
            raise ValueError("a derivative that is a function needs the parameters in `over`")
        parameters = itertools.count() if over is None else iter(numpy.ravel(over).tolist())
        steps: list[tuple[Any, _Row]] = []
        for item in matrices:
            t = next(parameters, None)
            if t is None:
                raise ValueError("over has fewer parameters than there are matrices")
            own = derivative(t) if callable(derivative) else derivative
            steps.append((t, self.advance(item, own, steps[-1][1] if steps else None)))
        if over is not None and next(parameters, None) is not None:
            raise ValueError("over has more parameters than there are matrices")
        return steps

    def freely(
        self, at: Callable[[Any], Any], over: Any, derivative: Any
    ) -> list[tuple[Any, _Row]]:
        def step(t: Any, last: _Row | None) -> _Row:
            return self.advance(at(t), derivative(t) if callable(derivative) else derivative, last)

        def change(row: _Row) -> Array:
            return _change(row.match)

        return list(walk(waypoints(over), step, change))


def track(
    matrices: Iterable[Any] | Callable[[Any], Any],
    near: Any = None,
    b: Any = None,
    *,
    digits: int | None = None,
    over: Any = None,
    derivative: Any = None,
) -> Track:
    """Follows states along a sequence of matrices, by the overlap of their vectors.

    matrices: any iterable, such as a stack or a generator, or a function of the parameter. If the
        overlap matrix changes too, give tuples (a, b).
    near: a number or a list. Each chooses the first matrix's nearest eigenvalue that is not taken.
        Without it, every state is followed.
    b: an overlap matrix that serves all of them.
    over: for a function, (start, stop) or more values to pass; csym chooses the steps between them.
        For a sequence, the parameter of each matrix.
    derivative: that of a by the parameter, or a tuple with that of b; or a function that gives it.

    If any match is doubtful, there is an AccuracyWarning, and `doubtful` says where.

    These two levels cross, so their order changes, and `track` follows the lower one upwards:

    >>> import csym, numpy
    >>> path = csym.track(([[t, 0], [0, -t]] for t in (-1, -0.3, 0.3, 1)), near=-1)
    >>> path.values[:, 0].real
    array([-1. , -0.3,  0.3,  1. ])
    """
    sweep = _Sweep(near, b, digits)
    if callable(matrices):
        steps = sweep.freely(matrices, over, derivative)
    else:
        steps = sweep.along(matrices, over, derivative)
    if not steps:
        raise ValueError("there is no matrix to follow")
    parameters, rows = numpy.array([t for t, _ in steps]), [row for _, row in steps]
    with _working_digits(digits):
        path, merged = _gathered(rows, sweep.analyses)
    slopes = None if derivative is None else with_parts(numpy.array([r.derivatives for r in rows]))
    path = dataclasses.replace(path, parameters=parameters, derivatives=slopes)
    if path.doubtful.any():
        warnings.warn(_describe_doubts(path.doubtful, merged), AccuracyWarning, stacklevel=2)
    return path
