"""The controls in any vehicle's CAN frames, through its DBC and the names of its signals."""

import re
from dataclasses import dataclass
from difflib import get_close_matches
from math import degrees, inf, isfinite, isnan, nan
from pathlib import Path
from typing import Any

import cantools

from driver_vitals.controls import limits
from driver_vitals.controls.dbc import load_dbc
from driver_vitals.controls.settings import ControlsSettings
from driver_vitals.core.errors import InputError

_KMH, _MPH = 1 / 3.6, 0.44704
_ANGLES = {"deg": 1.0, "degree": 1.0, "degrees": 1.0, "°": 1.0, "rad": degrees(1)}
_ANGLES["\ufffd"] = 1.0  # the degree sign of a Windows code page
_SPEEDS = {"m/s": 1.0, "km/h": _KMH, "kph": _KMH, "kmh": _KMH, "km/hr": _KMH, "mph": _MPH}
_PEDALS = {"%": 0.01, "percent": 0.01}
# Each field of `Controls`: its setting, and its units with their factors.
FIELDS: dict[str, tuple[str, dict[str, float] | None]] = {
    "steering_deg": ("can_steering", _ANGLES),
    "speed_mps": ("can_speed", _SPEEDS),
    "steering_torque_nm": ("can_torque", {"nm": 1.0, "n.m": 1.0, "n-m": 1.0}),
    "accelerator": ("can_accelerator", _PEDALS),
    "brake": ("can_brake", _PEDALS),
    "lane_keeping": ("can_lane_keeping", None),
}
_NO_VALUE = re.compile(r"\bsna\b|invalid|error|fault|init|not.?avail|unavail", re.IGNORECASE)


@dataclass
class _Term:
    message: Any
    signal: Any
    factor: float
    value: float = nan
    heard_s: float = -inf

    def read(self, raw: float, now_s: float) -> None:
        signal = self.signal
        value = raw * signal.scale + signal.offset
        low, high, slack = signal.minimum, signal.maximum, abs(signal.scale) / 2
        # Many DBCs give every signal the range 0 to 1, or one that is too narrow to be meant.
        has_range = low is not None and high is not None and high - low > 1
        is_code = _NO_VALUE.search(str((signal.choices or {}).get(raw, "")).replace("_", " "))
        is_outside = has_range and not low - slack <= value <= high + slack
        self.value, self.heard_s = nan if is_code or is_outside else value * self.factor, now_s


class CanSignals:
    """A setting names `Signal` or `Message.Signal`.

    `* 0.01` after a name stands in for a missing unit, and `+` adds a fine signal to a coarse one.
    """

    def __init__(self, settings: ControlsSettings) -> None:
        self._path = Path(settings.can_dbc).expanduser()
        self._messages = load_dbc(self._path, strict=False).messages
        self._terms = {
            field: [self._term(name, part, units) for part in text.split("+")]
            for field, (name, units) in FIELDS.items()
            if (text := getattr(settings, name))
        }
        try:
            self._on = [float(text) for text in settings.can_lane_keeping_on.split(",") if text]
        except ValueError:
            text = settings.can_lane_keeping_on
            raise InputError(f"can_lane_keeping_on must be numbers, not {text!r}") from None
        used = (term.message for terms in self._terms.values() for term in terms)
        self._frames = {(item.frame_id, item.is_extended_frame): item for item in used}

    @property
    def identifiers(self) -> list[int]:
        return [identifier for identifier, _ in self._frames]

    def process(
        self, identifier: int, extended: bool, data: bytes, now_s: float
    ) -> dict[str, float]:
        """The fields of `Controls` that a frame renews."""
        if (message := self._frames.get((identifier, extended))) is None:
            return {}
        try:
            raw = message.decode(data, decode_choices=False, scaling=False)
        except (cantools.Error, ValueError):
            return {}
        values = {}
        for field, terms in self._terms.items():
            renewed = [t for t in terms if t.message is message and t.signal.name in raw]
            for term in renewed:
                term.read(raw[term.signal.name], now_s)
            if renewed:
                values[field] = sum(
                    term.value if now_s - term.heard_s <= limits.STALE_S else nan for term in terms
                )
        if not isnan(state := values.get("lane_keeping", nan)):
            values["lane_keeping"] = float(state in self._on if self._on else state != 0)
        return values

    def _term(self, setting: str, text: str, units: dict[str, float] | None) -> _Term:
        name, times, factor_text = (part.strip() for part in text.partition("*"))
        message, signal = self._find(setting, name)
        unit = (signal.unit or "").strip()
        if times:
            try:
                factor = float(factor_text)
            except ValueError:
                factor = nan
            if not (isfinite(factor) and factor):
                raise InputError(f"{setting}: {factor_text!r} is not a factor")
        elif units is None or (units is _PEDALS and signal.length == 1):
            factor = 1.0
        elif unit.lower() in units:
            factor = units[unit.lower()]
        else:
            raise InputError(
                f"{self._path}: the unit of {name} is {unit!r}, not {next(iter(units))}; "
                f"give {setting} a factor, as in '{name} * 0.1'"
            )
        return _Term(message, signal, factor)

    def _find(self, setting: str, name: str) -> tuple[Any, Any]:
        every = {f"{m.name}.{s.name}": (m, s) for m in self._messages for s in m.signals}
        found = [full for full, (_, signal) in every.items() if name in (full, signal.name)]
        if len(found) > 1:
            raise InputError(f"{self._path}: {setting} could be any of {', '.join(found[:8])}")
        if not found:
            names = every if "." in name else {signal.name for _, signal in every.values()}
            hint = "".join(f"; did you mean {near}?" for near in get_close_matches(name, names, 1))
            raise InputError(f"{self._path}: there is no signal {name!r} for {setting}{hint}")
        return every[found[0]]
