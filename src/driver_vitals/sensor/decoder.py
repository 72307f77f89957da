"""From the bytes of a serial sensor to numbered sample blocks."""

import math
from dataclasses import dataclass

import numpy as np

from driver_vitals.core.errors import InputError
from driver_vitals.core.settings import Settings, setting
from driver_vitals.core.signals import (
    BEDSIDE_CHANNELS,
    IMU_CHANNEL,
    MAX_RATE_HZ,
    MIN_RATE_HZ,
    SEAT_CHANNELS,
    SignalBlock,
)
from driver_vitals.sensor.protocols import BinaryParser, Run
from driver_vitals.sensor.text import SKIPPED_COLUMN, TIME_COLUMN, TextParser

# No samples for this long: the sensor may have restarted, or be another one.
SILENCE_S = 1.0
RATE_WINDOW_S = 5.0
RATE_TOLERANCE = 0.1
# Below this share of the stated rate, a calm heart would look like a tachycardia.
SLOWEST_TRUSTED = 0.75


@dataclass(frozen=True)
class SensorSettings(Settings):
    port: str = setting("/dev/ttyUSB0", "Serial device, or socket://host:port.")
    baud: int = setting(460800, "Speed of the serial line, in bit/s.", 9600, 4_000_000)
    protocol: str = setting("auto", "Wire protocol.", choices=("auto", "text", "binary"))
    rate_hz: float = setting(1000.0, "The sensor's sampling rate.", MIN_RATE_HZ, MAX_RATE_HZ)
    channels: str = setting(
        "", "Names of the columns, comma-separated. Empty: left, right, lumbar, as far as sent."
    )
    block_s: float = setting(0.05, "Time between published blocks.", 0.005, 0.25)

    def __post_init__(self) -> None:
        super().__post_init__()
        known = (*SEAT_CHANNELS, IMU_CHANNEL, *BEDSIDE_CHANNELS, TIME_COLUMN, SKIPPED_COLUMN)
        if unknown := [name for name in self.columns if name not in known]:
            raise InputError(f"channels: {unknown[0]!r} is none of {', '.join(known)}")
        names = set(self.signal_channels)
        if self.columns and not 0 < len(names) == len(self.signal_channels):
            raise InputError("channels must name at least one signal, and each only once")
        if names & set(BEDSIDE_CHANNELS) and names - set(BEDSIDE_CHANNELS):
            raise InputError("channels mixes seat and bedside signals; use a port for each")
        if not self.port:
            raise InputError("port is empty")

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(self.channels.replace(",", " ").split())

    @property
    def signal_channels(self) -> tuple[str, ...]:
        return tuple(name for name in self.columns if name not in (TIME_COLUMN, SKIPPED_COLUMN))


class SensorDecoder:
    """Keeps one running sample count across garbage, lost frames and reconnections."""

    def __init__(self, settings: SensorSettings) -> None:
        self.lost_samples = self.skipped_bytes = 0
        self.measured_rate_hz = math.nan
        self._settings = settings
        self._parsers: list[BinaryParser | TextParser] = []
        self._next_sample = 0
        self._unbroken = False
        self._sample_s = self._byte_s = -math.inf
        self._rate_start = (math.nan, 0)  # arrival, count

    def reconnect(self) -> None:
        self._parsers, self._unbroken = [], False

    def feed(self, data: bytes, now_s: float) -> list[SignalBlock]:
        """Take what one read gave, even nothing. `now_s` is a steady time."""
        runs = self._parse(data, now_s)
        if not runs:
            if self._unbroken and now_s - self._sample_s > SILENCE_S:
                self.reconnect()
            return []
        self._bridge_silence(runs, now_s)
        blocks = [block for run in _joined(runs) if (block := self._number(run))]
        if blocks:
            self._sample_s = now_s
            self._measure_rate(now_s)
        return blocks

    def problem(self, now_s: float) -> str:
        """Why no trustworthy samples come; empty if they do."""
        settings = self._settings
        if now_s - self._byte_s > SILENCE_S:
            return f"{settings.port} is open but silent"
        if now_s - self._sample_s > SILENCE_S:
            return f"bytes but no samples: check baud ({settings.baud}), protocol and channels"
        if abs(self.measured_rate_hz / settings.rate_hz - 1) > RATE_TOLERANCE:
            return f"the sensor does not send at rate_hz ({settings.rate_hz:g}); check it and baud"
        return ""

    def _parse(self, data: bytes, now_s: float) -> list[Run]:
        if data:
            self._byte_s = now_s
        if not self._parsers:
            # Bytes that are there at the first read may begin anywhere.
            self._parsers = self._fresh_parsers(mid_line=bool(data))
        for parser in self._parsers:
            skipped_bytes = parser.skipped_bytes
            runs = parser.feed(data)
            if runs or len(self._parsers) == 1:
                self._parsers = [parser]
                self.skipped_bytes += parser.skipped_bytes - skipped_bytes
                return runs
        return []

    def _fresh_parsers(self, *, mid_line: bool) -> list[BinaryParser | TextParser]:
        binary, text = BinaryParser(), TextParser(self._settings.columns, mid_line=mid_line)
        protocol = self._settings.protocol
        return [binary, text] if protocol == "auto" else [text if protocol == "text" else binary]

    def _bridge_silence(self, runs: list[Run], now_s: float) -> None:
        """New parsers know nothing of what was missed, so the clock has to say."""
        if self._next_sample and not self._unbroken:
            due = round((now_s - self._sample_s) * self._settings.rate_hz)
            missed = max(1, due - sum(run.lost + len(run.samples) for run in runs))
            runs[0] = Run(runs[0].lost + missed, runs[0].samples)
            self._rate_start = (math.nan, 0)
        self._unbroken = True

    def _number(self, run: Run) -> SignalBlock | None:
        samples, settings = run.samples, self._settings
        channels = settings.signal_channels or SEAT_CHANNELS[: samples.shape[1]]
        if len(channels) != samples.shape[1]:
            return None
        if self.measured_rate_hz < SLOWEST_TRUSTED * settings.rate_hz:
            samples = np.full_like(samples, np.nan)
        self.lost_samples += run.lost
        block = SignalBlock(channels, settings.rate_hz, self._next_sample + run.lost, samples)
        self._next_sample = block.next_sample
        return block

    def _measure_rate(self, now_s: float) -> None:
        start_s, start_sample = self._rate_start
        if now_s - start_s >= RATE_WINDOW_S:
            self.measured_rate_hz = (self._next_sample - start_sample) / (now_s - start_s)
        if not now_s - start_s < RATE_WINDOW_S:
            self._rate_start = (now_s, self._next_sample)


def _joined(runs: list[Run]) -> list[Run]:
    """One run for each unbroken stretch, so that small frames do not become small messages."""
    groups: list[list[Run]] = []
    for run in runs:
        if run.lost or not groups or run.samples.shape[1] != groups[-1][0].samples.shape[1]:
            groups.append([])
        groups[-1].append(run)
    return [Run(group[0].lost, np.concatenate([r.samples for r in group])) for group in groups]
