"""Gathers one tick's beats and waves into `Vitals`."""

import numpy as np

from driver_vitals.biosignals.events import (
    TICK_S,
    WAVE_RATE_HZ,
    Beat,
    PulseWave,
    SignalQuality,
    Vitals,
)
from driver_vitals.biosignals.measures.breathing import Breathing
from driver_vitals.biosignals.measures.trend import WINDOW_S, Trends
from driver_vitals.biosignals.measures.variability import Rhythm
from driver_vitals.core.signals import Floats


class VitalsBuilder:
    """Heart rate, breathing, variability and trends of one stream."""

    def __init__(self) -> None:
        self._rhythm = Rhythm()
        self._breathing = Breathing()
        self._trends = Trends()

    @staticmethod
    def warm_up() -> None:
        """Compile every kernel, by running a builder of its own through a whole trend window."""
        builder, wave = VitalsBuilder(), np.zeros(round(TICK_S * WAVE_RATE_HZ))
        for tick in range(1, round(WINDOW_S / TICK_S) + 1):
            beat = Beat(tick * TICK_S, tick, TICK_S)
            builder.process(beat.time_s, SignalQuality(), (beat,), wave, wave)

    def process(
        self,
        time_s: float,
        signal: SignalQuality,
        beats: tuple[Beat, ...],
        body: Floats,
        pulse: Floats,
    ) -> Vitals:
        """Close the tick that ends at `time_s`.

        `body` is the low-passed signal with its slow content and `pulse` the pulse wave, both at
        `WAVE_RATE_HZ`, contiguous, and NaN in gaps.
        """
        rhythm = self._rhythm
        for beat in beats:
            rhythm.add(beat)
        heart_rate_bpm = rhythm.heart_rate_bpm(time_s)
        breathing = self._breathing.process(time_s, signal, beats, body)
        return Vitals(
            time_s,
            signal,
            beats,
            PulseWave(time_s - TICK_S, WAVE_RATE_HZ, pulse, breathing),
            heart_rate_bpm,
            self._breathing.rate_per_min,
            rhythm.variability(time_s),
            self._trends.process(time_s, signal, pulse, heart_rate_bpm),
        )
