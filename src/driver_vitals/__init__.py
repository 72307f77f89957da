"""Driver-health monitoring from a seat-back vibration sensor.

The names here are the public API. Each is imported at its first use.

>>> import driver_vitals as dv
>>> drive = dv.analyze("drive/seat.csv")
>>> drive.alerts.cause.iloc[-1]
'pulse_lost'
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from driver_vitals.compatibility import aliases

if TYPE_CHECKING:
    from driver_vitals.analysis.frames import Drive, analyze, read_results
    from driver_vitals.biosignals.detectors.interface import (
        DetectedBeat,
        Detector,
        SensorKind,
        View,
    )
    from driver_vitals.biosignals.events import Beat, Contact, SignalQuality, Vitals
    from driver_vitals.biosignals.extractor import ExtractorSettings
    from driver_vitals.biosignals.sources.events import PulseSources, SourceState, StrapReading
    from driver_vitals.chain import Chain
    from driver_vitals.core.errors import InputError
    from driver_vitals.core.signals import SignalBlock
    from driver_vitals.pressure.estimator import PressureSettings
    from driver_vitals.pressure.events import BloodPressure, CuffReading
    from driver_vitals.recordings.options import ReadOptions
    from driver_vitals.recordings.reader import open_recording
    from driver_vitals.response.events import Fault, Response, State, VehicleState
    from driver_vitals.risk.events import Alert, Cause, Condition, Level, Risk
    from driver_vitals.risk.findings import Finding
    from driver_vitals.risk.observation import Observation
    from driver_vitals.risk.rules.interface import Basis, Rule
    from driver_vitals.risk.scores.events import Drowsiness, KnownCondition
    from driver_vitals.risk.settings import RiskSettings
    from driver_vitals.ros.adapters.base import Adapter as Adapter

_EXPORTS = {
    "analysis.frames": "Drive analyze read_results",
    "biosignals.detectors.interface": "DetectedBeat Detector SensorKind View",
    "biosignals.events": "Beat Contact SignalQuality Vitals",
    "biosignals.extractor": "ExtractorSettings",
    "biosignals.sources.events": "PulseSources SourceState StrapReading",
    "chain": "Chain",
    "core.errors": "InputError",
    "core.signals": "SignalBlock",
    "pressure.estimator": "PressureSettings",
    "pressure.events": "BloodPressure CuffReading",
    "recordings.options": "ReadOptions",
    "recordings.reader": "open_recording",
    "response.events": "Fault Response State VehicleState",
    "risk.events": "Alert Cause Condition Level Risk",
    "risk.findings": "Finding",
    "risk.observation": "Observation",
    "risk.rules.interface": "Basis Rule",
    "risk.scores.events": "Drowsiness KnownCondition",
    "risk.settings": "RiskSettings",
    "ros.adapters.base": "Adapter",
}
# `Adapter` is public too. It is left out so that `import *` and `help` work with no ROS.
__all__ = [
    "Alert", "Basis", "Beat", "BloodPressure", "Cause", "Chain", "Condition", "Contact",
    "CuffReading", "DetectedBeat", "Detector", "Drive", "Drowsiness", "ExtractorSettings", "Fault",
    "Finding", "InputError", "KnownCondition", "Level", "Observation", "PressureSettings",
    "PulseSources", "ReadOptions", "Response", "Risk", "RiskSettings", "Rule", "SensorKind",
    "SignalBlock", "SignalQuality", "SourceState", "State", "StrapReading", "VehicleState", "View",
    "Vitals", "analyze", "open_recording", "read_results",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    for module, names in _EXPORTS.items():
        if name in names.split():
            return globals().setdefault(name, getattr(import_module(f".{module}", __name__), name))
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


aliases.install()
