"""Runs one recording through the chain and writes its folder of results."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from math import isfinite
from pathlib import Path
from typing import Any

import numpy as np

from driver_vitals.analysis.outputs import DriveTables
from driver_vitals.biosignals.extractor import ExtractorSettings
from driver_vitals.chain import Chain, Event
from driver_vitals.errors import InputError
from driver_vitals.pressure.estimator import PressureSettings
from driver_vitals.recordings.reader import BeatList, ReadOptions, SignalRecording, open_recording
from driver_vitals.risk.inference import RiskSettings
from driver_vitals.signals import SignalBlock
from driver_vitals.storage import save_document

SUMMARY_FORMAT, SUMMARY_VERSION = "drive summary", 1
_SIGNAL_ROW_S, _BEAT_LIST_ROW_S = 1.0, 10.0  # between the rows of vitals.csv
_BEATS_AT_ONCE = 256
_GAP_AT_ONCE_S = 600.0

Summary = dict[str, Any]
Progress = Callable[[float, float], None]  # seconds done, and seconds in all or NaN


@dataclass(frozen=True)
class Job:
    """One recording and all that its analysis needs, so that it can go to another machine."""

    path: Path
    folder: Path
    reading: ReadOptions = field(default_factory=ReadOptions)
    extractor: ExtractorSettings = field(default_factory=ExtractorSettings)
    pressure: PressureSettings = field(default_factory=PressureSettings)
    risk: RiskSettings = field(default_factory=RiskSettings)
    report: bool = True


def analyze_drive(job: Job, progress: Progress = lambda done_s, total_s: None) -> Summary:
    """Write the drive's files and return its summary. On an error, earlier results stay."""
    recording = open_recording(job.path, job.reading)
    chain = Chain(job.extractor, job.pressure, job.risk)
    is_signal = isinstance(recording, SignalRecording)
    with ExitStack() as files:
        tables = DriveTables(job.folder, _SIGNAL_ROW_S if is_signal else _BEAT_LIST_ROW_S, files)
        end_s = 0.0
        for end_s, _, events in _run(chain, recording):
            tables.add(events)
            progress(end_s, recording.duration_s)
        figures = tables.finish(end_s)
    chain.close()
    summary = {"input": str(job.path), **figures}
    summary = {
        k: None if isinstance(v, float) and not isfinite(v) else v for k, v in summary.items()
    }
    save_document(job.folder / "summary.json", SUMMARY_FORMAT, SUMMARY_VERSION, summary)
    return summary


def _run(
    chain: Chain, recording: SignalRecording | BeatList
) -> Iterator[tuple[float, SignalBlock | None, list[Event]]]:
    """The time reached, the block if there is one, and the events, for each part of the input."""
    if isinstance(recording, BeatList):
        for start in range(0, len(recording.times_s), _BEATS_AT_ONCE):
            times_s = recording.times_s[start : start + _BEATS_AT_ONCE]
            yield float(times_s[-1]), None, chain.process_beats(times_s)
        return
    for block in _with_short_gaps(recording):
        yield block.end_s, block, chain.process(block)


def _with_short_gaps(recording: SignalRecording) -> Iterator[SignalBlock]:
    """The blocks, with a missing sample now and then in a gap, whose ticks would fill memory."""
    reached = 0
    for block in recording.blocks():
        step = round(_GAP_AT_ONCE_S * block.rate_hz)
        missing = np.full((1, len(block.channels)), np.nan)
        for sample in range(reached + step, block.first_sample, step):
            yield SignalBlock(block.channels, block.rate_hz, sample, missing)
        reached = block.next_sample
        yield block
    if not reached:
        raise InputError(f"{recording.path}: the recording holds no samples")
