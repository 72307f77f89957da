"""From rows to the network's inputs: filters, σ normalisation and quadratic expansion.

Kaneko and others (2019), section 3.3.2.2. Departures: the derivative filter of eq. 3.13, which is
zero as printed, is the central difference that its text describes, delayed by four rows to be
causal; trailing means are ours; and inputs are held to the range seen in training, because a
quadratic says anything outside it.
"""

from dataclasses import dataclass

import numpy as np

from driver_vitals.learning.spec import ModelSpec
from driver_vitals.signals import Floats

_DERIVATIVE_TAPS = np.array([-1, -1, -1, 0, 0, 0, 1, 1, 1]) / 18  # oldest row first


def filter_bank(spec: ModelSpec) -> Floats:
    """The matrix, (step × filter, row), that turns a channel's rows into its inputs."""
    filters = [np.ones(1)]
    if spec.derivative:
        filters.append(_DERIVATIVE_TAPS / spec.step_s)
    filters += [np.full(length, 1 / length) for length in spec.means]
    bank = np.zeros((spec.window, len(filters), spec.rows))
    for step in range(spec.window):
        end = spec.rows - spec.window + step + 1
        for number, taps in enumerate(filters):
            bank[step, number, end - len(taps) : end] = taps
    return bank.reshape(-1, spec.rows)


def filtered(spec: ModelSpec, windows: Floats) -> Floats:
    """(sample, row, channel) to (sample, step, input)."""
    inputs = np.tensordot(windows, filter_bank(spec), (1, 1)).transpose(0, 2, 1)
    return inputs.reshape(len(windows), spec.window, -1)


@dataclass(frozen=True, eq=False)
class Normalisation:
    """Eq. 3.12: over all training data, each input has mean 0 and standard deviation σ."""

    low: Floats
    high: Floats
    mean: Floats
    scale: Floats

    @classmethod
    def of(cls, inputs: Floats, sigma: float) -> "Normalisation":
        flat = inputs.reshape(-1, inputs.shape[-1])
        low, high, spread = flat.min(axis=0), flat.max(axis=0), flat.std(axis=0)
        varies = ~np.isclose(low, high, rtol=1e-9, atol=1e-12)
        scale = np.divide(sigma, spread, out=np.zeros_like(spread), where=varies)
        return cls(low, high, flat.mean(axis=0), scale)

    def apply(self, inputs: Floats) -> Floats:
        return (np.clip(inputs, self.low, self.high) - self.mean) * self.scale


def term_factors(inputs: int) -> tuple[np.ndarray, np.ndarray]:
    """For each term 1, xᵢ, xᵢxⱼ (i ≤ j), the places of its two factors in (1, x₁, x₂, …)."""
    first, second = np.triu_indices(inputs + 1)
    return first, second


def expand(inputs: Floats) -> Floats:
    """The quadratic expansion: (sample, step, input) to (step, term, sample)."""
    samples, steps, count = inputs.shape
    padded = np.ones((steps, count + 1, samples))
    padded[:, 1:] = inputs.transpose(1, 2, 0)
    first, second = term_factors(count)
    return np.take(padded, first, axis=1) * np.take(padded, second, axis=1)
