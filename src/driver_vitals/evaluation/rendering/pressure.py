"""Seat signals rendered from real arterial pressure.

No public recording pairs vibration with pressure, and how one becomes the other is not known. So
there are three renderings, each with another law for the size of a beat.
"""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.ndimage import gaussian_filter1d, minimum_filter1d, uniform_filter1d

from driver_vitals.comparison.agreement import values
from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import SEAT_CHANNELS, Floats, SignalBlock
from driver_vitals.evaluation.rendering import road
from driver_vitals.pressure.calibration import check_cuff
from driver_vitals.simulation.seat import Ride, render_seat
from driver_vitals.vascular.cycles import USUAL_LEAD_S
from driver_vitals.vascular.monitor import VascularMonitor

CARRIER_HZ = 21.0  # the middle of the report's 19 to 23 Hz
CUFF_S = 30.0  # the cuff reads the median beat of this first stretch
_FOOT_WINDOW_S = 2.0
_SLOPE_SMOOTHING_S = 0.015
_STILL = Ride(snr_db=200.0, bumps_per_min=0.0)


@dataclass(frozen=True, eq=False)
class Patient:
    """One record's pressure, and the beats in which it is sound."""

    rate_hz: float
    pressure_mmhg: Floats
    upstrokes_s: Floats
    systolic_mmhg: Floats
    diastolic_mmhg: Floats

    @classmethod
    def of(cls, record: SignalBlock) -> "Patient":
        """InputError if the record's start gives no reading that the product would accept."""
        pressure = record.samples[:, [record.channels.index("abp")]]
        beats = VascularMonitor().process(SignalBlock(("abp",), record.rate_hz, 0, pressure))
        beats = [beat for beat in beats if np.isfinite(beat.systolic_mmhg)]
        if not beats or beats[0].time_s + USUAL_LEAD_S >= CUFF_S:
            raise InputError("no pulse in the pressure")
        patient = cls(
            record.rate_hz,
            pressure[:, 0],
            values(beats, "time_s") + USUAL_LEAD_S,
            values(beats, "systolic_mmhg"),
            values(beats, "diastolic_mmhg"),
        )
        check_cuff(*patient.cuff_mmhg)
        return patient

    @property
    def cuff_mmhg(self) -> tuple[float, float]:
        first = self.upstrokes_s < CUFF_S
        systolic, diastolic = self.systolic_mmhg[first], self.diastolic_mmhg[first]
        return float(np.median(systolic)), float(np.median(diastolic))

    @property
    def time_s(self) -> Floats:
        return np.arange(len(self.pressure_mmhg)) / self.rate_hz

    @property
    def bridged_mmhg(self) -> Floats:
        known = np.isfinite(self.pressure_mmhg)
        return np.interp(self.time_s, self.time_s[known], self.pressure_mmhg[known])


def by_simulator(patient: Patient) -> Floats:
    """The virtual driver's three microphones, each beat as large as its pulse pressure."""
    pulse_mmhg = patient.systolic_mmhg - patient.diastolic_mmhg
    sizes, duration_s = pulse_mmhg / np.median(pulse_mmhg), float(patient.time_s[-1])
    block = render_seat(
        patient.upstrokes_s, sizes, duration_s, rate_hz=patient.rate_hz, ride=_STILL
    )
    return block.samples


def by_envelope(patient: Patient) -> Floats:
    """The report's picture: a tone whose envelope is the pressure above its diastolic level."""
    pressure, window = patient.bridged_mmhg, round(_FOOT_WINDOW_S * patient.rate_hz)
    foot = uniform_filter1d(minimum_filter1d(pressure, window), window)
    return (pressure - foot) * _tone(patient)


def by_slope(patient: Patient) -> Floats:
    """A tone as loud as the pressure rises steeply, which the estimator does not assume."""
    slope = gaussian_filter1d(patient.bridged_mmhg, _SLOPE_SMOOTHING_S * patient.rate_hz, order=1)
    return np.maximum(slope, 0) * _tone(patient)


def seat_signal(
    data: Path,
    patient: Patient,
    rendering: Callable[[Patient], Floats],
    channels: int,
    snr_db: float,
    seed: int,
) -> SignalBlock:
    """The lumbar channel or all three, with real road vibration at `snr_db`."""
    body, rate_hz = rendering(patient), patient.rate_hz
    vibration = road.load_road(data, road.ROADS[seed % len(road.ROADS)], rate_hz)
    if channels > 1:
        samples = road.mix_three(body, vibration, rate_hz, snr_db, seed=seed)
        return SignalBlock(SEAT_CHANNELS, rate_hz, 0, samples)
    lumbar = body if body.ndim == 1 else body[:, -1]
    samples = road.mix_one(lumbar, vibration, rate_hz, snr_db)
    return SignalBlock(SEAT_CHANNELS[-1:], rate_hz, 0, samples[:, None])


def _tone(patient: Patient) -> Floats:
    return np.sin(2 * np.pi * CARRIER_HZ * patient.time_s)
