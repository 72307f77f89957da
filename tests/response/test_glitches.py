"""No single report of the vehicle changes a stop."""

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from driver_vitals.response.events import State, VehicleState
from driver_vitals.response.glitches import GlitchFilter
from driver_vitals.response.policy import Policy
from driver_vitals.response.ramp import Ramp
from driver_vitals.response.settings import PolicySettings

STEP_S = 0.05


def stop(reports):
    """A base at 5 m/s that obeys the ramp. `reports` replaces its speed at some steps."""
    policy, ramp, speed_mps, steps = Policy(PolicySettings()), Ramp(), 5.0, []
    for step in range(120):
        now_s = step * STEP_S
        policy.observe_vehicle(VehicleState(reports.get(step, speed_mps)), now_s)
        if step == 3:
            policy.press_driver_button(now_s)
        response = policy.step(now_s)
        speed_mps = (ramp.step(response, now_s) or [speed_mps])[0]
        steps.append((speed_mps, response.state))
    return np.array(steps).T


@given(st.integers(4, 119), st.floats() | st.floats(0, 6))
@example(30, 0.0)
@example(110, 20.0)
def test_one_report_neither_passes_the_limit_nor_starts_or_ends_the_hold(step, value_mps):
    speeds_mps, states = stop({step: value_mps})
    falls_mps2 = -np.diff(speeds_mps) / STEP_S
    assert falls_mps2.min() >= 0 and falls_mps2.max() <= 2.45 + 1e-9
    assert not speeds_mps[states == State.HOLDING].any()
    assert (np.diff(states) >= 0).all() and states[-1] == State.HOLDING


def test_a_vehicle_that_really_stands_at_once_is_believed():
    speeds_mps, states = stop(dict.fromkeys(range(30, 120), 0.0))
    assert speeds_mps[31] <= 0.5 and states[43] == State.HOLDING


@pytest.mark.parametrize("first", [0.0, 90.0])
def test_reports_from_before_a_silence_have_no_vote(first):
    glitches = GlitchFilter(0.0, 1.5)
    for _ in range(3):
        glitches.process(first, 0.0)
    glitches.process(first, 10.0)
    glitches.process(15.0, 10.1)
    assert not glitches.is_sure
    assert glitches.process(15.0, 10.2) == 15.0 and glitches.is_sure
