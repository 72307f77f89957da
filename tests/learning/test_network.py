"""The R-LLGMN against the equations that define it."""

import numpy as np
import pytest
from scipy.optimize import approx_fprime
from scipy.stats import multivariate_normal

from driver_vitals.core.errors import InputError
from driver_vitals.learning.inputs import Normalisation, expand, filtered, term_factors
from driver_vitals.learning.recurrence import log_posteriors, loss_and_gradient
from driver_vitals.learning.spec import ModelSpec
from driver_vitals.learning.training import TrainingSettings, balanced_shares, fit, weight_shape

PLAIN = ModelSpec(("x",), ("a", "b"))


def log_gaussian_weights(mean, covariance):
    """The weights whose product with the quadratic terms is the Gaussian's logarithm."""
    lift = np.column_stack([-mean, np.eye(len(mean))])
    form = -lift.T @ np.linalg.inv(covariance) @ lift / 2
    form[0, 0] -= np.log(np.linalg.det(2 * np.pi * covariance)) / 2
    first, second = term_factors(len(mean))
    return form[first, second] * np.where(first == second, 1, 2)


def test_the_expansion_holds_one_each_input_and_each_product():
    assert expand(np.array([[[2.0, 3.0]]])).ravel().tolist() == [1, 2, 3, 4, 6, 9]


def test_the_posterior_is_that_of_hidden_markov_models_with_gaussian_mixtures():
    random = np.random.default_rng(0)
    classes, states, components = 3, 2, 2
    transitions = random.dirichlet(np.ones(states), (classes, states))
    mixtures = random.dirichlet(np.ones(components), (classes, states))
    series = random.normal(size=(5, 2))
    weights = np.empty((classes, states, states, components, 6))
    emitted = np.zeros((len(series), classes, states))
    for c, k, m in np.ndindex(classes, states, components):
        mean, root = random.normal(size=2), random.normal(size=(2, 2))
        covariance = root @ root.T + np.eye(2)
        emitted[:, c, k] += mixtures[c, k, m] * multivariate_normal(mean, covariance).pdf(series)
        weights[c, :, k, m] = log_gaussian_weights(mean, covariance)
        weights[c, :, k, m, 0] += np.log(transitions[c, :, k] * mixtures[c, k, m])
    forward = np.ones((classes, states))
    for step in emitted:
        forward = np.einsum("cj,cjk->ck", forward, transitions) * step

    found = np.exp(log_posteriors(weights, expand(series[None])))[:, 0]

    assert found == pytest.approx(forward.sum(axis=1) / forward.sum())


@pytest.mark.parametrize(
    ("classes", "states", "components", "steps"), [(2, 2, 2, 12), (4, 1, 3, 1), (3, 3, 1, 4)]
)
def test_backpropagation_through_time_equals_finite_differences(classes, states, components, steps):
    random = np.random.default_rng(1)
    terms, labels = expand(random.normal(size=(9, steps, 2))), np.arange(9) % classes
    weights = random.normal(0, 0.4, (classes, states, states, components, 6))

    def loss(flat):
        return loss_and_gradient(flat.reshape(weights.shape), terms, labels, np.ones(9) / 9)

    numeric = approx_fprime(weights.ravel(), lambda flat: loss(flat)[0], 1e-7)
    assert loss(weights)[1].ravel() == pytest.approx(numeric, abs=1e-5)


def test_a_long_series_of_unlikely_inputs_does_not_underflow():
    random = np.random.default_rng(2)
    terms = expand(random.normal(0, 100, (4, 240, 2)))
    logs = log_posteriors(random.normal(size=(2, 2, 2, 2, 6)), terms)
    assert np.isfinite(logs).all()
    assert np.exp(logs).sum(axis=0) == pytest.approx(1)


def test_normalised_inputs_have_the_deviation_sigma_and_a_constant_is_ignored():
    inputs = np.random.default_rng(3).normal([80, 5], [12, 0], (200, 3, 2))
    scaled = Normalisation.of(inputs, sigma=0.01).apply(inputs)
    assert scaled.mean(axis=(0, 1)) == pytest.approx([0, 0], abs=1e-12)
    assert scaled.std(axis=(0, 1)) == pytest.approx([0.01, 0])


def test_the_derivative_filter_gives_a_ramps_slope_per_second():
    spec = ModelSpec(("x",), ("a", "b"), step_s=60, window=2, derivative=True)
    ramp = 100 - 3.0 * np.arange(spec.rows)
    level, slope = filtered(spec, ramp[None, :, None])[0].T
    assert level.tolist() == ramp[-2:].tolist()
    assert slope == pytest.approx(-3 / 60)


def test_means_and_spreads_trail_each_step():
    spec = ModelSpec(("x",), ("a", "b"), step_s=1, window=2, means=(3,), spreads=(4,))
    rows = np.array([9.0, 1, 4, 2, 8])
    expected = [[x[-1], x[-3:].mean(), np.sqrt(x[-4:].std())] for x in (rows[:-1], rows)]
    assert filtered(spec, rows[None, :, None])[0] == pytest.approx(np.array(expected))


def test_hidden_states_learn_an_order_that_one_state_cannot_see():
    random = np.random.default_rng(4)
    labels = np.arange(400) % 2
    rise_or_fall = np.array([[-1, -1, 1, 1], [1, 1, -1, -1]])[labels]
    windows = (rise_or_fall + random.normal(0, 0.4, (400, 4)))[..., None]
    spec = ModelSpec(("x",), ("rise", "fall"), step_s=1, window=4)

    def accuracy(states):
        network = fit(spec, windows[:200], labels[:200], TrainingSettings(states=states))
        return np.mean(network.posteriors(windows[200:]).argmax(axis=1) == labels[200:])

    assert accuracy(states=1) < 0.65
    assert accuracy(states=2) > 0.95


def test_a_rare_class_weighs_as_much_as_a_common_one():
    labels = (np.arange(100) < 5).astype(int)
    assert balanced_shares(labels) @ labels == pytest.approx(0.5)
    undecided = fit(PLAIN, np.zeros((100, 1, 1)), labels).posteriors(np.zeros((1, 1, 1)))
    assert undecided[0] == pytest.approx([0.5, 0.5], abs=0.01)


@pytest.mark.parametrize(
    ("values", "labels", "cause"),
    [
        ([1, 2], [0, 0], "no usable sample of the class 'b'"),
        ([1, np.nan], [0, 1], "missing or infinite"),
        ([1, 2], [0, 2], "labels must lie from 0 to 1"),
        ([1, 2, 3], [0, 1], "shape"),
    ],
)
def test_unusable_samples_are_refused(values, labels, cause):
    with pytest.raises(InputError, match=cause):
        fit(PLAIN, np.array(values, dtype=float)[:, None, None], np.array(labels))


def test_a_model_too_large_for_memory_is_refused_before_training():
    spec = ModelSpec(tuple("abcdefgh"), ("a", "b"), step_s=1, window=240, derivative=True)
    with pytest.raises(InputError, match="the limit is"):
        weight_shape(spec, TrainingSettings(), samples=10_000)
