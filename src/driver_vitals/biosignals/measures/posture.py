"""Movement and back contact, from the signal's slow content, and each tick's faults."""

import math

import numpy as np

from driver_vitals.biosignals.detectors.interface import TICK, WAVE_STRIDE
from driver_vitals.biosignals.events import TICK_S, Contact
from driver_vitals.biosignals.resampling import CLIPPED, FLAT, MISSING, RATE_HZ, Faults
from driver_vitals.core.jit import kernel
from driver_vitals.core.signals import Floats

# One-pole low-passes: two end the sway band, two more begin it, and two leave the breathing.
_STEPS = 1 - np.exp(-2 * math.pi * np.array([2.5, 2.5, 0.8, 0.8, 0.8, 0.8]) / RATE_HZ)
_STAGES = len(_STEPS)
_SWING_TICKS = round(3.0 / TICK_S)  # long enough to see 6 breaths a minute
_USUAL_RATE = TICK_S / 20.0
_SETTLED_TICKS = round(2.0 / TICK_S)
_LURCH_SWAYS, _LURCH_PULSES = 5.0, 2.0  # a movement exceeds the usual sway and the pulse by these
_MOVEMENT_TICKS = round(1.0 / TICK_S)  # a movement is reported this long after its last lurch
_BREATHING_PULSES = 4.0  # a smaller usual swing may be the pulse's own, or the road's
_GONE, _BACK = 0.2, 0.35  # of the usual swing

_STATE = np.dtype(
    [
        ("stages", "f8", _STAGES),
        ("levels", "f8", _SWING_TICKS),
        ("wave", "f8", TICK // WAVE_STRIDE),
        ("sway", "f8"),
        *((name, "i8") for name in ("count", "channel", "faults", "heard", "has_begun")),
    ]
)


class _Usual:
    """A slow mean that outliers move little."""

    def __init__(self) -> None:
        self.value, self.count = 0.0, 0

    def add(self, value: float) -> None:
        if value > 0:
            self.count += 1
            capped = min(value, 2 * self.value) if self.count > _SETTLED_TICKS else value
            self.value += (capped - self.value) * max(_USUAL_RATE, 1 / self.count)


class _Breath:
    """Waits for the signal to both rise and fall. A sensor that is only settling does just one."""

    def __init__(self, level: float) -> None:
        self._low = self._high = level
        self._rise = self._fall = 0.0

    def depth(self, level: float) -> float:
        self._low, self._high = min(self._low, level), max(self._high, level)
        self._rise = max(self._rise, level - self._low)
        self._fall = max(self._fall, self._high - level)
        return min(self._rise, self._fall)


class Posture:
    """Its attributes describe the latest whole tick."""

    def __init__(self, bodies: int) -> None:
        self._bodies, self._state = bodies, np.zeros(1, _STATE)
        self._wave = self._state["wave"][0]
        self._level = self._swing = self._pulse_rms = 0.0
        self._usual_swing, self._usual_sway = _Usual(), _Usual()
        self._moving, self._awaited_ticks, self._is_absent = 0, 0, False
        self._awaited: _Breath | None = None
        self.missing = self.clipping = self.movement = False

    @property
    def body(self) -> Floats:
        """The signal at the wave rate, NaN in gaps."""
        return self._wave.copy()

    @property
    def is_in_doubt(self) -> bool:
        """Whether the back may have left the seat: no beat or breath since a movement or a gap."""
        return self._awaited is not None

    def process(self, values: Floats, faults: Faults, start: int, stop: int) -> None:
        seen, sway, swing, level = _follow(values, faults, start, stop, self._bodies, self._state)
        if seen < 0:
            return
        self.missing, self.clipping = bool(seen & (MISSING | FLAT)), bool(seen & CLIPPED)
        self._swing, self._level, usual = swing, level, self._usual_sway
        limit = max(_LURCH_SWAYS * usual.value, _LURCH_PULSES * self._pulse_rms)
        is_lurch = sway > limit and usual.count > _SETTLED_TICKS
        self._moving = _MOVEMENT_TICKS if is_lurch else max(self._moving - 1, 0)
        self.movement = self._moving > 0
        usual.add(sway)

    def contact(self, beating_rms: float) -> Contact:
        """Close the tick. Beats prove contact; without them, breathing that goes on does."""
        usual, is_upset = self._usual_swing, self.movement or self.missing
        if beating_rms and not is_upset:
            self._pulse_rms, self._is_absent = beating_rms, False
            if self._awaited is None or self._awaited_ticks > _SWING_TICKS // 2:
                self._awaited = None
                usual.add(self._swing)
                return Contact.PRESENT
        self._awaited_ticks = 0 if is_upset else self._awaited_ticks + 1
        if not usual.value > _BREATHING_PULSES * self._pulse_rms:
            return Contact.UNKNOWN
        if self._swing < _GONE * usual.value:
            self._is_absent = True
        if is_upset or self._swing < _GONE * usual.value:
            self._awaited = _Breath(self._level)
        elif self._awaited and self._awaited.depth(self._level) > _BACK * usual.value:
            self._awaited, self._is_absent = None, False
        if self._is_absent:
            return Contact.ABSENT
        return Contact.UNKNOWN if self._awaited else Contact.PRESENT


@kernel
def _follow(
    values: Floats, faults: Faults, start: int, stop: int, bodies: int, states: np.ndarray
) -> tuple[int, float, float, float]:
    """At a tick's end: its faults, the RMS of the sway, the breathing's range, and its level."""
    state = states[0]
    stages, levels = state["stages"], state["levels"]
    for i in range(start, stop):
        if faults[state["channel"], i] & (MISSING | FLAT):  # try the other microphone
            state["channel"], state["heard"] = (state["channel"] + 1) % bodies, 0
        value, fault = values[state["channel"], i], faults[state["channel"], i]
        place = state["count"] % TICK
        state["wave"][place // WAVE_STRIDE] = np.nan if fault & MISSING else value
        for stage in range(_STAGES):
            stages[stage] += (value - stages[stage]) * (_STEPS[stage] if state["heard"] else 1.0)
            value = stages[stage]
        sway = stages[1] - 2 * stages[2] + stages[3]
        state["sway"] = sway**2 / TICK + (state["sway"] if place else 0.0)
        state["faults"] = fault | (state["faults"] if place and state["has_begun"] else 0)
        state["has_begun"] |= not fault & MISSING  # the wait for the first sample is no loss
        state["count"] += 1
        state["heard"] += not fault & (MISSING | FLAT)
    if state["count"] % TICK:
        return -1, np.nan, np.nan, np.nan
    low = high = level = levels[state["count"] // TICK % _SWING_TICKS] = stages[_STAGES - 1]
    for past in levels:
        low, high = min(low, past), max(high, past)
    swing = high - low if state["heard"] >= _SWING_TICKS * TICK else np.nan
    return state["faults"], math.sqrt(state["sway"]), swing, level
