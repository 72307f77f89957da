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
    SEAT_CHANNELS,
    SignalBlock,
)
from driver_vitals.sensor.axes import AXES
from driver_vitals.sensor.layout import SKIPPED_COLUMN, TIME_COLUMN, Layout
from driver_vitals.sensor.protocols import BinaryParser, Run
from driver_vitals.sensor.rate import RATE_TOLERANCE, RateGuard, check_stated_rate
from driver_vitals.sensor.text import TextParser

# No samples for this long: the sensor may have restarted, or be another one.
SILENCE_S = 1.0
SLOWEST_TRUSTED = 1 - RATE_TOLERANCE  # share of the stated rate


@dataclass(frozen=True)
class SensorSettings(Settings):
    port: str = setting("/dev/ttyUSB0", "Serial device, or socket://host:port.")
    baud: int = setting(460800, "Speed of the serial line, in bit/s.", 9600, 4_000_000)
    protocol: str = setting("auto", "Wire protocol.", choices=("auto", "text", "binary"))
    rate_hz: float = setting(0.0, "The sensor's sampling rate. 0: measure it.", 0.0, MAX_RATE_HZ)
    channels: str = setting(
        "", "Names of the columns, comma-separated. Empty: left, right, lumbar, as far as sent."
    )
    block_s: float = setting(0.05, "Time between published blocks.", 0.005, 0.25)
    check_rate: bool = setting(
        True, "Distrust samples that do not come at rate_hz. Off for a rig that outruns real time."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        check_stated_rate(self.rate_hz)
        if not self.rate_hz and not self.check_rate:
            raise InputError("rate_hz must be given when check_rate is off")
        known = (*SEAT_CHANNELS, IMU_CHANNEL, *AXES, *BEDSIDE_CHANNELS, TIME_COLUMN, SKIPPED_COLUMN)
        if unknown := [name for name in self.columns if name not in known]:
            raise InputError(f"channels: {unknown[0]!r} is none of {', '.join(known)}")
        names = set(self.signal_channels)
        if self.columns and not 0 < len(names) == len(self.signal_channels):
            raise InputError("channels must name at least one signal, and each only once")
        if names & set(BEDSIDE_CHANNELS) and names - set(BEDSIDE_CHANNELS):
            raise InputError("channels mixes seat and bedside signals; use a port for each")
        if names & set(AXES) and names != set(AXES):
            raise InputError("channels must name all of x, y and z, and no other signal")
        if not self.port:
            raise InputError("port is empty")

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(self.channels.replace(",", " ").split())

    @property
    def signal_channels(self) -> tuple[str, ...]:
        return tuple(name for name in self.columns if name not in (TIME_COLUMN, SKIPPED_COLUMN))


class SensorDecoder:
    """Keeps one running sample count across garbage, lost frames and reconnections.

    Samples are NaN while their layout or rate is in doubt, and wait while the rate is measured.
    """

    def __init__(self, settings: SensorSettings) -> None:
        self.lost_samples = self.skipped_bytes = 0
        self.layout = ""  # in words, once known
        self.text_layout: Layout | None = None
        self.rate = RateGuard(settings.rate_hz, checks=settings.check_rate)
        self._settings = settings
        self._parsers: list[BinaryParser | TextParser] = []
        self._held: list[Run] = []
        self._last: SignalBlock | None = None
        self._unbroken = False
        self._sample_s = self._byte_s = -math.inf
        self._pause: tuple[float, int] | None = None  # its length, and the samples that ended it
        self._kept: list[int] = []
        self._has_moved = False  # other columns have taken the channels' names

    @property
    def measured_rate_hz(self) -> float:
        return self.rate.measured_hz

    @property
    def doubt(self) -> str:
        """Why the samples that come are marked missing; empty if they are not."""
        return self.layout_doubt or self.rate.doubt

    @property
    def layout_doubt(self) -> str:
        return self.text_layout.doubt if self.text_layout else ""

    def reconnect(self) -> None:
        self._parsers, self._unbroken = [], False

    def process(self, data: bytes, now_s: float) -> list[SignalBlock]:
        """Take what one read gave, even nothing. `now_s` is a steady time."""
        blocks = [] if self._unbroken else self._release_rest()
        runs = self._parse(data, now_s)
        if not runs:
            if self._unbroken and now_s - self._sample_s > SILENCE_S:
                self.reconnect()
                return self._release_rest()
            return blocks
        if not self._unbroken:
            self.rate.resume(now_s)
        runs = self.rate.process(runs, now_s)
        if not self._unbroken and self._last:
            self._pause = (now_s - self._sample_s, sum(r.lost + len(r.samples) for r in runs))
        self._unbroken, self._sample_s = True, now_s
        self._held += _joined(runs)
        return blocks if self.rate.is_waiting else blocks + self._release()

    def problem(self, now_s: float) -> str:
        """Why no trustworthy samples come; empty if they do."""
        settings = self._settings
        if now_s - self._byte_s > SILENCE_S:
            return f"{settings.port} is open but silent"
        if now_s - self._sample_s <= SILENCE_S:
            return self.doubt
        if self._text and (width := self._text.unnamed_width):
            return f"bytes but no samples: lines have {width} columns; channels must name them all"
        return f"bytes but no samples: check baud ({settings.baud}), protocol and channels"

    @property
    def _text(self) -> TextParser | None:
        return next((parser for parser in self._parsers if isinstance(parser, TextParser)), None)

    def _parse(self, data: bytes, now_s: float) -> list[Run]:
        if data:
            self._byte_s = now_s
        if not self._parsers:
            # Bytes that are there at the first read may begin anywhere.
            self._parsers = self._fresh_parsers(mid_line=bool(data))
        for parser in self._parsers:
            if isinstance(parser, TextParser):
                parser.rate_hz = self.rate.line_hz
            skipped_bytes = parser.skipped_bytes
            runs = parser.process(data)
            if runs or len(self._parsers) == 1:
                self._parsers = [parser]
                self.skipped_bytes += parser.skipped_bytes - skipped_bytes
                runs = [run for run in runs if len(self._channels(run)) == run.samples.shape[1]]
                if runs:
                    self._note_layout(runs[-1])
                return runs
        return []

    def _fresh_parsers(self, *, mid_line: bool) -> list[BinaryParser | TextParser]:
        binary, text = BinaryParser(), TextParser(self._settings.columns, mid_line=mid_line)
        protocol = self._settings.protocol
        return [binary, text] if protocol == "auto" else [text if protocol == "text" else binary]

    def _channels(self, run: Run) -> tuple[str, ...]:
        return self._settings.signal_channels or SEAT_CHANNELS[: run.samples.shape[1]]

    def _note_layout(self, run: Run) -> None:
        self.text_layout = layout = self._text.layout if self._text else None
        kept = layout.kept if layout else list(range(run.samples.shape[1]))
        if self._kept and kept != self._kept:
            self._has_moved = True
            blank = [np.full((len(r.samples), len(kept)), np.nan) for r in self._held]
            self._held = [Run(r.lost, x) for r, x in zip(self._held, blank, strict=True)]
        self._kept = kept
        kind = "text lines" if layout else "binary frames"
        names = ", ".join(layout.columns if layout else self._channels(run))
        self.layout = f"{kind} of {names}" + " (guessed)" * (not self._settings.columns)

    def _release_rest(self) -> list[SignalBlock]:
        """The flow has ended before its rate was clear."""
        if self._held:
            self.rate.settle(sum(len(run.samples) for run in self._held))
        return self._release()

    def _release(self) -> list[SignalBlock]:
        runs, self._held = self._held, []
        return [block for run in runs for block in self._number(run)]

    def _number(self, run: Run) -> list[SignalBlock]:
        rate_hz, lost, last = self.rate.rate_hz, run.lost, self._last
        if self._pause:
            # New parsers know nothing of what was missed, so the clock has to say.
            lost += max(1, round(self._pause[0] * rate_hz) - self._pause[1])
        first = lost + (round(last.end_s * rate_hz) if last else 0)
        samples = np.full_like(run.samples, np.nan) if self.rate.doubt else run.samples
        self._last = SignalBlock(self._channels(run), rate_hz, first, samples)
        blocks = [self._last]
        if last and self._has_moved and self._last.continues(last):
            # The step back after this block starts a new stream, with its own pulse.
            blocks.insert(0, SignalBlock(last.channels, rate_hz, first, samples[:1] * np.nan))
        self.lost_samples += lost
        self._pause, self._has_moved = None, False
        return blocks


def _joined(runs: list[Run]) -> list[Run]:
    """One run for each unbroken stretch, so that small frames do not become small messages."""
    groups: list[list[Run]] = []
    for run in runs:
        if run.lost or not groups or run.samples.shape[1] != groups[-1][0].samples.shape[1]:
            groups.append([])
        groups[-1].append(run)
    return [Run(group[0].lost, np.concatenate([r.samples for r in group])) for group in groups]
