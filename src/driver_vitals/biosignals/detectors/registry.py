"""Which detector serves which kind of sensor."""

from importlib import import_module

from driver_vitals.biosignals.detectors.interface import Detector, SensorKind
from driver_vitals.core.errors import InputError
from driver_vitals.core.plugins import DETECTORS, load_plugin

# The first of each kind is its default. A module is imported only when it is chosen.
BUILT_IN: dict[SensorKind, dict[str, str]] = {
    SensorKind.VIBRATION: {
        "adaptive": "vibration.detector:AdaptiveDetector",
        "kaneko": "kaneko:KanekoDetector",
        "report": "kaneko:KanekoDetector",
    },
    SensorKind.ECG: {"ecg": "waves.ecg:EcgDetector"},
    SensorKind.PULSE_WAVE: {"ppg": "waves.ppg:PulseWaveDetector"},
}


def detector_class(kind: SensorKind, name: str = "") -> type[Detector]:
    """A built-in detector, an entry point or `module:Class`. With no name, the kind's default."""
    own = BUILT_IN.get(kind, {})
    name = name or next(iter(own))
    found: type[Detector]
    if name in own:
        module, _, attribute = own[name].partition(":")
        found = getattr(import_module(f"{__package__}.{module}"), attribute)
    else:
        found = load_plugin(DETECTORS, name, Detector)
    if found.KIND is not kind:
        raise InputError(f"{name} is a detector for {found.KIND.value}, not for {kind.value}")
    return found
