"""The structured tree of small vessels behind each outlet (equations 2.23 to 2.26).

The tree is linear, so its exact impedance follows by recursion (Olufsen and others, 2000). The
solver carries a few poles fitted to that impedance, which cost the same at any heart rate and
time step; a convolution would need a fixed period.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import nnls
from scipy.special import jve

from driver_vitals.core.signals import Floats
from driver_vitals.simulation.arteries.wall import stiffness_dyn_cm2
from driver_vitals.simulation.parameters import VesselParameters

Complexes = NDArray[np.complexfloating]

RADIUS_EXPONENT = 2.76
LENGTH_PER_RADIUS = 50.0
SMALLEST_RADIUS_CM = 0.02
POLE_PAIRS = 7
RELOCATIONS = 6
FULL_WEIGHT_BELOW_HZ = 20.0
FITTED_HZ = np.concatenate([np.geomspace(0.01, 1, 12), np.linspace(1.25, 60, 120), [100, 200, 400]])
# A fit that gives back energy at any frequency makes the whole network ring. Damped poles cannot
# hide such a band between two of the frequencies that are checked.
LEAST_DAMPING = 0.05
CHECKED_HZ = np.geomspace(0.1, 1e6, 800)


class Outlet(NamedTuple):
    """Z(s) = direct + Σ residue / (s − pole), with each term's mirror image averaged in."""

    direct: float
    poles: Complexes
    residues: Complexes

    def impedance(self, frequencies_hz: Floats) -> Complexes:
        s = 2j * np.pi * frequencies_hz[:, None]
        terms = self.residues / (s - self.poles) + self.residues.conj() / (s - self.poles.conj())
        return self.direct + terms.sum(axis=1) / 2


def tree_impedance(
    radius_cm: float, vessels: VesselParameters, frequencies_hz: Floats
) -> Complexes:
    """Of a tree that halves the flow at each fork, with Womersley's flow in each vessel."""
    generations = 1 + int(RADIUS_EXPONENT * np.log2(radius_cm / SMALLEST_RADIUS_CM))
    radii_cm = radius_cm * 0.5 ** (np.arange(generations) / RADIUS_EXPONENT)
    s = 2j * np.pi * frequencies_hz
    impedance = np.zeros_like(s)
    for radius, stiffness in zip(
        radii_cm[::-1], stiffness_dyn_cm2(radii_cm, vessels)[::-1], strict=True
    ):
        area = np.pi * radius**2
        w = radius * np.sqrt(-s * vessels.density_g_cm3 / vessels.viscosity_poise)
        series = -s * vessels.density_g_cm3 / area * jve(0, w) / jve(2, w)
        shunt = s * 2 * area / stiffness
        propagation = np.sqrt(series * shunt)
        own, travel = series / propagation, np.tanh(propagation * LENGTH_PER_RADIUS * radius)
        load = impedance / 2
        impedance = own * (load + own * travel) / (own + load * travel)
    return impedance


@lru_cache(maxsize=64)
def tree_outlet(radius_cm: float, vessels: VesselParameters) -> Outlet:
    """Vector fitting (Gustavsen and Semlyen, 1999) of the tree's impedance, kept passive."""
    exact = tree_impedance(radius_cm, vessels, FITTED_HZ)
    s = 2j * np.pi * FITTED_HZ
    weights = 1 / np.abs(exact) / (1 + (FITTED_HZ / FULL_WEIGHT_BELOW_HZ) ** 2)
    target = _real(exact[:, None], weights)[:, 0]
    poles = 2 * np.pi * np.linspace(2, 40, POLE_PAIRS) * (-0.3 + 1j)
    for _ in range(RELOCATIONS):
        basis = _basis(s, poles)
        system = _real(np.column_stack([basis, -exact[:, None] * basis[:, 1:]]), weights)
        scale = np.linalg.norm(system, axis=0)
        fitted = np.linalg.lstsq(system / scale, target, rcond=None)[0] / scale
        poles = _relocated(poles, fitted[basis.shape[1] :])
    resistances = _basis(2j * np.pi * CHECKED_HZ, poles).real.astype(float)
    fitted = _fit_within(_real(_basis(s, poles), weights), target, resistances)
    residues = fitted[1 : 1 + len(poles)].astype(complex)
    residues[poles.imag > 0] += 1j * fitted[1 + len(poles) :]
    return Outlet(float(fitted[0]), poles, residues)


def _basis(s: Complexes, poles: Complexes) -> Complexes:
    """Columns for the direct term, the residues' real parts, and their imaginary parts."""
    term, mirror = 1 / (s[:, None] - poles), 1 / (s[:, None] - poles.conj())
    imaginary = 1j * (term - mirror)[:, poles.imag > 0]
    return np.column_stack([np.ones_like(s), (term + mirror) / 2, imaginary / 2])


def _real(columns: Complexes, weights: Floats) -> Floats:
    weighted = columns * weights[:, None]
    return np.vstack([weighted.real, weighted.imag])


def _fit_within(system: Floats, target: Floats, bounds: Floats) -> Floats:
    """Least squares under `bounds @ x >= 0`, through the dual problem."""
    orthogonal, triangle = np.linalg.qr(system)
    free = orthogonal.T @ target
    pushes = np.linalg.solve(triangle.T, bounds.T)
    pushes /= np.linalg.norm(pushes, axis=0)
    return np.linalg.solve(triangle, free + pushes @ nnls(pushes, -free)[0])


def _relocated(poles: Complexes, correction: Floats) -> Complexes:
    """The zeros of 1 + Σ correction × basis, mirrored into the stable half plane."""
    paired = np.flatnonzero(poles.imag > 0)
    partners = len(poles) + np.arange(len(paired))
    matrix = np.diag(np.concatenate([poles.real, poles.real[paired]]))
    matrix[paired, partners], matrix[partners, paired] = poles.imag[paired], -poles.imag[paired]
    matrix[: len(poles)] -= correction
    zeros = np.linalg.eigvals(matrix)
    damping = np.maximum(np.abs(zeros.real), LEAST_DAMPING * zeros.imag)
    return (-damping + 1j * zeros.imag)[zeros.imag >= 0]
