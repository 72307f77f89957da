"""Fits an R-LLGMN.

Departures from Kaneko and others (2019): L-BFGS takes the steps, the weights carry a ridge penalty,
and every class weighs the same however many samples it has.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from driver_vitals.core.errors import InputError
from driver_vitals.core.settings import Settings, setting
from driver_vitals.core.signals import Floats
from driver_vitals.learning.inputs import Normalisation, expand, filtered
from driver_vitals.learning.recurrence import Labels, log_posteriors, loss_and_gradient
from driver_vitals.learning.spec import ModelSpec
from driver_vitals.learning.threshold_rule import held, recent_mean

MAX_NUMBERS = 100_000_000  # held during training, at 8 bytes each
_INITIAL_SPREAD = 0.1  # enough to tell the states and components apart
_OPTIMISER_COPIES = 30  # of the weights, kept by L-BFGS
_BATCH = 2048  # samples whose work fits the processor's cache


@dataclass(frozen=True)
class TrainingSettings(Settings):
    states: int = setting(2, "hidden states of each class", 1, 8)
    components: int = setting(2, "Gaussians of each state", 1, 8)
    sigma: float = setting(1.0, "standard deviation of the normalised inputs", 1e-4, 100.0)
    penalty: float = setting(1e-3, "ridge penalty on the weights", 0.0, 1e3)
    iterations: int = setting(100, "most steps of L-BFGS", 1, 100_000)
    samples: int = setting(5000, "most windows drawn for each class", 1, 10_000_000)
    seed: int = setting(0, "of the initial weights and of any sampling", 0, 2**32 - 1)


@dataclass(frozen=True, eq=False)
class Network:
    """A fitted R-LLGMN."""

    spec: ModelSpec
    normalisation: Normalisation
    weights: Floats  # (class, previous state, state, component, term)

    def posteriors(self, windows: Floats) -> Floats:
        """(sample, row, channel) to (sample, class), for classes that are equally common."""
        logs = np.empty((len(windows), len(self.spec.classes)))
        for batch in _batches(len(windows)):
            inputs = self.normalisation.apply(filtered(self.spec, windows[batch]))
            logs[batch] = log_posteriors(self.weights, expand(inputs)).T
        if not (rows := self.spec.rule_rows):
            return np.exp(logs)
        event = held(np.exp(logs[:, 1]), recent_mean(windows, rows), self.spec.rule_cut)
        return np.column_stack([1 - event, event])


def fit(
    spec: ModelSpec,
    windows: Floats,
    labels: Labels,
    settings: TrainingSettings | None = None,
) -> Network:
    """Fit to `windows`, (sample, row, channel), whose `labels` index `spec.classes`."""
    settings = settings or TrainingSettings()
    _require_fit(spec, windows, labels)
    shape = weight_shape(spec, settings, len(windows))
    inputs = filtered(spec, windows)
    normalisation = Normalisation.of(inputs, settings.sigma)
    shares = balanced_shares(labels)
    batches = [
        (expand(normalisation.apply(inputs[batch])), labels[batch], shares[batch])
        for batch in _batches(len(windows))
    ]
    return Network(spec, normalisation, _minimise(shape, batches, settings))


def weight_shape(spec: ModelSpec, settings: TrainingSettings, samples: int) -> tuple[int, ...]:
    """The shape of the weights. Refuses a model too large to train on so many samples."""
    filters = 1 + spec.derivative + len(spec.means) + len(spec.spreads)
    terms = math.comb(len(spec.channels) * filters + 2, 2)
    shape = (len(spec.classes), settings.states, settings.states, settings.components, terms)
    per_sample = spec.rows * len(spec.channels) + spec.window * terms
    per_unit = spec.window * min(samples, _BATCH) + _OPTIMISER_COPIES * terms
    if (numbers := samples * per_sample + math.prod(shape[:-1]) * per_unit) > MAX_NUMBERS:
        raise InputError(
            f"training would hold {numbers:,} numbers, and the limit is {MAX_NUMBERS:,}; "
            "take fewer samples, channels, rows or states"
        )
    return shape


def balanced_shares(labels: Labels) -> Floats:
    """Weights of the samples that sum to one, with an equal part for each class."""
    counts = np.bincount(labels)
    return 1 / (counts[labels] * np.count_nonzero(counts))


def _minimise(
    shape: tuple[int, ...], batches: list[tuple[Floats, Labels, Floats]], settings: TrainingSettings
) -> Floats:
    def objective(flat: Floats) -> tuple[float, Floats]:
        loss, gradient = settings.penalty * float(flat @ flat) / 2, settings.penalty * flat
        for batch in batches:
            part, slope = loss_and_gradient(flat.reshape(shape), *batch)
            loss, gradient = loss + part, gradient + slope.ravel()
        return loss, gradient

    start = np.random.default_rng(settings.seed).normal(0, _INITIAL_SPREAD, shape).ravel()
    options = {"maxiter": settings.iterations}
    return minimize(objective, start, jac=True, method="L-BFGS-B", options=options).x.reshape(shape)


def _batches(count: int) -> list[slice]:
    return [slice(start, start + _BATCH) for start in range(0, count, _BATCH)]


def _require_fit(spec: ModelSpec, windows: Floats, labels: Labels) -> None:
    wanted = (len(labels), spec.rows, len(spec.channels))
    if windows.shape != wanted:
        raise InputError(f"the samples have the shape {windows.shape}, not {wanted}")
    if not np.isfinite(windows).all():
        raise InputError("the samples hold missing or infinite values")
    if not np.isin(labels, range(len(spec.classes))).all():
        raise InputError(f"labels must lie from 0 to {len(spec.classes) - 1}")
    for number, name in enumerate(spec.classes):
        if number not in labels:
            raise InputError(f"no usable sample of the class {name!r}")
