"""The seat signal: body, road and movements, as the three microphones hear them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import SEAT_CHANNELS, Floats, SignalBlock
from driver_vitals.simulation.body import NORMAL_PULSE_MMHG, Body, Pulse
from driver_vitals.simulation.cabin.levels import band_rms
from driver_vitals.simulation.cabin.mixer import Mixer
from driver_vitals.simulation.circulation import ABDOMINAL, BREATHING, INFLOW
from driver_vitals.simulation.ejection import Ejection
from driver_vitals.simulation.filters import Filter, band_power, low_pass, white_noise
from driver_vitals.simulation.microphones import PLACEMENTS, Microphone
from driver_vitals.simulation.parameters import (
    REFERENCE_INTERVAL_S,
    BodyParameters,
    StrokeParameters,
    VesselParameters,
)
from driver_vitals.simulation.road import RecordedRoad, Road, RoadRecording, SyntheticRoad
from driver_vitals.simulation.timeline import Event, surroundings_at

DEFAULT_SNR_DB = 12.0
DEFAULT_BUMPS_PER_MIN = 2.0
NOISE_PER_ROOT_HZ = 0.0005
SWAY_HZ, SWAY_PER_ROOT_HZ = 2.0, 3.0
RUSTLE_PER_ROOT_HZ = 0.1
CALIBRATION_S = 60.0
BLOCK_S = 60.0
ABDOMINAL_DELAY_S = 0.12
PRESSURE_PEAK_S, PRESSURE_WAVE_S = 0.25, 2.0


@dataclass(frozen=True)
class Ride:
    """The road under the seat, and what happens on the way."""

    snr_db: float = DEFAULT_SNR_DB  # of a normal beat against the road, left channel, 5 to 30 Hz
    bumps_per_min: float = DEFAULT_BUMPS_PER_MIN
    recording: RoadRecording | None = None  # replaces the synthetic road
    events: Sequence[Event] = field(default_factory=tuple)


class Seat:
    """Renders the channels SEAT_CHANNELS block by block; the blocks' sizes do not matter."""

    def __init__(self, body: BodyParameters, ride: Ride, rate_hz: float, seed: int) -> None:
        body_seed, noise_seed, road_seed = np.random.SeedSequence(seed).spawn(3)
        self._rate_hz = rate_hz
        self._events = ride.events
        self._breathing_size = body.breathing_size
        self._body = Body(body, rate_hz, np.random.default_rng(body_seed))
        self._random = np.random.default_rng(noise_seed)
        self._microphones = [Microphone(PLACEMENTS[name], rate_hz) for name in SEAT_CHANNELS]
        self._sways = [Filter(low_pass(SWAY_HZ, rate_hz)) for _ in SEAT_CHANNELS]
        self._road: Road
        if ride.recording is None:
            self._road = SyntheticRoad(rate_hz, ride.bumps_per_min, road_seed)
        else:
            self._road = RecordedRoad(ride.recording, rate_hz, self._random.random())
        power_ratio = _normal_pulse_power(rate_hz) / _road_power(ride.recording, rate_hz)
        self._road_gain = np.sqrt(power_ratio) * 10 ** (-ride.snr_db / 20)
        self._cabin = Mixer(ride.events, rate_hz, seed, normal_pulse_rms(rate_hz))

    def add(self, pulse: Pulse) -> None:
        """Announce a beat, before the block in which it starts is rendered."""
        self._body.add(pulse)

    def render(self, times_s: Floats, waves: Floats) -> Floats:
        """The next samples, given the waves of `Cycle.waves` at `times_s`. NaN while unplugged."""
        around = surroundings_at(self._events, times_s)
        waves = waves.copy()
        waves[:, BREATHING] *= around.breathing
        body = self._body.vibration(times_s, waves)
        breathing = self._breathing_size * waves[:, BREATHING]
        road = self._road.vibration(times_s) * (self._road_gain * around.roughness)[:, None]
        noises = white_noise(self._random, len(times_s), 3 * len(SEAT_CHANNELS), self._rate_hz)
        samples = np.empty((len(times_s), len(SEAT_CHANNELS)))
        for index, microphone in enumerate(self._microphones):
            sway, rustle, hiss = noises[:, 3 * index : 3 * index + 3].T
            force = (
                around.contact * (microphone.pulse(body) + microphone.place.breathing * breathing)
                + microphone.road(road, around.contact)
                + SWAY_PER_ROOT_HZ * around.sway * self._sways[index](sway)
                + RUSTLE_PER_ROOT_HZ * around.rustle * rustle
            )
            samples[:, index] = microphone.sense(force) + NOISE_PER_ROOT_HZ * hiss
        self._cabin.mix(times_s, samples)
        samples[around.unplugged] = np.nan
        return samples


def render_seat(
    beat_times_s: Floats,
    strengths: Floats | float = 1.0,
    duration_s: float | None = None,
    *,
    rate_hz: float = 1000.0,
    seed: int = 0,
    ride: Ride | None = None,
    body: BodyParameters | None = None,
    breaths_per_min: float = 14.0,
) -> SignalBlock:
    """The seat signal of given beats, with no heart model. A normal beat has a strength of 1."""
    pulses = _given_pulses(np.asarray(beat_times_s, float), strengths)
    if duration_s is None:
        duration_s = pulses[-1].time_s + REFERENCE_INTERVAL_S if pulses else 0.0
    seat = Seat(body or BodyParameters(), ride or Ride(), rate_hz, seed)
    starts_s = np.array([pulse.time_s for pulse in pulses])
    samples = np.empty((round(duration_s * rate_hz), len(SEAT_CHANNELS)))
    block, announced = round(BLOCK_S * rate_hz), 0
    for first in range(0, len(samples), block):
        times_s = np.arange(first, min(first + block, len(samples))) / rate_hz
        felt, due = starts_s.searchsorted([times_s[0] - PRESSURE_WAVE_S, times_s[-1]])
        for pulse in pulses[announced:due]:
            seat.add(pulse)
        announced = due
        waves = _typical_waves(times_s, pulses[felt:due])
        waves[:, BREATHING] = np.sin(2 * np.pi * breaths_per_min / 60 * times_s)
        samples[first : first + block] = seat.render(times_s, waves)
    return SignalBlock(SEAT_CHANNELS, rate_hz, 0, samples)


def _given_pulses(times_s: Floats, strengths: Floats | float) -> list[Pulse]:
    intervals_s = np.diff(times_s, append=np.inf)
    if not (intervals_s > 0).all():
        raise InputError("beat times must be numbers that rise")
    sizes = np.broadcast_to(strengths, times_s.shape)
    pulses = []
    for time_s, interval_s, size in zip(times_s, intervals_s, sizes, strict=True):
        ejection_s = Ejection.within(interval_s, 0.0, StrokeParameters.ejection_s).duration_s
        pulses.append(Pulse(time_s, ejection_s, size, size, size, ABDOMINAL_DELAY_S))
    return pulses


def _typical_waves(times_s: Floats, pulses: Sequence[Pulse]) -> Floats:
    """Flow and pressure of a textbook shape, for beats that come with none."""
    waves = np.zeros((len(times_s), ABDOMINAL + 1))
    waves[:, ABDOMINAL] = VesselParameters.outlet_mmhg
    for pulse in pulses:
        span = slice(*times_s.searchsorted([pulse.time_s, pulse.time_s + PRESSURE_WAVE_S]))
        age_s = times_s[span] - pulse.time_s
        ejection = Ejection(pulse.opening_size * StrokeParameters.volume_ml, pulse.ejection_s)
        waves[span, INFLOW] += ejection.flow_ml_s(age_s)
        rise = age_s / PRESSURE_PEAK_S
        shape = rise**3 * np.exp(3 * (1 - rise))
        waves[span, ABDOMINAL] += pulse.abdominal_size * NORMAL_PULSE_MMHG * shape
    return waves


@lru_cache
def normal_pulse_rms(rate_hz: float) -> float:
    """The size on the left channel that a cabin event's level of 0 dB stands for."""
    return band_rms(_normal_pulse(rate_hz), rate_hz)


@lru_cache
def _normal_pulse_power(rate_hz: float) -> float:
    return band_power(_normal_pulse(rate_hz), rate_hz)


@lru_cache(maxsize=1)
def _normal_pulse(rate_hz: float) -> Floats:
    times_s = np.arange(round(CALIBRATION_S * rate_hz)) / rate_hz
    pulses = _given_pulses(np.arange(0, CALIBRATION_S, REFERENCE_INTERVAL_S), 1.0)
    body = Body(BodyParameters(beat_scatter=0), rate_hz, np.random.default_rng(0))
    for pulse in pulses:
        body.add(pulse)
    left = Microphone(PLACEMENTS["left"], rate_hz)
    vibration = body.vibration(times_s, _typical_waves(times_s, pulses))
    return left.sense(left.pulse(vibration))


@lru_cache(maxsize=4)
def _road_power(recording: RoadRecording | None, rate_hz: float) -> float:
    road: Road
    if recording is None:
        road, duration_s = SyntheticRoad(rate_hz, 0.0, np.random.SeedSequence(0)), CALIBRATION_S
    else:
        road = RecordedRoad(recording, rate_hz, 0.0)
        duration_s = road.duration_s
    axes = road.vibration(np.arange(round(duration_s * rate_hz)) / rate_hz)
    left = Microphone(PLACEMENTS["left"], rate_hz)
    return band_power(left.sense(left.road(axes, 1.0)), rate_hz)
