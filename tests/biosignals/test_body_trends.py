"""The chest and the abdomen are trended apart."""

from dataclasses import astuple
from math import isnan

import numpy as np
import pytest

from driver_vitals.biosignals.events import Beat, SignalQuality, Vitals
from driver_vitals.biosignals.measures.body_trends import BodyTrender
from driver_vitals.core.signals import SignalBlock

RATE_HZ, SECONDS = 200, 200


def trends(channels, block_s):
    """The chest's beat stays at 1, and the abdomen's sinks from 2 by 0.005 a second."""
    time_s = np.arange(SECONDS * RATE_HZ) / RATE_HZ
    beat = np.sin(2 * np.pi * 10 * time_s) * (time_s % 1 < 0.1)
    waves = {"left": beat + 50, "lumbar": beat * (2 - 0.005 * time_s)}
    samples, trender, found = np.column_stack([waves[x] for x in channels]), BodyTrender(), []
    for start in range(0, SECONDS, block_s):
        part = samples[start * RATE_HZ : (start + block_s) * RATE_HZ]
        trender.add(SignalBlock(channels, RATE_HZ, start * RATE_HZ, part))
        for second in range(start, start + block_s):
            found.append(trender.process(Vitals(second + 1, SignalQuality(), (Beat(second, 0),))))
    return [x for x in found if x]


def test_each_microphone_has_its_own_slope_in_any_size_of_block():
    found = trends(("lumbar", "left"), 1)
    assert [x.time_s for x in found] == [180, 198]
    assert (found[0].chest_peak_mean, found[0].chest_peak_slope_per_s) == pytest.approx(
        (1, 0), abs=0.02
    )
    slopes = found[0].abdomen_peak_slope_per_s, found[0].abdomen_trough_slope_per_s
    assert slopes == pytest.approx((-0.005, 0.005), rel=0.05)
    assert [*map(astuple, trends(("lumbar", "left"), 100))] == [*map(astuple, found)]


def test_a_lacking_microphone_has_no_trend():
    last = trends(("left",), 50)[-1]
    assert isnan(last.abdomen_peak_mean)
    assert last.chest_trough_mean == pytest.approx(-1, abs=0.02)
