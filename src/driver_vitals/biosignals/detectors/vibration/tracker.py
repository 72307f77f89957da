"""Weighs every way in which the last peaks could be a heart rhythm, or no pulse at all.

Each peak of the matched filter becomes one node for each size of beat. A node holds the summed
log-probability of all paths of beats that end in it, and the rhythm of the best. A peak is accepted
when most of the probability runs through it.
"""

import math

import numpy as np

from driver_vitals.biosignals.detectors.interface import LONGEST, SHORTEST
from driver_vitals.biosignals.detectors.vibration.beat_sequence import PEAK_RADIUS, is_peak
from driver_vitals.biosignals.detectors.vibration.filter_bank import (
    ANCHOR,
    LAGS,
    STRIDE,
    Singles,
    correlate,
    owned_lags,
)
from driver_vitals.biosignals.detectors.vibration.interval_model import (
    FIRST_SPREAD,
    RHYTHM,
    carry_on,
    densities,
    survival,
)
from driver_vitals.biosignals.detectors.vibration.matched_filter import CORE_END, add_evidence
from driver_vitals.biosignals.detectors.vibration.tuning import (
    CERTAIN,
    DEADLINE,
    EARLIEST,
    EARLY_ALLOWANCE,
    EARLY_COST,
    LIKELY,
    MOST_EARLY_COST,
    NEGLIGIBLE_LLR,
    NO_TAIL_COST,
    PARTIAL_BEAT_LLR,
    START_COST,
)
from driver_vitals.core.jit import kernel
from driver_vitals.core.signals import Floats

STEP = 10  # samples between decisions

_SIZES = np.array([0.33, 0.58, 1.0, 1.7])
_LEVELS, _USUAL_LEVEL = len(_SIZES), 2
_SIZE_CHANGE = np.array(  # log-probability, from the row's size to the column's
    [
        [-1.0, -2.5, -3.5, -8.0],
        [-4.0, -0.7, -1.5, -6.0],
        [-8.0, -3.5, 0.0, -3.5],
        [-9.0, -6.0, -1.0, -0.7],
    ]
)
_PEAKS = 128  # kept; more than fit into the longest interval and the deadline
_NODES = _PEAKS * _LEVELS
_SCORED = (ANCHOR - 8, ANCHOR + 7)  # lags that the search for peaks uses
_SCORE_AGE = (_SCORED[1] - ANCHOR - 1) * STRIDE + 1
_BIRTH_AGE = _SCORE_AGE + PEAK_RADIUS
_SAME_BEAT = 26  # samples

_NODE = np.dtype(
    [
        *RHYTHM,
        ("before", "f8"),  # log-probability of the paths up to this beat
        ("total", "f8"),  # the same with this beat's evidence and the wait since
        ("mass", "f8"),  # probability of all paths through it, not normalised
        *((name, "i8") for name in ("anchor", "filled", "parent", "run", "alive")),
    ]
)
_STATE = np.dtype(
    [
        *RHYTHM,
        ("settled", "f8"),  # the usual interval over the last minute
        ("silent", "f8"),  # log-probability that there is no pulse now
        ("scores", "f8", 2 * PEAK_RADIUS + STEP),
        *((name, "i8") for name in ("now", "born", "oldest", "undecided", "accepted")),
    ]
)


class Tracker:
    def __init__(self, start: int, period: float) -> None:
        state = np.zeros(1, _STATE)
        state["now"], state["accepted"], state["scores"] = start, start - 2 * LONGEST, np.inf
        state["usual"], state["spread"] = math.log(period), FIRST_SPREAD
        state["settled"] = state["usual"]
        self._memory = state, np.zeros(_NODES, _NODE), np.zeros((_NODES, LAGS + 1))

    def process(
        self, raw: Floats, white: Singles, share: Floats, model: Floats, weights: Singles, stop: int
    ) -> tuple[int, int, float, float, int, bool]:
        """Step on until a beat is accepted, or until `stop`.

        Returns the sample reached; the beat's anchor, or -1; its probability and evidence; how
        many beats its path has; and whether the one before it is the one accepted last.
        """
        return _advance(*self._memory, raw, white, share, model, weights, stop)


@kernel
def _advance(
    states: np.ndarray,
    nodes: np.ndarray,
    evidence: Floats,
    raw: Floats,
    white: Singles,
    share: Floats,
    model: Floats,
    weights: Singles,
    stop: int,
) -> tuple[int, int, float, float, int, bool]:
    state, scratch = states[0], np.empty(len(share))
    scores = state["scores"]
    while state["now"] + STEP <= stop:
        state["now"] = now = state["now"] + STEP
        for n in range(len(scores)):
            at = now - _SCORE_AGE - len(scores) + 1 + n
            is_new = n + STEP >= len(scores)
            scores[n] = correlate(white, weights, at, _SCORED) if is_new else scores[n + STEP]
        for n in range(PEAK_RADIUS, PEAK_RADIUS + STEP):
            if is_peak(scores, n):
                anchor = now - _SCORE_AGE - len(scores) + 1 + n
                _spawn(state, nodes, evidence, anchor, _width(scores, n))
        for n in range(state["oldest"] * _LEVELS, state["born"] * _LEVELS):
            node = nodes[n % _NODES]
            heard = min(LAGS, ANCHOR + (now - 1 - node["anchor"]) // STRIDE + 1)
            if node["alive"] and heard > node["filled"]:
                lags, size, sums = (
                    (node["filled"], heard),
                    _SIZES[n % _LEVELS],
                    evidence[n % _NODES],
                )
                add_evidence(raw, share, model, node["anchor"], lags, size, scratch, sums)
                node["filled"] = heard
        index, probability = _decide(state, nodes, _spread_mass(state, nodes, evidence))
        if index >= 0:
            node = nodes[index]
            away = abs(nodes[node["parent"]]["anchor"] - state["accepted"])
            is_linked = node["run"] > 1 and away <= _SAME_BEAT
            state["accepted"], own = node["anchor"], evidence[index, node["filled"]]
            if node["run"] > 2 and own > 5:
                state["usual"], state["spread"] = node["usual"], node["spread"]
                state["settled"] += 0.05 * (node["usual"] - state["settled"])
            return now, node["anchor"], probability, own, node["run"], is_linked
    return state["now"], -1, 0.0, 0.0, 0, False


@kernel
def _width(scores: Floats, at: int) -> float:
    """The samples that a peak stands for. Without it, the best of many tries would look likely."""
    width = 0.0
    for n in range(at - PEAK_RADIUS, at + PEAK_RADIUS + 1):
        width += math.exp(scores[n] - scores[at])
    return width * (2 + 0.3 * width)  # a broad peak also reaches beyond the radius


@kernel
def _spawn(state: np.void, nodes: np.ndarray, evidence: Floats, anchor: int, width: float) -> None:
    """Add a peak's nodes, as the start of a pulse and as the sequel to each living node."""
    first = state["born"] % _PEAKS * _LEVELS
    for level in range(_LEVELS):
        child = nodes[first + level]
        child["before"] = state["silent"] - START_COST + _SIZE_CHANGE[_USUAL_LEVEL, level]
        child["total"], child["spread"] = child["before"], max(state["spread"], FIRST_SPREAD)
        child["usual"] = child["latest"] = state["usual"]
        child["anchor"], child["filled"], child["run"], child["alive"] = anchor, 0, 1, 1
    for n in range(state["oldest"] * _LEVELS, state["born"] * _LEVELS):
        parent = nodes[n % _NODES]
        interval = anchor - parent["anchor"]
        if not (parent["alive"] and SHORTEST <= interval <= LONGEST):
            continue
        (lead, tail), log_interval = owned_lags(interval, interval, interval), math.log(interval)
        usual, repeated, odd = densities(parent, log_interval)
        through = parent["before"] + _own(evidence[n % _NODES], min(tail, parent["filled"]))
        through += math.log((usual + repeated + odd) * width / interval)
        earliness = max(0.0, state["settled"] - log_interval - EARLY_ALLOWANCE)
        through -= min(EARLY_COST * earliness, MOST_EARLY_COST)
        for level in range(_LEVELS):
            child, weight = nodes[first + level], through + _SIZE_CHANGE[n % _LEVELS, level]
            child["before"] = _log_sum(child["before"], weight)
            if weight > child["total"]:
                child["total"], child["filled"] = weight, lead
                child["parent"], child["run"] = n % _NODES, parent["run"] + 1
                carry_on(parent, log_interval, child)
    for index in range(first, first + _LEVELS):
        evidence[index, nodes[index]["filled"]] = 0.0
    state["born"] += 1


@kernel
def _own(evidence: Floats, end: int) -> float:
    """A beat's evidence up to a lag. A weak beat may lack its second sound."""
    return max(evidence[end], evidence[min(end, CORE_END)] - NO_TAIL_COST)


@kernel
def _log_sum(first: float, second: float) -> float:
    gap = abs(first - second)
    return max(first, second) + (math.log1p(math.exp(-gap)) if gap < 8 else 0.0)


@kernel
def _spread_mass(state: np.void, nodes: np.ndarray, evidence: Floats) -> float:
    """Credit each path's probability to its recent nodes, and return the sum over all paths."""
    best = state["silent"]
    for n in range(state["oldest"] * _LEVELS, state["born"] * _LEVELS):
        node = nodes[n % _NODES]
        node["mass"], wait = 0.0, state["now"] - _BIRTH_AGE - node["anchor"]
        if node["alive"]:
            # The latest lags may hold the next beat, whose own node is not born yet.
            sums, ripe = evidence[n % _NODES], max(CORE_END, ANCHOR - 1 + wait // STRIDE)
            known = _own(sums, min(ripe, node["filled"]))
            most = known + max(known, 0.0) + PARTIAL_BEAT_LLR
            node["total"] = node["before"] + min(_own(sums, node["filled"]), most)
            if wait > SHORTEST:
                node["total"] += math.log(survival(node, min(wait, LONGEST)))
            best = max(best, node["total"])
        if wait > LONGEST:
            if node["alive"]:
                state["silent"] = _log_sum(state["silent"], node["total"])
            node["alive"], state["oldest"] = 0, n // _LEVELS + 1
    whole = math.exp(state["silent"] - best)
    horizon = max(state["now"] - DEADLINE - STEP - _SAME_BEAT, state["accepted"] + SHORTEST)
    for n in range(state["oldest"] * _LEVELS, state["born"] * _LEVELS):
        node = nodes[n % _NODES]
        node["alive"] &= node["total"] > best - NEGLIGIBLE_LLR
        if node["alive"]:
            weight = math.exp(node["total"] - best)
            whole += weight
            while node["anchor"] >= horizon:
                node["mass"] += weight
                if node["run"] == 1:
                    break
                node = nodes[node["parent"]]
    return whole


@kernel
def _likeliest(nodes: np.ndarray, peak: int) -> tuple[int, float]:
    """A peak's likeliest node, and the mass of all its nodes."""
    first = best = peak % _PEAKS * _LEVELS
    mass = 0.0
    for index in range(first, first + _LEVELS):
        mass += nodes[index]["mass"]
        best = index if nodes[index]["mass"] > nodes[best]["mass"] else best
    return best, mass


@kernel
def _decide(state: np.void, nodes: np.ndarray, whole: float) -> tuple[int, float]:
    """The node to accept now, or -1, and the probability of a beat there or close by."""
    for peak in range(max(state["undecided"], state["oldest"]), state["born"]):
        index, own = _likeliest(nodes, peak)
        age = state["now"] - nodes[index]["anchor"]
        if age >= EARLIEST and own > CERTAIN * whole and nodes[index]["run"] > 2:
            state["undecided"] = peak + 1
            return index, own / whole
        if age >= DEADLINE:
            state["undecided"], near, rival = peak + 1, 0.0, 0.0
            for other in range(max(peak - 3, state["oldest"]), min(peak + 4, state["born"])):
                theirs, mass = _likeliest(nodes, other)
                if abs(nodes[theirs]["anchor"] - nodes[index]["anchor"]) <= _SAME_BEAT:
                    near, rival = near + mass, max(rival, mass) if other > peak else rival
            if own >= max(rival, 0.2 * near) and near > LIKELY * whole:
                return index, min(near / whole, 1.0)
    return -1, 0.0
