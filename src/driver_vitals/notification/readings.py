"""The last that is known of the driver and the vehicle, each with its age."""

from math import isfinite
from typing import Any

from driver_vitals.biosignals.events import Vitals
from driver_vitals.pressure.events import BloodPressure
from driver_vitals.risk.events import Alert, Level

LONGEST_TEXT = 500
# A warning lasts a minute at most, so an older DANGER is not what this stop is about.
FINDING_HOLDS_S = 120.0


class Readings:
    """A rate outlasts the pulse that gave it, so no value is given without its age."""

    def __init__(self) -> None:
        self._latest: dict[str, tuple[float, dict[str, Any]]] = {}

    def __contains__(self, name: str) -> bool:
        return name in self._latest

    def add_vitals(self, vitals: Vitals, now_s: float) -> None:
        self._keep("heart_rate", now_s, bpm=vitals.heart_rate_bpm)
        self._keep("breathing", now_s, per_min=vitals.breathing_rate_per_min)
        if vitals.beats:
            self._latest["last_beat"] = now_s - (vitals.time_s - vitals.beats[-1].time_s), {}

    def add_pressure(self, pressure: BloodPressure, now_s: float) -> None:
        if pressure.valid:
            self._keep(
                "blood_pressure",
                now_s,
                systolic_mmhg=pressure.systolic_mmhg,
                diastolic_mmhg=pressure.diastolic_mmhg,
            )

    def add_alert(self, alert: Alert, now_s: float) -> None:
        described = {
            "level": alert.level.name.lower(),
            "cause": alert.cause.name.lower(),
            "evidence": alert.evidence[:LONGEST_TEXT],
        }
        self._latest["alert"] = now_s, described
        if alert.level is Level.DANGER:
            self._latest["danger"] = now_s, described

    def add_position(self, latitude_deg: float, longitude_deg: float, now_s: float) -> None:
        # Receivers with no fix yet report 0, 0.
        is_on_earth = abs(latitude_deg) <= 90 and abs(longitude_deg) <= 180
        if is_on_earth and (latitude_deg or longitude_deg):
            place = {"latitude_deg": latitude_deg, "longitude_deg": longitude_deg}
            self._latest["position"] = now_s, place

    def snapshot(self, now_s: float) -> dict[str, Any]:
        """What is not known is None."""
        known = {
            name: values | {"age_s": round(now_s - time_s, 1)}
            for name, (time_s, values) in self._latest.items()
            if isfinite(time_s) and (name != "danger" or now_s - time_s <= FINDING_HOLDS_S)
        }
        vitals = ("heart_rate", "last_beat", "breathing", "blood_pressure")
        return {
            **{name: known.get(name) for name in ("danger", "alert", "position")},
            "vitals": {name: known.get(name) for name in vitals},
        }

    def _keep(self, name: str, now_s: float, **values: float) -> None:
        if all(map(isfinite, values.values())):
            self._latest[name] = now_s, {key: round(value, 1) for key, value in values.items()}
