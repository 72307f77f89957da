"""Small recordings for the tests of the readers and of `analyze`."""

import csv
import json

import numpy as np

from driver_vitals.cli import main


def samples_of(recording):
    """The whole signal, with NaN in its gaps."""
    blocks = list(recording.blocks())
    samples = np.full((blocks[-1].next_sample, len(recording.channels)), np.nan)
    for block in blocks:
        samples[block.first_sample : block.next_sample] = block.samples
    return samples


def beat_times_s(duration_s, seed=0):
    times_s = np.cumsum(np.random.default_rng(seed).normal(0.85, 0.03, int(2 * duration_s)))
    return times_s[times_s < duration_s - 0.5].round(3)


def seat_signal(beats_s, duration_s, rate_hz=250):
    """A damped ring at each beat, over breathing and noise."""
    time_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    since_s = time_s - np.r_[-9, beats_s][np.searchsorted(beats_s, time_s, "right")]
    pulse = np.exp(-since_s / 0.06) * np.sin(2 * np.pi * 15 * since_s)
    noise = np.random.default_rng(0).normal(0, 0.02, len(time_s))
    return time_s, pulse + 0.5 * np.sin(2 * np.pi * time_s / 4) + noise


def write_table(path, **columns):
    path.parent.mkdir(parents=True, exist_ok=True)
    table = np.column_stack(list(columns.values()))
    np.savetxt(path, table, "%.7g", ",", header=",".join(columns), comments="")
    return path


def write_drive(path, duration_s=30, collapse_s=np.inf, seed=0):
    beats_s = beat_times_s(duration_s, seed)
    time_s, signal = seat_signal(beats_s[beats_s < collapse_s], duration_s)
    return write_table(path, time_s=time_s, signal=signal)


def analyze(first, *arguments, out=None):
    """The command's exit status. Results go to `out` beside the first input."""
    return main(["analyze", *map(str, (first, *arguments, "--out", out or first.parent / "out"))])


def rows_of(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def page_data(path):
    """What a report hands to its script."""
    page = path.read_text(encoding="utf-8")
    return json.loads(page.partition('type="application/json">')[2].partition("</script>")[0])
