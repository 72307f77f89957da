"""What one beat costs the vascular monitor: `python benchmarks/vascular.py`."""

import argparse
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from driver_vitals.comparison.tables import Table
from driver_vitals.core.signals import SignalBlock
from driver_vitals.evaluation.vascular.synthetic import Wall, wall_record
from driver_vitals.vascular.classifier import Classifier
from driver_vitals.vascular.monitor import VascularMonitor

BLOCK_S = 0.256  # the paper's monitor sends 32 samples at 125 Hz
PAPER_CLASSIFICATION_MS = 51.78  # on a Pentium III at 850 MHz
REPEATS = 3
CLASSIFICATIONS = 2000


def cost_ms(action: Callable[[], int]) -> float:
    """The least CPU time of a few runs, for each of the things that `action` counts."""
    costs_ms = []
    for _ in range(REPEATS):
        started_s = time.process_time()
        count = action()
        costs_ms.append(1000 * (time.process_time() - started_s) / count)
    return min(costs_ms)


def beat_cost_ms(record: SignalBlock, block_s: float) -> float:
    size = round(block_s * record.rate_hz)
    blocks = [
        replace(record, first_sample=first, samples=record.samples[first : first + size])
        for first in range(0, len(record.samples), size)
    ]
    monitor = VascularMonitor()
    return cost_ms(lambda: sum(len(monitor.process(block)) for block in blocks))


def classification_cost_ms() -> float:
    classifier, ratios = Classifier(), np.ones(5)
    return cost_ms(lambda: len([classifier.posteriors(ratios) for _ in range(CLASSIFICATIONS)]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--duration", type=float, default=300.0, help="seconds of signal a run")
    duration_s = parser.parse_args().duration
    VascularMonitor().warm_up()
    costs_ms = {"classification alone": classification_cost_ms()}
    for rate_hz in (125.0, 250.0, 1000.0):
        record = wall_record(Wall(delay_s=0.9), duration_s, rate_hz)
        name = f"all stages at {rate_hz:g} Hz"
        costs_ms[f"{name}, in blocks of {BLOCK_S:g} s"] = beat_cost_ms(record, BLOCK_S)
        costs_ms[f"{name}, from a file"] = beat_cost_ms(record, duration_s)
    rows = [
        (name, f"{ms:.3f}", f"1/{PAPER_CLASSIFICATION_MS / ms:.0f}")
        for name, ms in costs_ms.items()
    ]
    header = ("work", "CPU ms a beat", "of the paper's classification, on its hardware")
    print(Table("The vascular monitor on one core (synthetic beats)", header, rows).markdown())


if __name__ == "__main__":
    main()
