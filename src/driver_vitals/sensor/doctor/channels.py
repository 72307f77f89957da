"""What each channel holds: clipping, mains hum, and how far the pulse stands above the noise."""

import math
from dataclasses import dataclass, field

import numpy as np
from scipy.signal import butter, sosfiltfilt, welch

from driver_vitals.biosignals.events import Beat
from driver_vitals.biosignals.extractor import Extractor
from driver_vitals.core.signals import IMU_CHANNEL, PULSE_CHANNELS, Floats, SignalBlock
from driver_vitals.sensor.counters import find_counter
from driver_vitals.sensor.doctor.notes import Note

SHORTEST_S = 6.0  # in which a pulse can be found
PULSE_BAND_HZ = (5.0, 40.0)
MAINS_HZ = (50.0, 60.0)
MOST_CLIPPED = 0.002  # share of the samples
HUM_LINE_DB = 12.0  # above the spectrum beside it
MOST_HUM_DB = -3.0  # relative to everything in the pulse's band
LEAST_PULSE_DB = 6.0  # road vibration will add to the noise
_LINE_HZ = 1.5  # half the width of a line in the spectrum
_LEAST_LEVELS = 12  # a quiet converter rests on its highest value without clipping
_BEAT_S, _LOUDEST_S = 0.3, 0.1  # around a beat's mark, and its loudest stretch
_REFERENCES = ("right", IMU_CHANNEL)


@dataclass
class Channel:
    name: str
    values: Floats  # with NaN where missing
    band: Floats = field(default_factory=lambda: np.empty(0))  # the pulse's band of them
    beats_s: Floats = field(default_factory=lambda: np.empty(0))
    notes: list[Note] = field(default_factory=list)
    is_spoilt: bool = False  # by a fault that would explain a missing pulse


def examine(signal: SignalBlock) -> tuple[list[Note], list[Channel]]:
    if len(signal.samples) < SHORTEST_S * signal.rate_hz:
        advice = f"listen to a steady sensor for {SHORTEST_S:g} --seconds or more"
        return [Note("signal", "too short to judge", advice)], []
    named = zip(signal.channels, signal.samples.T, strict=True)
    channels = [_examine(Channel(name, values), signal.rate_hz) for name, values in named]
    notes = [note for channel in channels for note in channel.notes]
    if any(len(channel.beats_s) for channel in channels):
        return notes + _placement_notes(signal, channels), channels
    if len(channels) > 1 and len(_beats_s(signal)):
        return [*notes, Note("pulse", "found once the vibration is cancelled")], channels
    if any(channel.is_spoilt for channel in channels if channel.name not in _REFERENCES):
        return [*notes, Note("pulse", "none on any channel", "mend the above first")], channels
    text = "none anywhere: the seat is empty, the sensor is off the body, or noise hides it"
    advice = "sit down, lean back and keep still; take off a thick coat; switch the engine off"
    return [*notes, Note("pulse", text, advice)], channels


def spectrum(values: Floats, rate_hz: float) -> tuple[Floats, Floats]:
    hz, density = welch(_bridged(values), rate_hz, nperseg=min(len(values), round(2 * rate_hz)))
    return hz, density


def _examine(channel: Channel, rate_hz: float) -> Channel:
    name, known = channel.name, channel.values[np.isfinite(channel.values)]
    if not len(known) or np.ptp(known) == 0:
        advice = "check its wire and supply, unmute it, or leave it out with --channels"
        channel.notes.append(Note(name, "flat: it never changes", advice))
        # A microphone's noise is never flat, but a gated or digital input is when nobody sits.
        return channel
    if find_counter(known):
        channel.notes.append(Note(name, "a counter, not a signal", "leave it out of the frames"))
        channel.is_spoilt = True
        return channel
    values = _bridged(channel.values)
    channel.band = sosfiltfilt(butter(4, PULSE_BAND_HZ, "band", fs=rate_hz, output="sos"), values)
    if (share := clipped_share(known)) > MOST_CLIPPED:
        text = f"clipping: {100 * share:.1f} % of the samples are at the end of the range"
        channel.notes.append(Note(name, text, "turn the gain down, and centre the signal"))
        channel.is_spoilt = True
    if hum := mains_hum(values, rate_hz):
        mains_hz, level_db = hum
        advice = "use shielded cable, ground the shield, and run the computer on its battery"
        text = f"mains hum at {mains_hz:g} Hz, {level_db:+.0f} dB against the pulse's band"
        channel.notes.append(Note(name, text, advice if level_db > MOST_HUM_DB else ""))
        values = _without_hum(values, rate_hz, mains_hz)
    kind = name if name in PULSE_CHANNELS else "left"
    values = np.where(np.isnan(channel.values), np.nan, values)
    channel.beats_s = _beats_s(SignalBlock((kind,), rate_hz, 0, values[:, None]))
    channel.notes.append(_pulse_note(channel, rate_hz))
    return channel


def clipped_share(values: Floats) -> float:
    """The share of samples piled up on the lowest or the highest value."""
    levels, counts = np.unique(values, return_counts=True)
    if len(levels) < _LEAST_LEVELS:
        # Nothing between two rails far apart is the hardest clipping of all.
        is_wide = np.ptp(levels) > _LEAST_LEVELS and counts[[0, -1]].sum() > 0.9 * len(values)
        return float(counts[[0, -1]].sum() / len(values)) if is_wide else 0.0
    ends = ((counts[0], counts[1:4]), (counts[-1], counts[-4:-1]))
    # A sine lingers at its peaks too, but there the next levels are nearly as full.
    return float(sum(end for end, near in ends if end > 3 * near.max() + 3) / len(values))


def mains_hum(values: Floats, rate_hz: float) -> tuple[float, float] | None:
    """The mains' frequency and the hum's level in dB, if the spectrum has its line."""
    hz, density = spectrum(values, rate_hz)
    found = []
    for mains_hz in MAINS_HZ:
        is_hum = np.zeros(len(hz), bool)
        for line_hz in _lines_hz(mains_hz, rate_hz):
            away_hz = np.abs(hz - line_hz)
            beside = np.median(density[(away_hz > _LINE_HZ) & (away_hz < 5 * _LINE_HZ)])
            if _db(density[away_hz <= _LINE_HZ / 2].max(), beside) > HUM_LINE_DB:
                is_hum |= away_hz <= _LINE_HZ
        in_band = (hz >= PULSE_BAND_HZ[0]) & (hz <= PULSE_BAND_HZ[1]) & ~is_hum
        if is_hum.any():
            found.append((_db(density[is_hum].sum(), density[in_band].sum()), mains_hz))
    return max(found)[::-1] if found else None


def _lines_hz(mains_hz: float, rate_hz: float) -> list[float]:
    """Where the hum and its first overtones show. A slow sensor folds the hum itself down."""
    folded_hz = abs(mains_hz - rate_hz * round(mains_hz / rate_hz))
    return [folded_hz, *(k * mains_hz for k in (2, 3) if k * mains_hz < rate_hz / 2)]


def _without_hum(values: Floats, rate_hz: float, mains_hz: float) -> Floats:
    parts, hz = np.fft.rfft(values), np.fft.rfftfreq(len(values), 1 / rate_hz)
    for line_hz in _lines_hz(mains_hz, rate_hz):
        parts[np.abs(hz - line_hz) <= _LINE_HZ] = 0
    return np.fft.irfft(parts, len(values))


def _beats_s(signal: SignalBlock) -> Floats:
    """The beats that the monitor would find, or none if they are too few to be a pulse."""
    events = Extractor().process(signal)
    # A tap on the sensor is unlike a heart, and so doubtful, but it shows that the sensor hears.
    beats_s = np.array([e.time_s for e in events if isinstance(e, Beat) and e.quality >= 0.4])
    is_pulse = len(beats_s) >= 4 and len(beats_s) * np.median(np.diff(beats_s)) > 0.4 * signal.end_s
    return beats_s if is_pulse else np.empty(0)


def _pulse_note(channel: Channel, rate_hz: float) -> Note:
    half = round(_BEAT_S * rate_hz)
    marks = np.round(channel.beats_s * rate_hz).astype(int)
    marks = marks[(marks >= half) & (marks <= len(channel.band) - half)]
    if len(marks) < 2:
        return Note(channel.name, "no pulse")
    # The typical beat at its loudest, against the typical moment, which lies between beats.
    power = np.median([channel.band[mark - half : mark + half] ** 2 for mark in marks], axis=0)
    width = round(_LOUDEST_S * rate_hz)
    level_db = _db(np.convolve(power, np.ones(width) / width).max(), np.median(channel.band**2))
    text = f"pulse of {60 / np.median(np.diff(channel.beats_s)):.0f} bpm, "
    text += f"{level_db:.0f} dB above the noise"
    is_weak = level_db < LEAST_PULSE_DB and channel.name not in _REFERENCES
    return Note(channel.name, text, "move the sensor closer to the heart" if is_weak else "")


def _placement_notes(signal: SignalBlock, channels: list[Channel]) -> list[Note]:
    heard = [channel.name for channel in channels if len(channel.beats_s)]
    if len(channels) == 1 or set(heard) - set(_REFERENCES):
        return []
    text = f"only on {heard[0]}, which is taken for the vibration to be cancelled"
    return [Note("pulse", text, f"swap {heard[0]} and {signal.channels[0]} with --channels")]


def _bridged(values: Floats) -> Floats:
    known = np.flatnonzero(np.isfinite(values))
    return np.interp(np.arange(len(values)), known, values[known] - np.median(values[known]))


def _db(power: float, reference: float) -> float:
    return 10 * math.log10((power + 1e-300) / (reference + 1e-300))
