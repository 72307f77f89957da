"""The tracker alone: it is given the template of a known pulse, and the bands."""

import numpy as np
import pytest

from driver_vitals.biosignals.detectors.vibration.filter_bank import new_bands, push
from driver_vitals.biosignals.detectors.vibration.follower import Follower
from support.heartbeats import RATE_HZ, anchors_of, beats_at, knocks, noise

LEARNED_S = 10
USUAL_S = np.arange(0.6, LEARNED_S + 0.5, 0.8)


def tracked(later_s, duration_s=20, added=0.0, sizes=1.0, step=50):
    """The beats after the usual ones from which the template is learned, in seconds."""
    wave = beats_at(USUAL_S, duration_s) + sizes * beats_at(later_s, duration_s)
    wave = (wave + noise(duration_s) + added)[None]
    bands, now = new_bands(1), LEARNED_S * RATE_HZ
    push(bands, wave[:, :now].copy(), 0)
    anchors = anchors_of(USUAL_S[USUAL_S < LEARNED_S - 0.5])
    follower = Follower(bands, 0, anchors, 0.8 * RATE_HZ, now)
    beats = follower.catch_up(anchors, now)
    for start in range(now, wave.shape[1], step):
        push(bands, wave[:, start : start + step].copy(), start)
        beats += follower.process(start + step)
        if (start + step) % 50 == 0:
            follower.close_tick(start + step)
    delay = anchors[0] - USUAL_S[0] * RATE_HZ
    return [x._replace(at=(x.at - delay) / RATE_HZ) for x in beats if x.at > anchors_of([10.6])[0]]


@pytest.mark.parametrize(
    "intervals_s",
    [
        [0.8] * 11,
        [0.8, 0.8, 0.45, 1.15, 0.8, 0.8, 0.45, 1.15, 0.8, 0.8],
        [0.62, 1.05, 0.55, 0.9, 1.2, 0.6, 0.7, 1.1, 0.66, 0.95],
        [0.8, 0.8, 2.1, 0.8, 0.8, 0.8, 0.8],
    ],
    ids=["regular", "premature beats", "fibrillating atria", "a pause"],
)
def test_every_beat_of_a_rhythm_is_found_to_five_milliseconds(intervals_s):
    later_s = USUAL_S[-1] + np.cumsum(intervals_s)
    assert [beat.at for beat in tracked(later_s)] == pytest.approx(later_s, abs=0.005)


def test_no_beat_is_made_up_after_the_pulse_ends():
    assert tracked([]) == []


def test_a_weak_beat_is_measured_as_weak():
    later_s = USUAL_S[-1] + 0.8 * np.arange(1, 6)
    assert [x.strength for x in tracked(later_s, sizes=0.5)] == pytest.approx([0.5] * 5, abs=0.08)


def test_louder_knocks_are_not_beats():
    later_s = USUAL_S[-1] + 0.8 * np.arange(1, 6)
    found = tracked(later_s, added=2 * knocks(20, 0.66, start_s=10.5))
    assert [x.at for x in found if x.quality > 0.5] == pytest.approx(later_s, abs=0.02)


def test_the_size_of_a_step_changes_nothing():
    later_s = USUAL_S[-1] + 0.8 * np.arange(1, 11)
    assert tracked(later_s, step=10) == tracked(later_s, step=50)
