"""The virtual driver's steering beside logs of people: `virtual_steering.py LOG.csv...`."""

import sys
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from driver_vitals.simulation.steering import CONTROLS_RATE_HZ, Steering

WINDOW = round(3 * CONTROLS_RATE_HZ)
STEP = round(0.2 * CONTROLS_RATE_HZ)
MOVING_MPS = 3.0


def describe(name, angles_deg, speeds_mps):
    moving = ~(sliding_window_view(speeds_mps, WINDOW) < MOVING_MPS).any(axis=1)
    windows = sliding_window_view(angles_deg, WINDOW)[moving]
    ranges = np.percentile(np.ptp(windows, axis=1), [5, 50])
    rates = np.percentile(np.abs(windows[:, STEP] - windows[:, 0]) / 0.2, [50, 90])
    print(f"| {name} | {ranges[0]:.1f}, {ranges[1]:.1f} | {rates[0]:.1f}, {rates[1]:.1f} |")


if __name__ == "__main__":
    print("| steering | range in 3 s, degrees: 5 %, median | speed, degrees/s: median, 90 % |")
    print("| --- | --- | --- |")
    virtual = np.array([(x.steering_deg, x.speed_mps) for x in Steering((), 0).until(1800)])
    describe("virtual driver", *virtual.T)
    for path in map(Path, sys.argv[1:]):
        log = np.genfromtxt(path, delimiter=",", names=True)
        speeds = log["speed_mps"] if "speed_mps" in log.dtype.names else np.full(len(log), np.nan)
        describe(path.stem, log["steering_deg"], speeds)
