"""R peaks and PPG beats beside NeuroKit2's and SleepECG's: `python benchmarks/pulse_detectors.py`.

It needs `pip install neurokit2 sleepecg` and the public recordings. The other detectors see each
record whole, future included; ours is causal.
"""

import argparse
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import neurokit2
import numpy as np
import sleepecg

from driver_vitals.biosignals.extractor import ExtractorSettings
from driver_vitals.biosignals.sources.waves import WaveSource
from driver_vitals.comparison.beat_scoring import score_beats
from driver_vitals.comparison.tables import Table
from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import Floats, SignalBlock
from driver_vitals.evaluation.bedside import bedside_records
from driver_vitals.evaluation.rendering.pressure import Patient
from driver_vitals.simulation.driver import DriverSettings, VirtualDriver

SIMULATED_DRIVERS, SIMULATED_S = 6, 200.0
Find = Callable[[Floats, int], Floats]  # samples and their rate to beat times


class Record(NamedTuple):
    group: str
    block: SignalBlock
    reference_s: Floats


def ours(channel: str) -> Find:
    def find(samples: Floats, rate_hz: int) -> Floats:
        source = WaveSource(channel, ExtractorSettings())
        source.add(SignalBlock((channel,), rate_hz, 0, samples[:, None]), 0.0)
        return np.array([beat.time_s for beat in source.look_at(source.reached_s).beats])

    return find


def neurokit_ecg(samples: Floats, rate_hz: int) -> Floats:
    peaks = neurokit2.ecg_findpeaks(neurokit2.ecg_clean(samples, rate_hz), rate_hz)
    return np.asarray(peaks["ECG_R_Peaks"]) / rate_hz


def neurokit_ppg(samples: Floats, rate_hz: int) -> Floats:
    peaks = neurokit2.ppg_findpeaks(neurokit2.ppg_clean(samples, rate_hz), rate_hz)
    return np.asarray(peaks["PPG_Peaks"]) / rate_hz


DETECTORS: dict[str, dict[str, Find]] = {
    "ecg": {
        "driver_vitals": ours("ecg"),
        "NeuroKit2": neurokit_ecg,
        "SleepECG": lambda samples, rate_hz: sleepecg.detect_heartbeats(samples, rate_hz) / rate_hz,
    },
    "pleth": {"driver_vitals": ours("pleth"), "NeuroKit2": neurokit_ppg},
}


def records(data: Path) -> Iterator[Record]:
    for block in bedside_records(data, quick=False).values():
        try:
            yield Record("bedside (real)", block, Patient.of(block).upstrokes_s)
        except InputError:
            continue  # its arterial pressure shows no beats to score against
    for seed in range(SIMULATED_DRIVERS):
        settings = DriverSettings(
            "restless_commute", "population", seed, model="heart", rate_hz=250, ecg=True, ppg=True
        )
        drive = VirtualDriver(settings).advance(SIMULATED_S)
        assert drive.pulse_signal is not None
        beats_s = np.array([beat.time_s for beat in drive.beats])
        yield Record("restless drivers (simulated)", drive.pulse_signal, beats_s)


def measure(find: Find, channel: str, record: Record) -> tuple[float, float, float]:
    """F1, the interval error in ms, and the CPU seconds for an hour of signal."""
    block = record.block
    samples = block.samples[:, block.channels.index(channel)]
    known = np.flatnonzero(np.isfinite(samples))  # the others take no gaps
    samples = np.interp(np.arange(len(samples)), known, samples[known])
    started_s = time.process_time()
    try:
        found_s = find(samples, round(block.rate_hz))
    except (IndexError, ValueError):  # as when there is no beat at all
        found_s = np.empty(0)
    cost_s = (time.process_time() - started_s) * 3600 / block.end_s
    return (*score_beats(found_s, record.reference_s), cost_s)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    found, rows = list(records(parser.parse_args().data)), []
    warnings.simplefilter("ignore")
    for group in dict.fromkeys(record.group for record in found):
        own = [record for record in found if record.group == group]
        for channel, detectors in DETECTORS.items():
            for name, find in detectors.items():
                measure(find, channel, own[0])  # compiles and imports
                f1, error_ms, cost_s = np.array([measure(find, channel, x) for x in own]).T
                cells = f"{f1.mean():.3f}", f"{np.median(f1):.3f}", f"{np.nanmedian(error_ms):.1f}"
                rows.append((f"{len(own)} {group}", channel, name, *cells, f"{cost_s.mean():.2f}"))
    header = "records", "signal", "detector", "mean F1", "median F1", "interval error, ms"
    versions = f"NeuroKit2 {neurokit2.__version__}, SleepECG {sleepecg.__version__}"
    print(Table(f"Beat detectors ({versions})", (*header, "CPU s an hour"), rows).markdown())


if __name__ == "__main__":
    main()
