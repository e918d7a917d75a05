"""Eigenvalues and eigenvectors of complex symmetric matrices: A = A^T, and not Hermitian.

>>> import csym
>>> w, x = csym.eig([[0.6j, 1], [1, -0.6j]])
>>> w.real.round(12)
array([-0.8,  0.8])
"""
from ._library import VERSION as __version__
from ._others import polyeig, takagi
from ._outcome import AccuracyWarning, Solution, SolverError
from ._solving import eig, eigvals, solve
from ._tracking import Track, track

__all__ = [
    "AccuracyWarning",
    "Solution",
    "SolverError",
    "Track",
    "__version__",
    "eig",
    "eigvals",
    "polyeig",
    "solve",
    "takagi",
    "track",
]
