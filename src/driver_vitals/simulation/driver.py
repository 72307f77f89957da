"""The virtual driver: a scenario, a circulation and a seat, run forward in time."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from driver_vitals.controls.events import Controls
from driver_vitals.core.errors import InputError
from driver_vitals.core.settings import Settings, setting
from driver_vitals.core.signals import MAX_RATE_HZ, MIN_RATE_HZ, SEAT_CHANNELS, Floats, SignalBlock
from driver_vitals.simulation.body import Pulse
from driver_vitals.simulation.circulation import (
    AORTIC,
    BREATHING,
    RADIAL,
    SETTLING_S,
    Circulation,
    Cycle,
    Load,
)
from driver_vitals.simulation.parameters import WAVE_RATE_HZ, Physiology
from driver_vitals.simulation.road import read_road
from driver_vitals.simulation.scenario import Scenario, load_physiology, load_scenario
from driver_vitals.simulation.seat import Ride, Seat
from driver_vitals.simulation.steering import Steering
from driver_vitals.simulation.timeline import LONGEST_DRIVE_S, Event, surroundings_at
from driver_vitals.simulation.windkessel import Windkessel
from driver_vitals.simulation.worn.ecg import LOOKAHEAD_S, Ecg
from driver_vitals.simulation.worn.ppg import Ppg

if TYPE_CHECKING:
    from driver_vitals.biosignals.sources.events import StrapReading

CHUNK_S = 4.0  # rendered at a time, whatever the caller asks for
FROM_SCENARIO = -1.0
MODELS = ("arterial", "heart")
MODEL_HELP = "the 55 arteries, or the light heart model"


@dataclass(frozen=True)
class DriverSettings(Settings):
    scenario: str = setting("normal", "a shipped scenario's name, or the path of a YAML file")
    physiology: str = setting("default", "a shipped driver's name, or the path of a YAML file")
    seed: int = setting(0, "chooses the noise, and the driver out of a population", 0, 2**32 - 1)
    onset_s: float = setting(
        FROM_SCENARIO, "when the events start; -1 leaves it to the scenario", -1, LONGEST_DRIVE_S
    )
    model: str = setting(MODELS[0], MODEL_HELP, choices=MODELS)
    rate_hz: float = setting(1000.0, "sample rate of the seat signal", MIN_RATE_HZ, MAX_RATE_HZ)
    road_recording: str = setting("", "a file of vibration that replaces the scenario's road")
    extra_road_db: float = setting(0.0, "added to the scenario's road vibration", -100, 60)
    ecg: bool = setting(False, "the driver wears an ECG lead")
    ppg: bool = setting(False, "the driver wears a finger PPG")
    strap: bool = setting(False, "the driver wears a heart rate strap")
    lead_in_s: float = setting(0.0, "healthy driving that comes before the scenario", 0, 3600)


@dataclass(frozen=True, slots=True)
class TrueBeat:
    """A beat that ejected blood. Pressures are radial."""

    time_s: float  # start of the ejection and of the first heart sound
    interval_s: float  # since the beat before
    sbp_mmhg: float
    dbp_mmhg: float
    map_mmhg: float
    stroke_volume_ml: float
    aortic_sbp_mmhg: float
    aortic_dbp_mmhg: float
    breaths_per_min: float


@dataclass(frozen=True, eq=False)
class Simulated:
    """One stretch of a drive."""

    seat: SignalBlock  # NaN where unplugged
    beats: tuple[TrueBeat, ...]
    waves: SignalBlock  # the truth: breathing, radial pressure, and each artery asked for
    controls: tuple[Controls, ...] = ()
    pulse_signal: SignalBlock | None = None  # the ECG and the PPG, if either is worn
    strap: "tuple[StrapReading, ...]" = ()

    @property
    def block(self) -> SignalBlock | None:
        """What the sensor delivers: nothing while it is unplugged."""
        return None if np.isnan(self.seat.samples).all() else self.seat


class VirtualDriver:
    """The same settings give the same drive, however it is cut into calls of `advance`."""

    def __init__(self, settings: DriverSettings, arteries: Sequence[str] = ()) -> None:
        """`arteries` adds their pressure and flow to the waves."""
        onset_s = settings.onset_s if settings.onset_s >= 0 else None
        scenario = load_scenario(settings.scenario, onset_s).delayed(settings.lead_in_s)
        self.onset_s, self.duration_s = scenario.onset_s, scenario.duration_s
        self.events = scenario.events
        self.physiology = load_physiology(settings.physiology, settings.seed)
        self.rate_hz = settings.rate_hz
        load, probed = _make_load(settings.model, self.physiology, arteries)
        self.wave_channels = ("breathing", "radial_mmhg", *probed)
        self._circulation = Circulation(self.physiology, load, self.events, settings.seed)
        ride = _ride(scenario, settings)
        self._seat = Seat(self.physiology.body, ride, self.rate_hz, settings.seed)
        self._steering = Steering(self.events, settings.seed)
        self._ecg = Ecg(self.rate_hz, settings.seed) if settings.ecg else None
        self._ppg = Ppg(self.rate_hz, settings.seed) if settings.ppg else None
        self.pulse_channels = ("ecg",) * settings.ecg + ("pleth",) * settings.ppg
        self._strap = None
        if settings.strap:
            from driver_vitals.simulation.worn.strap import Strap  # loads the monitor's events

            self._strap = Strap(self.events, settings.seed)
        self._cycles: deque[Cycle] = deque()
        self._beats: deque[TrueBeat] = deque()
        self._last_beat_s = -SETTLING_S
        self._rendered = -int(SETTLING_S * self.rate_hz)
        self._splits = np.cumsum([len(SEAT_CHANNELS), len(self.wave_channels)])
        self._ready = np.empty((0, self._splits[-1] + len(self.pulse_channels)))
        self.asked_s = 0.0
        self._given = 0

    @property
    def time_s(self) -> float:
        """How far the drive has been handed out."""
        return self._given / self.rate_hz

    def warm_up(self) -> None:
        """Compile the kernels and let the circulation settle. `advance` does so if need be."""
        self._render_until(self._given + 1)

    def advance(self, duration_s: float) -> Simulated:
        self.asked_s += duration_s
        first, end = self._given, round(self.asked_s * self.rate_hz)
        self._render_until(end)
        rows, self._ready = self._ready[: end - first], self._ready[end - first :]
        self._given = end
        beats = []
        while self._beats and self._beats[0].time_s < self.time_s:
            beats.append(self._beats.popleft())
        seat, waves, worn = (part.copy() for part in np.hsplit(rows, self._splits))
        pulse_signal = SignalBlock(self.pulse_channels, self.rate_hz, first, worn)
        return Simulated(
            seat=SignalBlock(SEAT_CHANNELS, self.rate_hz, first, seat),
            beats=tuple(beats),
            waves=SignalBlock(self.wave_channels, self.rate_hz, first, waves),
            controls=self._steering.until(self.time_s),
            pulse_signal=pulse_signal if self.pulse_channels else None,
            strap=self._strap.until(self.time_s) if self._strap else (),
        )

    def _render_until(self, end: int) -> None:
        chunks = []
        while self._rendered < end:
            indices = self._rendered + np.arange(round(CHUNK_S * self.rate_hz))
            times_s = indices / self.rate_hz
            waves = self._waves_at(times_s)
            seat = self._seat.render(times_s, waves)
            around = surroundings_at(self.events, times_s)
            waves[:, BREATHING] *= around.breathing
            worn = [sensor.render(around, waves) for sensor in (self._ecg, self._ppg) if sensor]
            rows = np.column_stack([seat, waves[:, BREATHING], waves[:, RADIAL:], *worn])
            chunks.append(rows[indices >= 0])
            self._rendered += len(indices)
        if chunks:
            self._ready = np.concatenate([self._ready, *chunks])

    def _waves_at(self, times_s: Floats) -> Floats:
        while self._circulation.time_s < times_s[-1] + LOOKAHEAD_S:
            self._note(self._circulation.next_cycle())
        while len(self._cycles) > 1 and self._cycles[1].time_s <= times_s[0]:
            self._cycles.popleft()
        waves = np.concatenate([cycle.waves for cycle in self._cycles])
        known_s = self._cycles[0].time_s + np.arange(len(waves)) / WAVE_RATE_HZ
        return np.column_stack([np.interp(times_s, known_s, wave) for wave in waves.T])

    def _note(self, cycle: Cycle) -> None:
        self._cycles.append(cycle)
        for sensor in (self._ecg, self._strap):
            if sensor:
                sensor.add(cycle.time_s, cycle.duration_s, cycle.rhythm)
        if cycle.ejection.volume_ml == 0:
            return
        self._seat.add(Pulse.of(cycle))
        if cycle.time_s >= 0:
            self._beats.append(_true_beat(cycle, cycle.time_s - self._last_beat_s))
        self._last_beat_s = cycle.time_s


def _true_beat(cycle: Cycle, interval_s: float) -> TrueBeat:
    aortic_dbp_mmhg, aortic_sbp_mmhg = cycle.upstroke(AORTIC)
    return TrueBeat(
        time_s=cycle.time_s,
        interval_s=interval_s,
        sbp_mmhg=cycle.systolic_mmhg,
        dbp_mmhg=cycle.diastolic_mmhg,
        map_mmhg=float(cycle.waves[:, RADIAL].mean()),
        stroke_volume_ml=cycle.ejection.volume_ml,
        aortic_sbp_mmhg=aortic_sbp_mmhg,
        aortic_dbp_mmhg=aortic_dbp_mmhg,
        breaths_per_min=cycle.breaths_per_min,
    )


def _ride(scenario: Scenario, settings: DriverSettings) -> Ride:
    path = Path(settings.road_recording) if settings.road_recording else scenario.road_recording
    snr_db = scenario.road.snr_db - settings.extra_road_db
    recording = read_road(path) if path else None
    return Ride(snr_db, scenario.road.bumps_per_min, recording, scenario.events)


def make_circulation(
    physiology: Physiology, model: str = MODELS[0], events: Sequence[Event] = ()
) -> Circulation:
    """A driver without the seat, for studies of pressure and rhythm."""
    return Circulation(physiology, _make_load(model, physiology)[0], events)


def _make_load(
    model: str, physiology: Physiology, arteries: Sequence[str] = ()
) -> tuple[Load, tuple[str, ...]]:
    """The load, and the names of the waves that it adds."""
    if model == "heart":
        if arteries:
            raise InputError("single arteries can be read only with the arterial model")
        return Windkessel(physiology.vessels), ()
    from driver_vitals.simulation.arteries.anatomy import load_anatomy
    from driver_vitals.simulation.arteries.network import ArterialNetwork

    anatomy = load_anatomy(physiology.anatomy)
    probes = dict(map(anatomy.probe, arteries))
    names = tuple(f"{label}_{unit}" for label in probes for unit in ("mmhg", "ml_s"))
    return ArterialNetwork(anatomy, physiology.vessels, tuple(probes.values())), names
