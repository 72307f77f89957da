"""Synthetic bedside records, and ways to cut them up and write them down."""

from dataclasses import replace

import numpy as np

from driver_vitals.evaluation.vascular.synthetic import Wall, wall_record

REST = Wall()


def changed_at(change_s, duration_s, pressure=1.0, pleth=1.0):
    """A record whose pulse pressure and plethysmogram are scaled from `change_s` on."""
    record = wall_record(REST, duration_s)
    later = record.samples[round(change_s * record.rate_hz) :]
    later[:, 1] = 75 + pressure * (later[:, 1] - 75)
    later[:, 2] *= pleth
    return record


def pieces(block, size):
    return [
        replace(block, first_sample=block.first_sample + at, samples=block.samples[at : at + size])
        for at in range(0, len(block.samples), size)
    ]


def write_record(path, block):
    time_s = np.arange(len(block.samples)) / block.rate_hz
    header = ",".join(["time_s", *block.channels])
    table = np.column_stack([time_s, block.samples])
    np.savetxt(path, table, fmt="%.5f", delimiter=",", header=header, comments="")
    return path
