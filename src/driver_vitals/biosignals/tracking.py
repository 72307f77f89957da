"""Weighs every way in which the last peaks could be a heart rhythm, or no pulse at all."""

import math
from typing import NamedTuple

import numpy as np

from driver_vitals.biosignals.bands import ANCHOR, LAGS, STRIDE, Bands, correlate
from driver_vitals.biosignals.matching import CORE, MODEL_PLANES, add_evidence, weigh
from driver_vitals.biosignals.resampling import RATE_HZ
from driver_vitals.biosignals.template import first_lag, last_lag
from driver_vitals.biosignals.trains import PEAK_RADIUS, is_peak
from driver_vitals.biosignals.detector import LONGEST, SHORTEST
from driver_vitals.jit import kernel
from driver_vitals.signals import Floats

STEP = 10  # samples between decisions
SIZES = np.array([0.33, 0.58, 1.0, 1.7])
_LEVELS, _USUAL_LEVEL = len(SIZES), 2
_SIZE_CHANGE = np.array(
    [[-1.0, -2.5, -3.5, -8.0], [-4.0, -0.7, -1.5, -6.0], [-8.0, -3.5, 0.0, -3.5], [-9.0, -6.0, -1.0, -0.7]]
)
_PEAKS = 64
_SCORED = ANCHOR + 7  # lags that the search for peaks uses
_SCORE_AGE = (_SCORED - ANCHOR - 1) * STRIDE + 1
_BIRTH_AGE = _SCORE_AGE + PEAK_RADIUS
_EARLIEST = 44
_SAME_BEAT = 26
_REFRACTORY = 35
_NEGLIGIBLE = 25.0
_LOG_RANGE = math.log(LONGEST / SHORTEST)
STOP, START, WIDTH, ODD, REPEAT, ACCEPT, LEAST, FOLLOW, DEADLINE, TEMPER, SPREADRATE = range(11)
TUNE = np.array([0.005, -6.0, 0.04, 0.03, 0.07, 0.5, 0.03, 0.35, 70, 1.0, 0.1])

_NODE = np.dtype(
    [(name, "f8") for name in ("base", "total", "usual", "latest", "spread")]
    + [(name, "i8") for name in ("anchor", "filled", "parent", "run", "alive")]
)
_STATE = np.dtype(
    [(name, "f8") for name in ("silent", "best", "usual", "spread")]
    + [(name, "i8") for name in ("now", "born", "oldest", "undecided", "published")]
)


class Tracker(NamedTuple):
    model: Floats
    weights: Floats
    scores: Floats
    nodes: np.ndarray
    evidence: Floats
    scratch: Floats
    state: np.ndarray
    tune: Floats


def new_tracker(cells: int, start: int, period: float) -> Tracker:
    state = np.zeros(1, _STATE)
    state["now"], state["published"] = start, start - LONGEST
    state["usual"], state["spread"] = math.log(period), 0.08
    return Tracker(
        np.zeros((MODEL_PLANES, cells)),
        np.zeros((3, cells)),
        np.full(4 * PEAK_RADIUS, np.inf),
        np.zeros(_PEAKS * _LEVELS, _NODE),
        np.zeros((_PEAKS * _LEVELS, LAGS + 1)),
        np.zeros(cells),
        state,
        TUNE,
    )


@kernel
def advance(tracker: Tracker, bands: Bands, noise: Floats) -> tuple[int, float, int, float]:
    """Take one step. Returns a beat's anchor (-1 for none), probability, run and evidence."""
    model, weights, scores, nodes, evidence, scratch, states, tune = tracker
    raw, white, share = bands.raw, bands.white, bands.share
    state = states[0]
    if state["now"] % (5 * STEP) == 0:
        weigh(model, share, noise, weights)
    state["now"] += STEP
    now = state["now"]
    _extend(nodes, evidence, state, raw, share, model, scratch)
    for at in range(now - STEP + 1 - _SCORE_AGE, now + 1 - _SCORE_AGE):
        scores[at % len(scores)] = correlate(white, weights, at, 2, _SCORED)
        if is_peak(scores, at - PEAK_RADIUS):
            _spawn(nodes, evidence, state, at - PEAK_RADIUS, tune)
    _extend(nodes, evidence, state, raw, share, model, scratch)
    _weigh_nodes(nodes, evidence, state, tune)
    return _decide(nodes, evidence, state, scratch, tune)


@kernel
def _extend(nodes, evidence, state, raw, share, model, scratch) -> None:
    for n in range(state["oldest"] * _LEVELS, state["born"] * _LEVELS):
        node = nodes[n % len(nodes)]
        heard = min(LAGS, ANCHOR + (state["now"] - 1 - node["anchor"]) // STRIDE + 1)
        if node["alive"] and heard > node["filled"]:
            lags = (node["filled"], heard)
            add_evidence(raw, share, model, node["anchor"], lags, SIZES[n % _LEVELS], scratch, evidence[n % len(nodes)])
            node["filled"] = heard


@kernel
def _bell(error: float, spread: float) -> float:
    """Student's density with three degrees of freedom."""
    return 0.3676 / spread / (1 + (error / spread) ** 2 / 3) ** 2


@kernel
def _spawn(nodes, evidence, state, anchor, tune) -> None:
    first = state["born"] % _PEAKS * _LEVELS
    for level in range(_LEVELS):
        child = nodes[first + level]
        child["base"] = child["total"] = state["silent"] + tune[START] + _SIZE_CHANGE[_USUAL_LEVEL, level]
        child["usual"], child["latest"], child["spread"] = state["usual"], state["usual"], max(state["spread"], 0.08)
        child["anchor"], child["filled"], child["parent"], child["run"], child["alive"] = anchor, 0, -1, 1, 1
        evidence[first + level, 0] = 0.0
    for n in range(state["oldest"] * _LEVELS, state["born"] * _LEVELS):
        index = n % len(nodes)
        parent = nodes[index]
        interval = float(anchor - parent["anchor"])
        if not parent["alive"] or not SHORTEST <= interval <= LONGEST:
            continue
        log_interval = math.log(interval)
        error = log_interval - parent["usual"]
        steady = (1 - tune[ODD] - tune[REPEAT]) * _bell(error, parent["spread"])
        repeated = tune[REPEAT] * _bell(log_interval - parent["latest"], parent["spread"])
        density = steady + repeated + tune[ODD] / _LOG_RANGE
        own = _tail_optional(evidence[index], min(last_lag(interval), parent["filled"]))
        through = parent["base"] + own + math.log(density * tune[WIDTH] * RATE_HZ / interval)
        for level in range(_LEVELS):
            child = nodes[first + level]
            weight = through + _SIZE_CHANGE[n % _LEVELS, level]
            if weight > child["total"]:
                child["total"], child["parent"], child["run"] = weight, index, parent["run"] + 1
                child["filled"], child["latest"] = first_lag(interval), log_interval
                child["usual"] = parent["usual"] + error * (tune[FOLLOW] * steady + repeated * (repeated > steady) + tune[FOLLOW] * repeated * (repeated <= steady) + 0.1 * tune[ODD] / _LOG_RANGE) / density
                surprise = min(abs(error), 4 * parent["spread"], 0.35)
                child["spread"] = max(tune[LEAST], parent["spread"] + tune[SPREADRATE] * (0.9 * surprise - parent["spread"]))
                evidence[first + level, child["filled"]] = 0.0
            child["base"] = _log_sum(child["base"], weight)
    state["born"] += 1


@kernel
def _tail_optional(evidence: Floats, end: int) -> float:
    return max(evidence[end], evidence[min(end, CORE[1])] - 4.0)


@kernel
def _log_sum(first: float, second: float) -> float:
    gap = abs(first - second)
    return max(first, second) + (math.log1p(math.exp(-gap)) if gap < 8 else 0.0)


@kernel
def _weigh_nodes(nodes, evidence, state, tune) -> None:
    best = state["silent"]
    for n in range(state["oldest"] * _LEVELS, state["born"] * _LEVELS):
        node = nodes[n % len(nodes)]
        if not node["alive"]:
            continue
        wait = state["now"] - _BIRTH_AGE - node["anchor"]
        node["total"] = node["base"] + _tail_optional(evidence[n % len(nodes)], node["filled"])
        if wait > LONGEST:
            state["silent"] = _log_sum(state["silent"], node["total"] + math.log(tune[STOP]))
            node["alive"], state["oldest"] = 0, n // _LEVELS
        elif wait > SHORTEST:
            log_wait = math.log(wait)
            late = (log_wait - node["usual"]) / node["spread"]
            steady = 0.5 - 0.5 * late / math.sqrt(2 + late**2)
            odd = (math.log(LONGEST) - log_wait) / _LOG_RANGE
            node["total"] += math.log((1 - tune[ODD]) * steady + tune[ODD] * odd + tune[STOP])
        best = max(best, node["total"])
    state["oldest"] = max(state["oldest"], state["born"] - _PEAKS + 4)
    state["best"] = max(best, state["silent"])


@kernel
def _decide(nodes, evidence, state, mass, tune):
    now, best = state["now"], state["best"]
    whole = math.exp(state["silent"] - best)
    horizon = max(now - tune[DEADLINE] - STEP - _SAME_BEAT, state["published"] + _REFRACTORY)
    for n in range(len(nodes)):
        mass[n] = 0.0
    for n in range(state["oldest"] * _LEVELS, state["born"] * _LEVELS):
        index = n % len(nodes)
        if nodes[index]["alive"] and nodes[index]["total"] < best - _NEGLIGIBLE:
            nodes[index]["alive"] = 0
        if nodes[index]["alive"]:
            weight = math.exp(nodes[index]["total"] - best)
            whole += weight
            while index >= 0 and nodes[index]["anchor"] >= horizon:
                mass[index] += weight
                index = nodes[index]["parent"]
    state["undecided"] = max(state["undecided"], state["oldest"])
    for peak in range(state["undecided"], state["born"]):
        first = peak % _PEAKS * _LEVELS
        anchor = nodes[first]["anchor"]
        if now - anchor < _EARLIEST:
            break
        own, likeliest = 0.0, first
        for index in range(first, first + _LEVELS):
            own += mass[index]
            likeliest = index if mass[index] > mass[likeliest] else likeliest
        near, rival = own, 0.0
        is_due = now - anchor >= tune[DEADLINE]
        if is_due:
            state["undecided"] = peak + 1
            for other in range(max(peak - 3, state["oldest"]), min(peak + 4, state["born"])):
                start = other % _PEAKS * _LEVELS
                if other != peak and abs(nodes[start]["anchor"] - anchor) <= _SAME_BEAT:
                    theirs = 0.0
                    for index in range(start, start + _LEVELS):
                        theirs += mass[index]
                    near += theirs
                    rival = max(rival, theirs) if other > peak else rival
        node = nodes[likeliest]
        if (is_due and own >= rival and own > 0.2 * near and near > tune[ACCEPT] * whole) or (own > 0.999 * whole and node["run"] > 2):
            state["published"], state["undecided"] = anchor, peak + 1
            if node["run"] > 2:
                state["usual"], state["spread"] = node["usual"], node["spread"]
            return anchor, near / whole, node["run"], evidence[likeliest, node["filled"]]
    return -1, 0.0, 0, 0.0
