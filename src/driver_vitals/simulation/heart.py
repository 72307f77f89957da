"""The baroreflex heart model of Kaneko and others (2019, section 2.3.1), integrated by RK4.

Departures: the vagal saturation, which is not printed, is our choice; `xi` drifts slowly, so that
no two minutes are alike; and no interval is shorter than the muscle's refractory time.
"""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from driver_vitals.core.errors import InputError
from driver_vitals.core.jit import kernel
from driver_vitals.core.signals import Floats
from driver_vitals.simulation.parameters import REFERENCE_INTERVAL_S, WAVE_RATE_HZ, HeartParameters

STEP_S = 1 / WAVE_RATE_HZ
SYSTOLE_S = 0.125
REFRACTORY_S = 0.15
LONGEST_INTERVAL_S = 10.0
DRIFT_TIME_S = 10.0
RECTIFIER_STEEPNESS = 100.0
HISTORY_STEPS = 8192  # longer than any delay that the parameters allow

PRESSURE, BREATH_PHASE, CARDIAC_NE, VASCULAR_NE, SINUS_PHASE = range(5)
SYMPATHETIC, VAGAL = range(2)
RESTING_STATE = (65.0, 0.0, 0.2, 0.35, 0.0)
RESTING_ACTIVITY = (0.15, 0.05)


class Heart:
    """Decides each beat's length, from the diastolic pressure at which the beat starts."""

    def __init__(self, parameters: HeartParameters, random: np.random.Generator) -> None:
        self._parameters = parameters
        self._random = random
        values = asdict(parameters)
        self._constants = np.array([tuple(values.values())], [(name, "f8") for name in values])
        self._state = np.array(RESTING_STATE)
        self._state[BREATH_PHASE] = random.random()
        self._history = np.tile(RESTING_ACTIVITY, (HISTORY_STEPS, 1))
        self._breath = np.empty(round(LONGEST_INTERVAL_S * WAVE_RATE_HZ))
        self._step = 0
        self._interval_s = REFERENCE_INTERVAL_S
        self._drift = 0.0

    @property
    def pressure_mmhg(self) -> float:
        """The model's own pressure, which only its baroreceptors see."""
        return float(self._state[PRESSURE])

    def beat(
        self,
        time_s: float,
        diastolic_mmhg: float,
        rate_factor: float,
        breathing_factor: float = 1.0,
        drift_factor: float = 1.0,
        vagal_factor: float = 1.0,
    ) -> Floats:
        """Run one beat. The result is the breathing phase, in turns, at each of its steps."""
        self._state[PRESSURE] = diastolic_mmhg
        self._constants["xi"] = self._parameters.xi + drift_factor * self._next_drift()
        self._constants["k_p"] = self._parameters.k_p * vagal_factor
        # Both terms of equation 2.5, so that the rate of breathing changes by just this factor.
        self._constants["t_resp_s"] = self._parameters.t_resp_s / max(breathing_factor, 1e-6)
        self._constants["g"] = self._parameters.g * breathing_factor
        steps = _run_beat(
            self._constants,
            self._state,
            self._history,
            self._step,
            self._interval_s,
            rate_factor,
            self._breath,
        )
        if steps == len(self._breath):
            raise InputError(
                f"the heart model diverged at {time_s:.2f} s: with these parameters the sinus "
                f"node does not fire within {LONGEST_INTERVAL_S:g} s"
            )
        self._step += steps
        self._interval_s = steps * STEP_S
        return self._breath[:steps].copy()

    def _next_drift(self) -> float:
        kept = math.exp(-self._interval_s / DRIFT_TIME_S)
        fresh = self._parameters.xi_noise * self._random.standard_normal()
        self._drift = kept * self._drift + math.sqrt(1 - kept**2) * fresh
        return self._drift


@kernel
def _rectified(value: float) -> float:
    return value * (math.tanh(RECTIFIER_STEEPNESS * value) + 1) / 2


@kernel
def _saturated(value: float, limit: float, steepness: float) -> float:
    share = (max(value, 0.0) / limit) ** steepness
    return value + (limit - value) * share / (1 + share)


@kernel
def _delayed(history: Floats, nerve: int, step: float, delay_s: float) -> float:
    position = step - delay_s / STEP_S
    before = math.floor(position)
    earlier = history[before % HISTORY_STEPS, nerve]
    later = history[(before + 1) % HISTORY_STEPS, nerve]
    return earlier + (position - before) * (later - earlier)


@kernel
def _pressure_slope(k: Any, state: Floats, age_s: float, contractility: float) -> float:
    """Equations 2.9 and 2.10, both as slopes; the first ends with a slope of zero."""
    if contractility:
        age = age_s / SYSTOLE_S
        return contractility / SYSTOLE_S * (1 - age) * math.exp(1 - age)
    tone = _saturated(state[VASCULAR_NE], k.c_vne_hat, k.n_vne)
    return -state[PRESSURE] / (k.tau_v0_s - k.tau_v_bar_s * tone)


@kernel
def _reflex_slopes(
    k: Any, state: Floats, history: Floats, step: float, rate_factor: float, slopes: Floats
) -> float:
    """Equations 2.1 and 2.5 to 2.8, given the pressure's slope. Returns baroreceptor activity."""
    baroreceptors = k.k1 * (state[PRESSURE] - k.p0_mmhg) + k.k2 * slopes[PRESSURE] + k.xi
    slopes[BREATH_PHASE] = _rectified(1 / k.t_resp_s - k.g * (k.v_trig - baroreceptors))
    cardiac_drive = _delayed(history, SYMPATHETIC, step, k.theta_cne_s)
    slopes[CARDIAC_NE] = k.k_cne_s * cardiac_drive - state[CARDIAC_NE] / k.tau_cne_s
    vascular_drive = _delayed(history, SYMPATHETIC, step, k.theta_vne_s) + k.k_v
    slopes[VASCULAR_NE] = k.k_vne_s * vascular_drive - state[VASCULAR_NE] / k.tau_vne_s
    faster = 1 + k.k_phi_cne * _saturated(state[CARDIAC_NE], k.c_cne_hat, k.n_cne)
    vagal = _delayed(history, VAGAL, step, k.theta_p_s)
    slower = 1 - k.k_phi_p * _saturated(vagal, k.v_p_hat, k.n_p)
    slopes[SINUS_PHASE] = rate_factor * faster * slower / k.t0_s
    return baroreceptors


@kernel
def _record_nerves(k: Any, baroreceptors: float, breath_phase: float, activity: Floats) -> None:
    """Equations 2.2 to 2.4."""
    breath = 1 - math.cos(2 * math.pi * breath_phase)
    activity[SYMPATHETIC] = _rectified(k.v_s0 - k.k_s_b * baroreceptors + k.k_s_r * breath)
    activity[VAGAL] = _rectified(k.k_p * (k.v_p0 + k.k_p_b * baroreceptors + k.k_p_r * breath))


@kernel
def _contractility(k: Any, state: Floats, last_interval_s: float) -> float:
    drive = k.k_s_c_mmhg * state[CARDIAC_NE] + k.k_s_v_mmhg * state[VASCULAR_NE]
    return _saturated(k.s0_mmhg + drive + k.k_s_t_mmhg_s * last_interval_s, k.s_hat_mmhg, k.n_s)


@kernel
def _run_beat(
    constants: Any,
    state: Floats,
    history: Floats,
    first_step: int,
    last_interval_s: float,
    rate_factor: float,
    breath: Floats,
) -> int:
    """Step until the sinus node fires or `breath` is full, and return the number of steps."""
    k = constants[0]
    contractility = _contractility(k, state, last_interval_s)
    trial, slopes, change = np.zeros(len(state)), np.zeros(len(state)), np.zeros(len(state))
    for step in range(len(breath)):
        if state[SINUS_PHASE] >= 1 and step * STEP_S >= REFRACTORY_S:
            state[SINUS_PHASE] %= 1
            return step
        if step * STEP_S >= SYSTOLE_S:
            contractility = 0.0
        breath[step] = state[BREATH_PHASE]
        now = first_step + step
        for ahead, weight in ((0.0, 1 / 6), (0.5, 1 / 3), (0.5, 1 / 3), (1.0, 1 / 6)):
            for i in range(len(state)):
                trial[i] = state[i] + ahead * STEP_S * slopes[i]
            slopes[PRESSURE] = _pressure_slope(k, trial, (step + ahead) * STEP_S, contractility)
            baroreceptors = _reflex_slopes(k, trial, history, now + ahead, rate_factor, slopes)
            if ahead == 0:
                _record_nerves(k, baroreceptors, state[BREATH_PHASE], history[now % HISTORY_STEPS])
            for i in range(len(state)):
                change[i] += weight * STEP_S * slopes[i]
        for i in range(len(state)):
            state[i] += change[i]
            change[i] = 0.0
    return len(breath)
