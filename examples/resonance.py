"""The resonance of V(r) = 7.5 r^2 exp(-r), as the stationary point of a theta trajectory.

Complex scaling, r -> r exp(i theta), turns a resonance into an eigenvalue. In a finite basis that
eigenvalue moves with theta, and is best where it moves least. Usage: resonance.py [PICTURE.png]
"""
import sys

import csym
import numpy
from matplotlib.figure import Figure
from numpy.typing import NDArray

POINTS, SCALE = 30, 0.12


def hamiltonian(theta: float) -> NDArray[numpy.complex128]:
    """-(1/2) d^2/dr^2 + V(r) on a Lagrange-Laguerre mesh, where V is diagonal."""
    k = numpy.arange(POINTS)
    # The mesh is the zeros of a Laguerre polynomial.
    x = numpy.linalg.eigvalsh(numpy.diag(2.0 * k + 1) + numpy.diag(k[1:], -1))
    apart = x[:, None] - x + numpy.eye(POINTS)
    signs = (-1.0) ** k
    curvature = numpy.outer(signs, signs) * (x[:, None] + x) / numpy.outer(x, x) ** 0.5 / apart**2
    numpy.fill_diagonal(curvature, (4 + (4 * POINTS + 2) * x - x**2) / (12 * x**2))
    unit = SCALE * numpy.exp(1j * theta)
    r = unit * x
    return numpy.asarray(curvature / (2 * unit**2) + numpy.diag(7.5 * r**2 * numpy.exp(-r)))


thetas = numpy.linspace(0.2, 0.9, 141)
energies = csym.track(map(hamiltonian, thetas), near=3.43 - 0.01j).values[:, 0]
speeds = abs(numpy.gradient(energies, thetas))
best = speeds.argmin()
print(f"theta = {thetas[best]:.2f}: E = {energies[best]:.10f}")

figure = Figure(figsize=(9, 3.6), constrained_layout=True)
plane, speed = figure.add_subplot(1, 2, 1), figure.add_subplot(1, 2, 2)
nearby = slice(max(best - 14, 0), best + 15)
shift = 1e12 * (energies[nearby] - energies[best])
plane.plot(shift.real, shift.imag, color="0.7", zorder=0)
figure.colorbar(plane.scatter(shift.real, shift.imag, c=thetas[nearby], s=14), label="theta")
plane.plot(0, 0, "r*", markersize=12)
plane.set(xlabel="Re (E - resonance) / 1e-12", ylabel="Im (E - resonance) / 1e-12")
plane.set_title("The trajectory near its stationary point")
speed.semilogy(thetas, speeds, ".-")
speed.plot(thetas[best], speeds[best], "r*", markersize=12)
speed.set(xlabel="theta", ylabel="|dE / d theta|", title=f"E = {energies[best]:.10f}")
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "resonance.png", dpi=110)
