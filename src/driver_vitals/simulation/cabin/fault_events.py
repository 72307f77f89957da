"""Faults of the sensors, as events of a scenario."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from driver_vitals.core.settings import setting
from driver_vitals.core.signals import SEAT_CHANNELS, Floats
from driver_vitals.simulation.cabin.events import level
from driver_vitals.simulation.cabin.faults import hum_at
from driver_vitals.simulation.timeline import Event, Surroundings

# Takes the times and samples that a fault has in its grip, block by block, and gives them spoiled.
Spoiler = Callable[[Floats, Floats], Floats]

WORN_SENSORS = ("ecg", "ppg", "strap")


@dataclass(frozen=True)
class SeatFault(Event):
    channel: str = setting("all", "which microphone", choices=("all", *SEAT_CHANNELS))

    @property
    def grip_s(self) -> float:
        """From when the fault needs to see the samples."""
        return self.at_s

    @property
    def columns(self) -> slice:
        if self.channel == "all":
            return slice(None)
        return slice(index := SEAT_CHANNELS.index(self.channel), index + 1)

    def spoiler(self, rate_hz: float, random: np.random.Generator, pulse_rms: float) -> Spoiler:
        raise NotImplementedError


@dataclass(frozen=True)
class BrokenWire(SeatFault):
    """Samples still arrive, with nothing in them but the amplifier's noise."""

    level_db: float = setting(-35.0, "of that noise, above a normal pulse", -100, 60)

    def spoiler(self, rate_hz: float, random: np.random.Generator, pulse_rms: float) -> Spoiler:
        noise_rms = pulse_rms * 10 ** (self.level_db / 20)
        return lambda times_s, samples: random.normal(0, noise_rms, samples.shape)


@dataclass(frozen=True)
class FrozenBuffer(SeatFault):
    """The last samples are sent over and over."""

    buffer_s: float = setting(1.0, "length of what is repeated; at least one sample", 0, 60)

    @property
    def grip_s(self) -> float:
        return self.at_s - self.buffer_s

    def spoiler(self, rate_hz: float, random: np.random.Generator, pulse_rms: float) -> Spoiler:
        size, seen = max(round(self.buffer_s * rate_hz), 1), 0
        buffer = np.zeros((size, len(SEAT_CHANNELS)))[:, self.columns]

        def repeat(times_s: Floats, samples: Floats) -> Floats:
            nonlocal seen
            fresh = samples[: max(size - seen, 0)]
            buffer[seen : seen + len(fresh)] = fresh
            seen += len(samples)
            return buffer[np.arange(seen - len(samples), seen) % size]

        return repeat


@dataclass(frozen=True)
class MainsHum(SeatFault):
    level_db: float = level(10.0)
    mains_hz: float = setting(50.0, "frequency of the mains", 10, 400)

    def spoiler(self, rate_hz: float, random: np.random.Generator, pulse_rms: float) -> Spoiler:
        size, phase = pulse_rms * 10 ** (self.level_db / 20), random.uniform(0, 2 * np.pi)
        return lambda times_s, samples: (
            samples + size * hum_at(times_s, self.mains_hz, phase)[:, None]
        )


@dataclass(frozen=True)
class GainChange(SeatFault):
    gain: float = setting(0.3, "factor on the samples; -1 is a plug turned round", -1000, 1000)

    def spoiler(self, rate_hz: float, random: np.random.Generator, pulse_rms: float) -> Spoiler:
        return lambda times_s, samples: self.gain * samples


@dataclass(frozen=True)
class SensorOff(Event):
    """A worn sensor loses the skin."""

    sensor: str = setting("ecg", "which one", choices=WORN_SENSORS)

    def disturb(self, seat: Surroundings) -> None:
        during = seat.during(self.at_s, self.end_s)
        seat.taken_off[self.sensor] = during | seat.taken_off.get(self.sensor, False)


FAULT_KINDS: dict[str, type[Event]] = {
    "broken_wire": BrokenWire,
    "frozen_buffer": FrozenBuffer,
    "mains_hum": MainsHum,
    "gain_change": GainChange,
    "sensor_off": SensorOff,
}
