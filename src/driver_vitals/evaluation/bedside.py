"""The public records of ECG, arterial pressure and plethysmogram."""

from pathlib import Path

import numpy as np

from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import SignalBlock
from driver_vitals.recordings.reader import ReadOptions, SignalRecording, open_recording

QUICK_EVERY = 8


def bedside_records(data: Path, quick: bool) -> dict[str, SignalBlock]:
    """Each record by name, whole, with the channels `BEDSIDE_CHANNELS`."""
    headers = sorted((data / "bedside").glob("*.hea"))
    if not headers:
        raise InputError(f"{data / 'bedside'}: no WFDB records; see --data")
    return {path.stem: _read(path) for path in headers[:: QUICK_EVERY if quick else 1]}


def _read(path: Path) -> SignalBlock:
    recording = open_recording(path, ReadOptions(kind="bedside"))
    if not isinstance(recording, SignalRecording):
        raise InputError(f"{path}: holds no waveforms")
    samples = np.vstack([block.samples for block in recording.blocks()])
    return SignalBlock(recording.channels, recording.rate_hz, 0, samples)
