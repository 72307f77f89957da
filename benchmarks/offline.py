"""The chain against NeuroKit2's `ppg_process`, on real chest records at 1000 Hz, in CPU time."""

import argparse
import time
from collections.abc import Callable
from pathlib import Path

import neurokit2
import numpy as np
from threadpoolctl import threadpool_limits

from driver_vitals.chain import Chain
from driver_vitals.comparison.tables import Table
from driver_vitals.core.signals import SEAT_CHANNELS, Floats, SignalBlock
from driver_vitals.evaluation.cabin import drives, records
from driver_vitals.evaluation.rendering.road import resample
from driver_vitals.pressure.events import CuffReading
from driver_vitals.simulation.driver import DriverSettings, VirtualDriver

RATE_HZ = 1000
FILE_BLOCK_S, LIVE_BLOCK_S = 60.0, 0.05


def signals(data: Path, people: int) -> dict[str, list[Floats]]:
    """Each case's drives, of shape (sample, channel)."""
    random = np.random.default_rng(0)
    chests = [records.person(data, x)[0] for x in records.names(data, "people/patient_*")[:people]]
    cases = {
        "one channel": [x[:, None] for x in chests],
        "three channels, road at 0 dB": [
            drives.heart_on_seat(x, 3) + drives.road_on_seat(data, x, 0, 3, random) for x in chests
        ],
        "an empty seat": [drives.road_on_seat(data, x, 0, 1, random) for x in chests],
        "a flat line": [np.zeros((len(x), 1)) for x in chests],
    }
    return {
        name: [np.column_stack([resample(x, records.RATE_HZ, RATE_HZ) for x in y.T]) for y in own]
        for name, own in cases.items()
    }


def block_times_s(seats: list[Floats], block_s: float) -> list[float]:
    """What each block costs the whole chain, with a cuff reading."""
    times_s, size = [], round(block_s * RATE_HZ)
    for seat in seats:
        chain, channels = Chain(), SEAT_CHANNELS[: seat.shape[1]]
        chain.calibrate(CuffReading(0.0, 120.0, 80.0))
        for first in range(0, len(seat), size):
            block = SignalBlock(channels, RATE_HZ, first, seat[first : first + size])
            times_s.append(cpu_s(chain.process, block))
    return times_s


def cpu_s(work: Callable[..., object], *arguments: object) -> float:
    start_s = time.process_time()
    work(*arguments)
    return time.process_time() - start_s


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    parser.add_argument("--people", type=int, default=8, help="records of five minutes each")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    cases = signals(arguments.data, arguments.people)
    duration_s = len(cases["one channel"][0]) / RATE_HZ
    # A chest record is no PPG, so the peer gets a clean simulated pulse wave of the same length.
    waves = VirtualDriver(DriverSettings(model="heart", rate_hz=RATE_HZ)).advance(duration_s).waves
    pulse = waves.samples[:, waves.channels.index("radial_mmhg")].copy()

    def one_round() -> list[float]:
        peer_s = sum(cpu_s(neurokit2.ppg_process, pulse, RATE_HZ) for _ in range(arguments.people))
        return [peer_s, *(sum(block_times_s(seats, FILE_BLOCK_S)) for seats in cases.values())]

    with threadpool_limits(1):
        # In turns, so that a busy moment does not fall on one of them alone.
        peer_s, *ours_s = np.min([one_round() for _ in range(arguments.repeats)], axis=0)
        live_ms = [1000 * np.array(block_times_s(seats, LIVE_BLOCK_S)) for seats in cases.values()]
    total_s = duration_s * arguments.people
    rows = [
        [
            name,
            f"{total_s / took_s:.0f}",
            f"{peer_s / took_s:.2f}",
            *(f"{x:.1f}" for x in np.percentile(blocks_ms, [99.9, 100])),
        ]
        for name, took_s, blocks_ms in zip(cases, ours_s, live_ms, strict=True)
    ]
    rows.append(["NeuroKit2 ppg_process", f"{total_s / peer_s:.0f}", "1.00", "", ""])
    header = ["signal", "times real time", "speed over NeuroKit2's"]
    header += ["a block of 50 ms, p99.9, ms", "slowest, ms"]
    print(Table(f"{arguments.people} real records of {duration_s:g} s", header, rows).markdown())


if __name__ == "__main__":
    main()
