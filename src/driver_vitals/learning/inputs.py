"""From rows to the network's inputs: filters, σ normalisation and quadratic expansion.

Kaneko and others (2019), section 3.3.2.2. Departures: the derivative filter of eq. 3.13, which is
zero as printed, is the central difference that its text describes, delayed by four rows to be
causal; trailing means, spreads and the focus are ours; and inputs are held to the range seen in
training, because a quadratic says anything outside it.
"""

from dataclasses import dataclass

import numpy as np

from driver_vitals.core.signals import Floats
from driver_vitals.learning.spec import ModelSpec

VARIANCE_FLOOR = 1e-9  # of the mean square: above the rounding error of a flat stretch
_DERIVATIVE_TAPS = np.array([-1, -1, -1, 0, 0, 0, 1, 1, 1]) / 18  # oldest row first


def linear_bank(spec: ModelSpec) -> Floats:
    """The filters for a channel's level, slope and means, as (row, step, filter)."""
    slope = [_DERIVATIVE_TAPS / spec.step_s] if spec.derivative else []
    return _bank(spec, [np.ones(1), *slope, *map(_mean_taps, spec.means)])


def spread_bank(spec: ModelSpec) -> Floats:
    """The means from which the spreads follow, as (row, step, filter)."""
    return _bank(spec, [*map(_mean_taps, spec.spreads)])


def focus_of(spec: ModelSpec) -> tuple[Floats, Floats]:
    """Each channel's centre and inverse width. Zeros leave a channel as it is."""
    centre, width = np.array([spec.focus.get(name, (0, np.inf)) for name in spec.channels]).T
    return centre, 1 / width


def filtered(spec: ModelSpec, windows: Floats) -> Floats:
    """(sample, row, channel) to (sample, step, input)."""
    centre, sharpness = focus_of(spec)
    offsets = windows - centre
    rows = offsets / np.sqrt(1 + (offsets * sharpness) ** 2)
    inputs = np.tensordot(rows, linear_bank(spec), (1, 0))
    if spec.spreads:
        mean, power = (np.tensordot(x, spread_bank(spec), (1, 0)) for x in (rows, rows**2))
        # The root of the standard deviation is far less skewed than it is itself.
        spreads = np.sqrt(np.sqrt(np.maximum(power - mean**2, VARIANCE_FLOOR * power)))
        inputs = np.concatenate([inputs, spreads], axis=-1)
    return inputs.transpose(0, 2, 1, 3).reshape(len(windows), spec.window, -1)


def _mean_taps(length: int) -> Floats:
    return np.full(length, 1 / length)


def _bank(spec: ModelSpec, filters: list[Floats]) -> Floats:
    bank = np.zeros((spec.rows, spec.window, len(filters)))
    for step in range(spec.window):
        end = spec.rows - spec.window + step + 1
        for number, taps in enumerate(filters):
            bank[end - len(taps) : end, step, number] = taps
    return bank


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
