"""How well the beats are found on three axes: python benchmarks/axes.py ../shared/data

A real one-axis chest recording is laid along one direction, under a real three-axis ride and a
sensor's own noise. Every second case is turned to a random angle.
"""

import runpy
import sys
from pathlib import Path

import numpy as np
import soundfile
from scipy.signal import butter, resample_poly, sosfilt
from scipy.spatial.transform import Rotation

from driver_vitals.biosignals.events import Beat
from driver_vitals.biosignals.extractor import Extractor
from driver_vitals.core.signals import SignalBlock
from driver_vitals.sensor.axes import AXES, AxisCombiner

RATE_HZ, DURATION_S = 200, 60
PULSE_DIRECTION = np.array([0.3, 0.95, 0.0])  # the rides' first axis is the vertical
SENSOR_NOISE = 0.5  # on each axis, relative to the pulse
BAND = butter(2, (5, 40), "band", fs=RATE_HZ, output="sos")


def load(path):
    samples, rate_hz = soundfile.read(path)
    return resample_poly(samples - samples.mean(axis=0), RATE_HZ, rate_hz, axis=0)


def band_power(samples):
    return np.mean(sosfilt(BAND, samples, axis=0) ** 2, axis=0)


def beats_s(signal):
    events = Extractor().process(SignalBlock(("left",), RATE_HZ, 0, signal.reshape(-1, 1)))
    return [event.time_s for event in events if isinstance(event, Beat)]


def signals(index, pulse, ride, level):
    """The combined axes, the loudest axis, and the pulse's true direction."""
    road = np.resize(ride[len(ride) // 3 :], (len(pulse), 3))
    axes = np.outer(pulse / np.sqrt(band_power(pulse)), PULSE_DIRECTION)
    axes += level * road / np.sqrt(band_power(road).sum())
    axes += np.random.default_rng(index).normal(0, SENSOR_NOISE, axes.shape)
    turned = axes @ Rotation.random(random_state=index).as_matrix() if index % 2 else axes
    combined = AxisCombiner().process(SignalBlock(AXES, RATE_HZ, 0, turned)).samples
    return combined, turned[:, band_power(turned).argmax()], axes @ PULSE_DIRECTION


def main(data):
    score_beats = runpy.run_path(str(data.parent / "score_beats.py"))["score_beats"]
    rides = [load(path) for path in sorted(data.glob("road_axes/*.flac"))]
    paths = sorted(data.glob("people/[cp]*.flac"))
    print("| people | road / pulse | combined | loudest axis | true direction |")
    for is_kept_out in (False, True):
        chosen = [path for i, path in enumerate(paths) if (i % 3 == 2) == is_kept_out]
        for level in (0, 1, 3):
            scores = []
            for index, path in enumerate(chosen):
                pulse = load(path)[: DURATION_S * RATE_HZ]
                marks = path.with_suffix(".beats.csv")
                true_s = np.loadtxt(marks, delimiter=",", skiprows=1, usecols=0)
                true_s = true_s[true_s < len(pulse) / RATE_HZ - 1]
                found = map(beats_s, signals(index, pulse, rides[index % len(rides)], level))
                scores.append([score_beats(times_s, true_s)[0] for times_s in found])
            people = f"{len(chosen)} {'kept out of' if is_kept_out else 'used in'} tuning"
            means = " | ".join(f"{f1:.2f}" for f1 in np.mean(scores, axis=0))
            print(f"| {people} | {level} | {means} |", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
