from hypothesis import given
from hypothesis import strategies as st

from driver_vitals.biosignals.events import Beat, SignalQuality, Vitals
from driver_vitals.pressure.events import BloodPressure
from driver_vitals.risk.pairing import PressurePairing

TICKS = [Vitals(k / 4, SignalQuality(), (Beat(k / 4, k),) * (k % 2)) for k in range(12)]
PRESSURES = [BloodPressure(beat.time_s, beat.index) for tick in TICKS for beat in tick.beats]


@given(st.permutations([True] * len(TICKS) + [False] * len(PRESSURES)))
def test_the_order_of_arrival_changes_nothing(order):
    pairing, ticks, pressures, pairs = PressurePairing(), iter(TICKS), iter(PRESSURES), []
    for is_tick in order:
        if is_tick:
            pairs += pairing.add_vitals(next(ticks), 0.0)
        else:
            pairs += pairing.add_pressure(next(pressures), 0.0)
    assert pairs == [(t, [p for p in PRESSURES if p.time_s == t.time_s]) for t in TICKS]


def test_a_dead_estimator_delays_the_alerts_once_and_briefly():
    pairing = PressurePairing()
    counts = [len(pairing.add_vitals(tick, tick.time_s)) for tick in TICKS]
    assert counts == [1, 0, 2] + [1] * 9
    assert not pairing.estimator_alive
