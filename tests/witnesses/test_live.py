"""Devices with clocks of their own, and messages that come late."""

import pytest

from driver_vitals.biosignals.events import SignalQuality, Vitals
from driver_vitals.biosignals.sources.events import PulseSources
from driver_vitals.biosignals.sources.live import DeviceClocks, Pace
from driver_vitals.risk.pairing import PressurePairing


def test_a_device_is_aligned_by_its_stamps_through_jitter_and_a_restart():
    clocks = DeviceClocks()
    clocks.follow(1000.0)
    assert clocks.offset_s("ecg", 1007.0) == 7.0
    assert clocks.offset_s("ecg", 1007.05) == pytest.approx(7.0, abs=0.002)
    assert clocks.offset_s("ecg", 1060.0) == 60.0


def paced(**shared):
    pace = Pace()
    for name, is_shared in shared.items():
        pace.admit(name, [name], is_shared, 0.0)
    return pace


def test_a_replayed_source_is_waited_for_briefly_and_a_device_not_at_all():
    reached_s = {"seat": 20.0, "ecg": 10.0}
    pace = paced(seat=True, ecg=True)
    assert [pace.until_s(reached_s, now_s) for now_s in (0.0, 0.1, 0.25)] == [10.0, 10.0, 20.0]
    assert paced(seat=True, ecg=False).until_s(reached_s, 0.0) == 20.0


def test_another_source_sets_the_pace_once_the_seat_is_dead():
    pace, reached_s = paced(seat=True, ecg=False), {"seat": 20.0, "ecg": 20.5}
    assert pace.until_s(reached_s, 0.1) == 20.0
    pace.admit("ecg", ["ecg"], False, 0.6)
    assert pace.until_s(reached_s, 0.6) == 20.5


def test_a_lone_strap_keeps_the_ticks_going_between_its_readings_but_not_for_ever():
    pace = paced(strap=False)
    assert [pace.until_s({"strap": 5.0}, now_s) for now_s in (0.5, 60.0)] == [5.5, 7.5]


def test_two_devices_cannot_share_a_name():
    pace = paced(ecg=False)
    assert not pace.admit("another", ["ecg"], False, 1.0)
    assert pace.admit("another", ["ecg"], False, 10.0)


def test_a_tick_waits_for_its_sources_and_makes_do_with_the_last_if_they_are_lost():
    pairing = PressurePairing()
    ticks = [Vitals(time_s, SignalQuality()) for time_s in (1.0, 1.25, 1.5)]
    pairing.add_sources(PulseSources(1.0), 0.0)
    assert pairing.add_vitals(ticks[0], 0.0)
    assert not pairing.add_vitals(ticks[1], 0.1)
    assert pairing.add_sources(PulseSources(1.25, best="ecg"), 0.11) == [(ticks[1], [])]
    assert pairing.take_sources(ticks[1]).best == "ecg"
    assert not pairing.add_vitals(ticks[2], 0.2)
    assert pairing.ready(0.5) == [(ticks[2], [])]
    assert pairing.take_sources(ticks[2]) == PulseSources(1.5, best="ecg")
