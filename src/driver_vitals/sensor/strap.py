"""The Heart Rate Measurement of Bluetooth's standard Heart Rate Service."""

import math
from dataclasses import dataclass

import numpy as np

from driver_vitals.biosignals.events import Contact
from driver_vitals.biosignals.sources.events import StrapReading
from driver_vitals.core.settings import Settings, setting

HEART_RATE_SERVICE = "0000180d-0000-1000-8000-00805f9b34fb"
HEART_RATE_MEASUREMENT = "00002a37-0000-1000-8000-00805f9b34fb"
ANY = "any"

# The bits of the first byte.
_WIDE_RATE, _CONTACT, _REPORTS_CONTACT, _ENERGY, _INTERVALS = 1, 2, 4, 8, 16
_TICKS_PER_S = 1024


@dataclass(frozen=True)
class StrapSettings(Settings):
    device: str = setting(ANY, "The strap's address, part of its name, or any if only one is near.")


def parse_measurement(data: bytes, time_s: float) -> StrapReading | None:
    """One notification, or None if it is cut short."""
    flags = data[0] if data else 0
    rate_end = 3 if flags & _WIDE_RATE else 2
    start = rate_end + (2 if flags & _ENERGY else 0)
    rest = data[start:] if flags & _INTERVALS else b""
    if len(data) < start or len(rest) % 2:
        return None
    ticks = np.frombuffer(rest, "<u2")
    contact = Contact.PRESENT if flags & _CONTACT else Contact.ABSENT
    return StrapReading(
        time_s,
        ticks[ticks > 0] / _TICKS_PER_S,  # some straps pad with zeros
        contact if flags & _REPORTS_CONTACT else Contact.UNKNOWN,
        float(int.from_bytes(data[1:rate_end], "little")) or math.nan,
    )
