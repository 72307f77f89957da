"""The graph's topics and the events that travel on them."""

from driver_vitals.biosignals.events import Beat, PulseWave, Trend, Vitals
from driver_vitals.biosignals.measures.body_trends import BodyTrends
from driver_vitals.biosignals.sources.events import PulseSources, StrapReading
from driver_vitals.controls.events import Controls, Driving
from driver_vitals.core.signals import SignalBlock
from driver_vitals.pressure.events import BloodPressure, CuffReading, PressureWave
from driver_vitals.response.events import Check, Response, VehicleState
from driver_vitals.risk.events import Alert, Risk
from driver_vitals.risk.scores.events import Drowsiness, KnownCondition
from driver_vitals.vascular.events import VascularBeat

# Each event has a message of the same name and fields in driver_vitals_msgs.
TOPICS: dict[str, type] = {
    "seat_signal": SignalBlock,
    "waveforms": SignalBlock,
    "pulse_signal": SignalBlock,
    "strap": StrapReading,
    "pulse_sources": PulseSources,
    "beats": Beat,
    "pulse_wave": PulseWave,
    "vitals": Vitals,
    "trend": Trend,
    "body_trends": BodyTrends,
    "cuff_reading": CuffReading,
    "blood_pressure": BloodPressure,
    "pressure_wave": PressureWave,
    "vascular": VascularBeat,
    "risk": Risk,
    "drowsiness": Drowsiness,
    "known_condition": KnownCondition,
    "alert": Alert,
    "controls": Controls,
    "driving": Driving,
    "check": Check,
    "response": Response,
    "vehicle_state": VehicleState,
}
