"""The offline chain against NeuroKit2 and the report's bare filters: one channel at 1000 Hz."""

import argparse
import time
from collections.abc import Callable

import neurokit2
import numpy as np
from scipy import signal

from driver_vitals.chain import Chain
from driver_vitals.comparison.tables import Table
from driver_vitals.core.signals import Floats, SignalBlock
from driver_vitals.pressure.events import CuffReading
from driver_vitals.simulation.driver import DriverSettings, VirtualDriver

RATE_HZ = 1000
BLOCK_SAMPLES = 60 * RATE_HZ
REPEATS = 10


def whole_chain(seat: Floats, cuff: bool = False) -> None:
    chain = Chain()
    if cuff:
        chain.calibrate(CuffReading(0.0, 120.0, 80.0))
    for first in range(0, len(seat), BLOCK_SAMPLES):
        chain.process(SignalBlock(("left",), RATE_HZ, first, seat[first:][:BLOCK_SAMPLES, None]))


def bare_filters(seat: Floats) -> None:
    """The report's section 3.2.2 with plain peak picking, and no judgement of anything."""

    def filtered(values: Floats, edges_hz: float | tuple[float, float]) -> Floats:
        kind = "lowpass" if isinstance(edges_hz, float) else "bandpass"
        return signal.sosfiltfilt(
            signal.butter(2, edges_hz, kind, fs=RATE_HZ, output="sos"), values
        )

    filtered(seat, (0.1, 0.3))
    pulse = filtered(filtered(np.abs(filtered(seat, (19, 23))), 10.0), (0.3, 10))
    signal.find_peaks(pulse, distance=0.3 * RATE_HZ)
    filtered(np.abs(filtered(seat, (0.5, 20))), (0.5, 9))


def cpu_s(work: Callable[[], object]) -> float:
    start_s = time.process_time()
    work()
    return time.process_time() - start_s


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=20.0)
    duration_s = 60 * parser.parse_args().minutes
    drive = VirtualDriver(DriverSettings(model="heart", rate_hz=RATE_HZ)).advance(duration_s)
    seat = drive.seat.samples[:, 0].copy()
    pulse = drive.waves.samples[:, drive.waves.channels.index("radial_mmhg")].copy()
    works: dict[str, Callable[[], object]] = {
        "the chain": lambda: whole_chain(seat),
        "the chain, with a cuff reading": lambda: whole_chain(seat, cuff=True),
        "NeuroKit2 ppg_process": lambda: neurokit2.ppg_process(pulse, sampling_rate=RATE_HZ),
        "the report's filters in SciPy": lambda: bare_filters(seat),
    }
    # In turns, so that a busy moment does not fall on one of them alone.
    best_s = np.min([[cpu_s(work) for work in works.values()] for _ in range(REPEATS)], axis=0)
    rows = [
        [name, f"{duration_s / took_s:.0f}", f"{took_s / best_s[0]:.2f}"]
        for name, took_s in zip(works, best_s, strict=True)
    ]
    header = ["method", "times real time", "CPU time over the chain's"]
    print(Table(f"{duration_s / 60:g} simulated minutes", header, rows).markdown())


if __name__ == "__main__":
    main()
