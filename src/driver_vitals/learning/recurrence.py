"""The recurrent log-linearised Gaussian mixture network (R-LLGMN) and its gradient.

Kaneko and others (2019), eqs. 3.6 to 3.11. Each class is a hidden Markov model whose states emit
Gaussian mixtures. The logarithm of transition × mixture weight × Gaussian is linear in the
quadratic terms of the input, so one weight vector stands for each (class, previous state, state,
component). Departure: the posterior is carried as its logarithm, so it cannot underflow.

`weights` is (class, previous state, state, component, term); `terms` is (step, term, sample).
Samples lie on the last axis, which keeps every operation on long contiguous runs.
"""

import numpy as np
from numpy.typing import NDArray

from driver_vitals.core.signals import Floats

Labels = NDArray[np.intp]

_SOURCES = (1, 3)  # previous state and component: the ways into a state


def log_posteriors(weights: Floats, terms: Floats) -> Floats:
    """The log posterior of each class after the last step, as (class, sample)."""
    log_states, _ = _forward(weights, terms)
    return _log_sum(log_states, (1,))[0]


def loss_and_gradient(
    weights: Floats, terms: Floats, labels: Labels, shares: Floats
) -> tuple[float, Floats]:
    """Eq. 3.11 with each sample weighted by its share, and its backpropagation through time."""
    log_states, ways = _forward(weights, terms)
    log_classes, within_class = _log_sum(log_states, (1,))
    taught = np.arange(len(weights))[:, None] == labels
    loss = -float(np.sum(log_classes * taught * shares))
    # Normalising a step shifts all its states alike. Only the last shift reaches the loss, and
    # its derivative is the posterior subtracted here.
    error = within_class * ((np.exp(log_classes) - taught) * shares)[:, None]
    gradient = np.zeros_like(weights)
    for step_terms, way in zip(terms[::-1], ways[::-1], strict=True):
        way *= error[:, None, :, None]
        gradient += (way.reshape(-1, way.shape[-1]) @ step_terms.T).reshape(weights.shape)
        error = way.sum(axis=(2, 3))
    return loss, gradient


def _forward(weights: Floats, terms: Floats) -> tuple[Floats, list[Floats]]:
    """The last log P(class, state), and for each step each way's share of the state it enters."""
    units = weights.reshape(-1, weights.shape[-1])
    log_states = np.zeros((*weights.shape[:2], terms.shape[-1]))
    ways = []
    for step_terms in terms:
        scores = (units @ step_terms).reshape(*weights.shape[:-1], -1)
        scores += log_states[:, :, None, None]
        log_states, way = _log_sum(scores, _SOURCES)
        log_states -= _log_sum(log_states, (0, 1))[0]
        ways.append(way)
    return log_states, ways


def _log_sum(logs: Floats, axes: tuple[int, ...]) -> tuple[Floats, Floats]:
    """The logarithm of a sum given as logarithms, and each addend's share of it."""
    peak = logs.max(axis=axes, keepdims=True)
    shares = np.exp(logs - peak)
    total = shares.sum(axis=axes, keepdims=True)
    shares /= total
    return (peak + np.log(total)).squeeze(axes), shares
