"""What the player sends, and when."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import SignalBlock
from driver_vitals.pressure.events import CuffReading
from driver_vitals.recordings.bags.own import Input
from driver_vitals.recordings.cues import MAX_SILENCE_S, bag_cues, signal_cues


def second(start_s, topic="seat_signal"):
    samples = start_s + np.arange(100.0)[:, None] / 100
    return Input(topic, SignalBlock(("lumbar",), 100.0, 100 * start_s, samples), 0)


def cues_of(inputs):
    return list(bag_cues(inputs, "seat_signal", 0.25))


@given(st.lists(st.integers(0, 100), min_size=1, max_size=20))
def test_through_gaps_and_jumps_back_every_sample_is_played_once_and_in_order(starts_s):
    inputs = [second(start_s) for start_s in starts_s]
    cues = cues_of(inputs)
    played = np.concatenate([cue.value.samples for cue in cues])
    assert np.array_equal(played, np.concatenate([item.value.samples for item in inputs]))
    assert all(cue.value.samples[0, 0] == pytest.approx(cue.value.time_s) for cue in cues)
    assert all(0 < b.due_s - a.due_s <= MAX_SILENCE_S + 0.25 for a, b in pairwise(cues))


def test_an_hour_with_the_sensor_unplugged_is_not_sat_out():
    cues = list(signal_cues({"seat_signal": [second(0).value, second(3600).value]}, 1.0))
    assert [(cue.due_s, cue.value.time_s) for cue in cues] == [(1, 0), (12, 3600)]


def test_a_cuff_reading_that_was_recorded_late_is_played_before_its_time():
    reading = Input("cuff_reading", CuffReading(5.0, 120, 80), 0)
    cues = cues_of([*map(second, range(20)), reading])
    place = [cue.topic for cue in cues].index("cuff_reading")
    assert 3 <= cues[place - 1].value.end_s < 5


def test_a_switch_keeps_its_place_between_the_blocks():
    cues = cues_of([second(0), Input("seat_occupied", False, 0), second(1)])
    assert [cue.topic for cue in cues].index("seat_occupied") == 4


def test_what_came_before_damage_is_still_played():
    def inputs():
        yield second(0)
        raise InputError("damaged")

    played = []
    with pytest.raises(InputError):
        played.extend(bag_cues(inputs(), "seat_signal", 0.25))
    assert len(played) == 4
