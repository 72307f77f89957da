"""Made-up trend tables and small models."""

import numpy as np

from driver_vitals.learning.export import export
from driver_vitals.learning.training import TrainingSettings, fit


def vitals_of(mean_mmhg, seed=0):
    """Heart rate and three pressures that wander about the given mean pressures."""
    noise = np.random.default_rng(seed).normal(0, 2, (2, len(mean_mmhg)))
    mean = np.round(np.asarray(mean_mmhg) + noise[0], 1)
    rate = np.round(80 + noise[1], 1)
    return {"hr_bpm": rate, "sbp_mmhg": mean + 30, "dbp_mmhg": mean - 15, "map_mmhg": mean}


def sinking(minutes=90, to_mmhg=58):
    return np.concatenate([np.full(minutes - 30, 75.0), np.linspace(75, to_mmhg, 30)])


def write_table(path, columns, step_s=60):
    """Adds `time_s` unless the columns hold it or `step_s` is None."""
    if step_s:
        columns = {"time_s": step_s * np.arange(len(next(iter(columns.values())))), **columns}
    rows = [columns, *zip(*columns.values(), strict=True)]
    path.write_text("".join(",".join(map(str, row)).replace("nan", "") + "\n" for row in rows))
    return path


def small_model(path, spec, **settings):
    """Exports a network in which each class has its own level. Returns it and its windows."""
    labels = np.arange(120) % len(spec.classes)
    shape = (len(labels), spec.rows, len(spec.channels))
    windows = 70 + 5 * labels[:, None, None] + np.random.default_rng(0).normal(0, 8, shape)
    network = fit(spec, windows, labels, TrainingSettings(iterations=10, **settings))
    export(network, path)
    return network, windows
