"""What the slow illnesses do to the rate, the pressure and the breathing."""

import numpy as np
import pytest

from driver_vitals.simulation.driver import DriverSettings, VirtualDriver, make_circulation
from driver_vitals.simulation.episodes import (
    Drowsiness,
    Faint,
    OverBreathing,
    PressureSurge,
    RateSurge,
)
from driver_vitals.simulation.parameters import Physiology


def means(events, *spans_s):
    """The rate, the systolic pressure and the rate of breathing in each span."""
    circulation = make_circulation(Physiology(), "heart", events)
    return np.array(
        [
            np.mean([(60 / x.duration_s, x.systolic_mmhg, x.breaths_per_min) for x in cycles], 0)
            for cycles in (circulation.cycles(*span_s) for span_s in spans_s)
        ]
    )


def test_in_a_faint_the_reflex_quickens_the_heart_and_then_slows_it():
    rate, systolic, _ = means([Faint(20)], (0, 20), (100, 120), (165, 175), (240, 260)).T
    assert rate[1] > 1.2 * rate[0] and rate[2] < 0.85 * rate[0]
    assert systolic[0] > systolic[1] > 90 and systolic[2] < 65
    assert systolic[3] == pytest.approx(systolic[0], abs=5)


@pytest.mark.parametrize(
    ("event", "factors"),
    [
        (Drowsiness, (0.87, 1.03, 0.8)),
        (OverBreathing, (1.17, 0.97, 2.5)),
        (RateSurge, (2.15, 1.02, 1.0)),
        (PressureSurge, (1.0, 1.52, 1.0)),
    ],
)
def test_an_episode_comes_and_goes(event, factors):
    healthy = means([], (20, 80), (100, 130))
    during, later = means([event(0, 90, ramp_s=10)], (20, 80), (100, 130)) / healthy
    assert during == pytest.approx(factors, rel=0.07)
    assert later == pytest.approx(1, rel=0.07)


def test_a_pause_takes_the_breathing_and_leaves_the_beats():
    settings = DriverSettings("breathing_pause", onset_s=10, model="heart", rate_hz=100)
    drive = VirtualDriver(settings).advance(60)
    breathing = drive.waves.samples[:, 0]
    assert not breathing[1200:4800].any() and np.ptp(breathing[5200:]) > 1.9
    assert max(beat.interval_s for beat in drive.beats) < 1.5


def test_a_lead_in_moves_the_whole_scenario():
    usual, later = (
        VirtualDriver(DriverSettings("hard_collapse", model="heart", lead_in_s=x)) for x in (0, 400)
    )
    assert [event.at_s + 400 for event in usual.events] == [event.at_s for event in later.events]
    assert (later.onset_s, later.duration_s) == (usual.onset_s + 400, usual.duration_s + 400)
