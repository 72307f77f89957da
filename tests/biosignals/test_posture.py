"""Movement and back contact, from a signal whose breathing is known."""

import numpy as np
import pytest

from driver_vitals.biosignals.detectors.interface import TICK
from driver_vitals.biosignals.events import Contact
from driver_vitals.biosignals.measures.posture import Posture
from driver_vitals.biosignals.resampling import RATE_HZ, Resampler

TIME_S = np.arange(0, 60, 1 / RATE_HZ)
BREATHING = np.sin(2 * np.pi * 0.25 * TIME_S)
EVENT_S = 40.0


def follow(signal, pulse_rms_before, pulse_rms_after):
    """The posture at the end, with its contact, and whether it saw a movement."""
    values, faults = Resampler(RATE_HZ, (0,), 0, 0).process(signal[:, None])
    posture, moved = Posture(1), False
    for start in range(0, values.shape[1] - TICK, TICK):
        posture.process(values, faults, start, start + TICK)
        moved |= posture.movement
        contact = posture.contact(pulse_rms_after if TIME_S[start] > EVENT_S else pulse_rms_before)
    return posture, contact, moved


@pytest.mark.parametrize(
    ("depth", "pulse_rms", "contact"),
    [(1.0, 0.2, Contact.PRESENT), (0.01, 0.2, Contact.ABSENT), (0.01, 0.6, Contact.UNKNOWN)],
)
def test_without_beats_only_breathing_far_larger_than_the_pulse_tells_of_contact(
    depth, pulse_rms, contact
):
    signal = BREATHING * np.where(TIME_S < EVENT_S, 1.0, depth)
    assert follow(signal, pulse_rms, 0.0)[1:] == (contact, False)


def test_beats_end_the_doubt_after_a_movement_even_if_they_come_back_larger():
    lurch = 30 * np.exp(-(((TIME_S - EVENT_S) / 0.1) ** 2))
    posture, contact, moved = follow(BREATHING + lurch, 0.2, 2.0)
    assert moved
    assert contact == Contact.PRESENT
    assert not posture.is_in_doubt
