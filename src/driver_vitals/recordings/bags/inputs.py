"""The topics that are a bag's inputs, and their messages as events."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from driver_vitals.biosignals.events import Contact
from driver_vitals.biosignals.sources.events import StrapReading
from driver_vitals.controls.events import Controls
from driver_vitals.core.signals import (
    DRIVE_CLOCK,
    MAX_PULSE_RATE_HZ,
    MAX_RATE_HZ,
    MIN_PULSE_WAVE_RATE_HZ,
    MIN_RATE_HZ,
    PULSE_CHANNELS,
    SignalBlock,
)
from driver_vitals.recordings.bags.storage import header_ns

BLOCK_TYPE = "driver_vitals_msgs/msg/SignalBlock"
STRAP_TYPE = "driver_vitals_msgs/msg/StrapReading"
SEAT_TOPIC, WAVES_TOPIC, CUFF_TOPIC, IMU_TOPIC = "seat_signal", "waveforms", "cuff_reading", "imu"
PULSE_TOPIC, STRAP_TOPIC, CONTROLS_TOPIC = "pulse_signal", "strap", "controls"
SOURCE_TOPICS = (SEAT_TOPIC, PULSE_TOPIC, WAVES_TOPIC, STRAP_TOPIC)  # the first one sets the time
SWITCH_TOPICS = ("seat_occupied", "steering_active")
FLAG_TOPICS = (*SWITCH_TOPICS, "external_danger")
# All that is replayed. The rest of a bag is output, which the nodes must work out afresh.
INPUT_TYPES = {
    **dict.fromkeys((SEAT_TOPIC, WAVES_TOPIC, PULSE_TOPIC), BLOCK_TYPE),
    STRAP_TOPIC: STRAP_TYPE,
    CONTROLS_TOPIC: "driver_vitals_msgs/msg/Controls",
    CUFF_TOPIC: "driver_vitals_msgs/msg/CuffReading",
    IMU_TOPIC: "sensor_msgs/msg/Imu",
    **dict.fromkeys(FLAG_TOPICS, "std_msgs/msg/Bool"),
}


@dataclass(frozen=True, slots=True)
class Input:
    topic: str  # a key of INPUT_TYPES
    value: Any  # a SignalBlock, StrapReading or Controls, else the decoded message
    stamp_ns: int  # of such an event's `time_s`, else the time of recording
    own_clock: bool = False  # its `time_s` is a device's, and only the stamp places it in the drive


def to_input(topic: str, log_ns: int, message: Any) -> Input | None:
    """None for a block with no samples. ValueError says what is wrong with a message."""
    value: Any
    if INPUT_TYPES.get(topic) == BLOCK_TYPE:
        if not len(message.samples):
            return None
        value = _block(message)
    elif topic == STRAP_TOPIC:
        intervals_s = np.array(message.intervals_s, np.float64)
        value = StrapReading(
            message.time_s, intervals_s, Contact(message.contact), message.heart_rate_bpm
        )
    elif topic == CONTROLS_TOPIC:
        value = Controls(*(getattr(message, item.name) for item in fields(Controls)))
    else:
        return Input(topic, message, log_ns)
    own_clock = topic != SEAT_TOPIC and message.header.frame_id != DRIVE_CLOCK
    stamp_ns = header_ns(message) if topic == SEAT_TOPIC else header_ns(message) or log_ns
    return Input(topic, value, stamp_ns, own_clock)


def end_s(event: Any) -> float:
    return float(getattr(event, "end_s", event.time_s))


def continues(event: Any, previous: Any) -> bool:
    """Whether a block, a strap's reading or a sample of the controls is of the same stream."""
    if isinstance(event, SignalBlock):
        return event.continues(previous)
    return bool(event.time_s >= previous.time_s)


def device_of(item: Input) -> tuple[str, tuple[str, ...]]:
    """Several devices may share `pulse_signal`, each with channels of its own."""
    return item.topic, item.value.channels if item.topic == PULSE_TOPIC else ()


def _block(message: Any) -> SignalBlock:
    channels, count, rate_hz = tuple(message.channels), len(message.samples), message.rate_hz
    is_pulse = set(channels) <= set(PULSE_CHANNELS)
    low, high = (
        (MIN_PULSE_WAVE_RATE_HZ, MAX_PULSE_RATE_HZ) if is_pulse else (MIN_RATE_HZ, MAX_RATE_HZ)
    )
    if not channels or count % len(channels):
        raise ValueError(f"{count} samples do not fill {len(channels)} channels")
    if not low <= rate_hz <= high:
        raise ValueError(f"the rate is {rate_hz:g} Hz, not {low:g} to {high:g}")
    samples = np.array(message.samples, np.float64).reshape(-1, len(channels))
    return SignalBlock(channels, rate_hz, message.first_sample, samples)
