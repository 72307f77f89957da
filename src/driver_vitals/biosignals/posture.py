"""Movement and back contact, from the signal's slow content, and each tick's faults."""

import math

import numpy as np

from driver_vitals.biosignals.detector import TICK, WAVE_STRIDE
from driver_vitals.biosignals.events import TICK_S, Contact
from driver_vitals.biosignals.resampling import CLIPPED, FLAT, MISSING, RATE_HZ, Faults
from driver_vitals.jit import kernel
from driver_vitals.signals import Floats

_SLOW_STEP = 1 - math.exp(-2 * math.pi * 0.8 / RATE_HZ)
_SLOW_STAGES = 3
_SWING_TICKS = round(3.0 / TICK_S)  # long enough to see 6 breaths a minute
_LURCH_TICKS = round(0.75 / TICK_S)
_USUAL_RATE = TICK_S / 20.0
_SETTLED_TICKS = round(4.0 / TICK_S)
_LURCH_SWINGS, _LURCH_PULSES = 2.5, 8.0  # a movement exceeds the usual swing and the pulse by these
_MOVEMENT_TICKS = round(1.0 / TICK_S)  # a movement is reported this long after its last lurch
_BREATHING_PULSES = 1.5  # a smaller usual swing may be the pulse's own, or the road's
_GONE, _BACK = 0.2, 0.35  # of the usual swing

_STATE = np.dtype(
    [
        ("slow", "f8", _SLOW_STAGES),
        ("levels", "f8", _SWING_TICKS),
        ("wave", "f8", TICK // WAVE_STRIDE),
        *((name, "i8") for name in ("count", "channel", "faults", "heard")),
    ]
)


class Posture:
    """Its attributes describe the latest whole tick."""

    def __init__(self, bodies: int) -> None:
        self._bodies, self._state = bodies, np.zeros(1, _STATE)
        self._wave = self._state["wave"][0]
        self._swing = self._usual = self._pulse_rms = 0.0
        self._learned = self._moving = 0
        self._is_absent = False
        self.missing = self.clipping = self.movement = False

    @property
    def body(self) -> Floats:
        """The signal at the wave rate, NaN in gaps."""
        return self._wave.copy()

    def take(self, values: Floats, faults: Faults, start: int, stop: int) -> None:
        faults_seen, swing, lurch = _follow(values, faults, start, stop, self._bodies, self._state)
        if faults_seen < 0:
            return
        self.missing = bool(faults_seen & (MISSING | FLAT))
        self.clipping = bool(faults_seen & CLIPPED)
        self._swing = swing
        limit = max(_LURCH_SWINGS * self._usual, _LURCH_PULSES * self._pulse_rms)
        is_lurch = lurch > limit and self._learned >= _SETTLED_TICKS
        self._moving = _MOVEMENT_TICKS if is_lurch else max(self._moving - 1, 0)
        self.movement = self._moving > 0

    def contact(self, beating_rms: float) -> Contact:
        """Close the tick. Beats prove contact; without them, breathing that goes on does."""
        swing = self._swing
        if swing >= 0 and (beating_rms or not self._pulse_rms):
            self._learned += 1
            capped = min(swing, 2 * self._usual) if self._learned > _SETTLED_TICKS else swing
            self._usual += ((capped or swing) - self._usual) * max(_USUAL_RATE, 1 / self._learned)
        if beating_rms:
            self._pulse_rms, self._is_absent = beating_rms, False
            return Contact.PRESENT
        if not (swing >= 0 and self._usual > _BREATHING_PULSES * self._pulse_rms > 0):
            return Contact.UNKNOWN
        self._is_absent = swing < (_BACK if self._is_absent else _GONE) * self._usual
        return Contact.ABSENT if self._is_absent else Contact.PRESENT


@kernel
def _follow(
    values: Floats, faults: Faults, start: int, stop: int, bodies: int, states: np.ndarray
) -> tuple[int, float, float]:
    """At a tick's end: its faults, and the slow signal's range over a swing and over a lurch."""
    state = states[0]
    slow, levels = state["slow"], state["levels"]
    for i in range(start, stop):
        if faults[state["channel"], i] & (MISSING | FLAT):  # try the other microphone
            state["channel"], state["heard"] = (state["channel"] + 1) % bodies, 0
        value, fault = values[state["channel"], i], faults[state["channel"], i]
        place = state["count"] % TICK
        state["faults"] = fault | (state["faults"] if place else 0)
        state["wave"][place // WAVE_STRIDE] = np.nan if fault & MISSING else value
        for stage in range(_SLOW_STAGES):
            slow[stage] += (value - slow[stage]) * (_SLOW_STEP if state["heard"] else 1.0)
            value = slow[stage]
        state["count"] += 1
        state["heard"] += not fault & (MISSING | FLAT)
    if state["count"] % TICK:
        return -1, np.nan, np.nan
    tick = state["count"] // TICK
    low = high = levels[tick % _SWING_TICKS] = slow[_SLOW_STAGES - 1]
    lurch = swing = np.nan
    for age in range(1, min(_SWING_TICKS, state["heard"] // TICK)):
        level = levels[(tick - age) % _SWING_TICKS]
        low, high = min(low, level), max(high, level)
        lurch = high - low if age == _LURCH_TICKS else lurch
        swing = high - low if age == _SWING_TICKS - 1 else swing
    return state["faults"], swing, lurch
