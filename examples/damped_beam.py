"""The slowest modes of a beam with a damper, from (K + w C + w^2 M) x = 0."""
import csym
import numpy
from numpy.typing import NDArray

ELEMENTS, STIFFNESS, DENSITY, DAMPER = 50, 7.3, 0.674, 5.0
STEP = 1 / ELEMENTS


def assemble(shape: list[list[int]], factor: float) -> NDArray[numpy.float64]:
    """From cubic elements, with a displacement and a slope at each node. The ends are hinged."""
    units = numpy.array([1, STEP, 1, STEP])
    element = factor * numpy.array(shape) * numpy.outer(units, units)
    whole = numpy.zeros((2 * ELEMENTS + 2, 2 * ELEMENTS + 2))
    for first in range(0, 2 * ELEMENTS, 2):
        rows = slice(first, first + 4)
        whole[rows, rows] += element
    free = numpy.delete(numpy.arange(len(whole)), [0, 2 * ELEMENTS])
    return numpy.asarray(whole[numpy.ix_(free, free)])


k = assemble(
    [[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]], STIFFNESS / STEP**3
)
m = assemble(
    [[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]],
    DENSITY * STEP / 420,
)
c = numpy.zeros_like(k)
c[ELEMENTS - 1, ELEMENTS - 1] = DAMPER  # on the displacement in the middle

found = csym.polyeig([k, c, m], count=6, full=True)
for w, error in sorted(zip(found.values, found.error), key=lambda mode: float(abs(mode[0]))):
    if w.imag > 0:
        print(f"frequency {w.imag:10.5f}, decay rate {abs(w.real):.5f}, error below {error:.0e}")
