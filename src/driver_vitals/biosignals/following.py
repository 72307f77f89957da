"""Follows a learned pulse: measures each beat that the tracker accepts, and learns from it."""

import math
from typing import NamedTuple

import numpy as np

from driver_vitals.biosignals.bands import ANCHOR, BANDS, BLIND, IMAG, LAGS, POWER, REAL, STRIDE, Bands, locate, push
from driver_vitals.biosignals.detector import LONGEST, TICK
from driver_vitals.biosignals.matching import MISFIT, make_model, refined
from driver_vitals.biosignals.numerics import vector_kernel, rough_log
from driver_vitals.biosignals.template import SUM_PLANES, add_beat, estimate, first_lag, last_lag
from driver_vitals.biosignals.tracking import STEP, Tracker, advance, new_tracker
from driver_vitals.jit import kernel
from driver_vitals.signals import Floats

MEASURED = (ANCHOR - 6, ANCHOR + 11)
LT = np.array([0.05, 0.15, 0.003, 6.0, 40, 0.75, 0.8])
_STATE = np.dtype([(name, "f8") for name in ("size", "before", "sure", "interval")] + [("anchor", "i8")])
RECENT_TICKS = 12


class Follower(NamedTuple):
    sums: Floats
    shape: Floats
    pulse: Floats  # per row: the learned beat's energy
    residual: Floats  # per row: the power that the last beat left unexplained
    recent: Floats  # (tick, row) power
    state: np.ndarray
    tune: Floats


def new_follower(cells: int, period: float) -> Follower:
    state = np.zeros(1, _STATE)
    state["size"], state["interval"], state["anchor"] = 1.0, period, -2 * LONGEST
    rows = cells // LAGS
    return Follower(np.zeros((SUM_PLANES, cells)), np.zeros((3, cells)), np.zeros(rows), np.full(rows, BLIND), np.full((RECENT_TICKS, rows), BLIND), state, LT)


@kernel
def follow(bands: Bands, tracker: Tracker, follower: Follower, waves: Floats, gauge: int) -> Floats:
    found, count = np.empty((TICK // STEP, 9)), 0
    start, state = 0, follower.state[0]
    while start < waves.shape[1]:
        stop = min(waves.shape[1], start + STEP - bands.count[0] % STEP)
        push(bands, waves, start, stop)
        start = stop
        if bands.count[0] % STEP:
            break
        anchor, probability, run, evidence = advance(tracker, bands, bands.noise)
        if anchor < 0:
            continue
        interval = anchor - state["anchor"]
        found[count, 1], found[count, 2], found[count, 3] = probability, run, evidence
        describe(bands, tracker.model, tracker.weights, follower, anchor, min(interval, LONGEST), gauge, found[count])
        if state["sure"] > follower.tune[6] and interval <= LONGEST:
            follower.sums[:] *= 1 - 1 / follower.tune[4]
            learn(bands, follower, state["anchor"], first_lag(state["before"]), last_lag(float(interval)), state["size"] ** follower.tune[5])
            remodel(follower, tracker.model)
            state["interval"] += (interval - state["interval"]) * 0.01
        state["size"] += 0.2 * probability * (min(max(found[count, 4], 0.2), 3.0) - state["size"])
        state["anchor"], state["before"] = anchor, min(interval, LONGEST)
        state["sure"] = probability if run > 2 and evidence > 0 else 0.0
        count += 1
    return found[:count]


@kernel
def describe(bands, model, weights, follower, anchor, interval, gauge, out):
    heard = ANCHOR + (bands.count[0] - 7 - anchor) // STRIDE + 1
    lags = (first_lag(float(interval)), min(heard, last_lag(float(interval)), ANCHOR + 12))
    out[0] = refined(bands.white, weights, anchor, lags)
    at = int(out[0] + 0.5)
    lags = (max(lags[0], MEASURED[0]), min(lags[1], MEASURED[1]))
    rows = len(bands.noise)
    out[4], out[5], _, out[8] = measure(bands, model, follower.residual, at, lags, 0, rows)
    size, error, rms, _ = measure(bands, model, follower.residual, at, lags, gauge * BANDS, (gauge + 1) * BANDS)
    out[6], out[7] = abs(size) * rms, error * rms


@vector_kernel
def measure(bands, model, residual, anchor, lags, first_row, last_row):
    raw, share, rows = bands.raw, bands.share, len(bands.noise)
    phase, cell = locate(anchor, rows)
    along = information = variance = excess = loudness = scatter = energy = heard = 0.0
    for row in range(first_row, last_row):
        noise = raw[phase, POWER, cell + (lags[1] - 1) * rows + row]
        quiet = min(noise, residual[row])
        for i in range(lags[0] * rows + row, lags[1] * rows, rows):
            real, imag = raw[phase, REAL, cell + i], raw[phase, IMAG, cell + i]
            level = noise + model[MISFIT, i]
            mean_power = model[REAL, i] ** 2 + model[IMAG, i] ** 2
            weight = share[i] / (level + model[POWER, i])
            along += weight * (real * model[REAL, i] + imag * model[IMAG, i])
            information += weight * mean_power
            variance += weight**2 * mean_power * quiet / share[i] / 2
            heard += weight * (real**2 + imag**2)
            power = mean_power + model[POWER, i]
            loud = share[i] * power / (level + power) ** 2
            excess += loud * (real**2 + imag**2 - quiet)
            loudness += loud * power
            scatter += loud * model[POWER, i]
        for i in range(MEASURED[0] * rows + row, MEASURED[1] * rows, rows):
            energy += model[REAL, i] ** 2 + model[IMAG, i] ** 2 + model[POWER, i]
    if not information > 0 or not loudness > 0:
        return np.nan, np.nan, np.nan, 0.0
    by_power = min(max(2.5 * scatter / loudness - 0.6, 0.0), 1.0)
    size = (1 - by_power) * along / information + by_power * math.sqrt(max(excess, 0.0) / loudness)
    return size, math.sqrt(variance) / information, math.sqrt(energy / (MEASURED[1] - MEASURED[0]) / 2), along / math.sqrt(information * heard)


@kernel
def learn(bands, follower, anchor, first, last, size):
    raw, shape, rows = bands.raw, follower.shape, len(bands.noise)
    phase, cell = locate(anchor, rows)
    last = min(last, ANCHOR + (bands.count[0] - 1 - anchor) // STRIDE + 1)
    weight, noise = np.empty(rows), np.empty(rows)
    for row in range(rows):
        error = level = 0.0
        for i in range(first * rows + row, last * rows, rows):
            error += (raw[phase, REAL, cell + i] - size * shape[REAL, i]) ** 2 + (raw[phase, IMAG, cell + i] - size * shape[IMAG, i]) ** 2
            level += raw[phase, POWER, cell + i]
        noise[row], follower.residual[row] = level / (last - first), error / (last - first)
        weight[row] = size**2 / (noise[row] + follower.residual[row])
        noise[row] = min(noise[row], follower.residual[row]) / size**2
    add_beat(follower.sums, raw, anchor, (first, last), weight, noise, 1 / size)


@kernel
def remodel(follower, model):
    estimate(follower.sums, follower.shape)
    make_model(follower.shape, 1.0, model, follower.tune)
    rows = len(follower.pulse)
    for row in range(rows):
        follower.pulse[row] = 0.0
        for i in range(row, model.shape[1], rows):
            follower.pulse[row] += STRIDE * (model[REAL, i] ** 2 + model[IMAG, i] ** 2 + max(follower.shape[POWER, i], 0.0))


@vector_kernel
def look(bands, model, follower):
    """Evidence, noise level, unexplained level, rms"""
    share, noise, rows, state = bands.share, bands.noise, len(bands.noise), follower.state[0]
    tick = bands.count[0] // TICK
    silent = min(RECENT_TICKS, (bands.count[0] - state["anchor"]) // TICK - 2)
    evidence = heard = learned = noisy = noisy_learned = total = 0.0
    for row in range(rows):
        follower.recent[tick % RECENT_TICKS, row], bands.energy[row] = bands.energy[row] / TICK, 0.0
        pulse, power = follower.pulse[row] / state["interval"], 0.0
        for age in range(silent):
            power += follower.recent[(tick - age) % RECENT_TICKS, row] / silent
        if not pulse > 0:
            continue
        weight = share[row] * pulse / (power + 0.1 * pulse) ** 2
        heard += weight * power
        learned += weight * pulse
        quiet = min(noise[row], follower.residual[row]) if silent < 6 else noise[row]
        weight = share[row] * pulse / (quiet + 0.1 * pulse) ** 2
        noisy += weight * quiet
        noisy_learned += weight * pulse
        evidence += share[row] / STRIDE * follower.pulse[row] / (quiet + model[MISFIT, row])
        total += pulse if row < BANDS else 0.0
    return evidence, math.sqrt(noisy / noisy_learned), math.sqrt(heard / learned), math.sqrt(total / 2)
