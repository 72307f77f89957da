"""Heart rate and its variability, against independent libraries and with broken beats."""

from dataclasses import astuple, replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import CubicSpline
from scipy.signal import periodogram

from driver_vitals.biosignals.beat_list import BeatListExtractor
from driver_vitals.biosignals.events import Beat, Vitals
from driver_vitals.biosignals.measures.variability import Rhythm
from driver_vitals.core.errors import InputError

END_S = 120.0


def beat_times_s(lf_ms=30.0, hf_ms=40.0, noise_ms=10.0):
    """Whole milliseconds, swaying at 0.1 and 0.25 Hz."""
    random, times_s = np.random.default_rng(0), [0.0]
    while times_s[-1] < END_S + 2:
        waves = np.sin(2 * np.pi * np.array([0.1, 0.25]) * times_s[-1]) @ [lf_ms, hf_ms]
        times_s.append(times_s[-1] + round(800 + waves + noise_ms * random.normal()) / 1000)
    return np.array(times_s)


def as_beats(times_s):
    intervals_s = np.diff(times_s, prepend=np.nan)
    return [Beat(t, i, intervals_s[i], strength=1.0) for i, t in enumerate(times_s) if t <= END_S]


def rhythm_of(beats):
    rhythm = Rhythm()
    for beat in beats:
        rhythm.add(beat)
    return rhythm


def window_s(times_s, length_s):
    """The beats that bound the intervals which end in the last `length_s`."""
    first, last = times_s.searchsorted([END_S - length_s, END_S], "right")
    return times_s[first - 1 : last]


def ticks(*parts):
    extractor = BeatListExtractor()
    return [e for part in parts for e in extractor.process(part) if isinstance(e, Vitals)]


@pytest.mark.filterwarnings("ignore")
def test_the_figures_are_those_of_neurokit():
    neurokit = pytest.importorskip("neurokit2")
    times_s = beat_times_s()
    ours = rhythm_of(as_beats(times_s)).variability(END_S)
    short, long = (np.round(1000 * window_s(times_s, x)).astype(int) for x in (30, 60))
    theirs = neurokit.hrv_time(short, sampling_rate=1000).iloc[0]
    assert ours.rmssd_ms == pytest.approx(theirs.HRV_RMSSD)
    assert ours.cvrr == pytest.approx(theirs.HRV_CVNN)
    # NeuroKit divides by the intervals, we by the steps between them.
    assert 100 * ours.pnn50 == pytest.approx(theirs.HRV_pNN50, abs=3)
    # Its periodogram is in no unit, so only the ratio compares. SciPy checks the powers below.
    theirs = neurokit.hrv_frequency(long, sampling_rate=1000, psd_method="fft").iloc[0]
    assert ours.lf_hf == pytest.approx(theirs.HRV_LFHF, rel=0.03)


def test_the_spectrum_is_scipys_hamming_periodogram_of_a_4_hz_spline():
    times_s = beat_times_s()
    ours, last_s = rhythm_of(as_beats(times_s)).variability(END_S), window_s(times_s, 60)
    spline = CubicSpline(last_s[1:], 1000 * np.diff(last_s), bc_type="natural")
    series = spline(np.arange(END_S - 60, END_S, 0.25).clip(last_s[1], last_s[-1]))
    hz, density = periodogram(series, 4, np.hamming(len(series)))
    lf, hf = (density[(hz >= a) & (hz < b)].sum() / 60 for a, b in ((0.04, 0.149), (0.149, 0.399)))
    assert (ours.lf_ms2, ours.hf_ms2) == pytest.approx((lf, hf))
    assert (ours.lf_nu, ours.hf_nu) == pytest.approx((lf / (lf + hf), hf / (lf + hf)))
    assert (lf, hf) == pytest.approx((30**2 / 2, 40**2 / 2), rel=0.2)


@pytest.mark.parametrize("fault", ["missed", "gap", "doubtful", "weak and early"])
def test_a_faulty_beat_is_left_out(fault):
    times_s = beat_times_s()
    clean, at = rhythm_of(as_beats(times_s)).variability(END_S), int(times_s.searchsorted(100))
    if fault in ("missed", "gap"):
        beats = as_beats(np.delete(times_s, range(at, at + (1 if fault == "missed" else 4))))
    else:
        beats = as_beats(np.insert(times_s, at, times_s[at - 1] + 0.3))
        beats[at] = replace(beats[at], **{"quality" if fault == "doubtful" else "strength": 0.4})
    found = rhythm_of(beats).variability(END_S)
    assert found.rmssd_ms == pytest.approx(clean.rmssd_ms, rel=0.1)
    assert found.lf_hf == pytest.approx(clean.lf_hf, rel=0.35)


def test_a_window_that_is_mostly_gap_has_no_figures():
    times_s = beat_times_s()
    beats = as_beats(times_s[(times_s < 80) | (times_s > 110)])
    assert np.isnan(astuple(rhythm_of(beats).variability(END_S))).all()


def test_a_paced_heart_has_no_variability_and_no_ratio():
    found = rhythm_of(as_beats(beat_times_s(0, 0, 0))).variability(END_S)
    assert (found.rmssd_ms, found.hf_ms2) == pytest.approx((0, 0), abs=1e-6)
    assert np.isnan(found.lf_hf)


def test_weak_fast_beats_count_for_the_rate_which_lapses_with_the_pulse():
    beats = as_beats(np.r_[np.arange(20.0), 19 + 0.3 * np.arange(1, 25)])
    rhythm = rhythm_of(
        [replace(beat, strength=0.4) if beat.time_s > 19 else beat for beat in beats]
    )
    assert rhythm.heart_rate_bpm(26.5) == pytest.approx(200)
    assert np.isnan(rhythm.heart_rate_bpm(31))


def test_a_list_renews_its_variability_every_ten_seconds():
    found = ticks(beat_times_s())
    changes_s = [b.time_s for a, b in pairwise(found) if a.variability is not b.variability]
    assert changes_s == list(range(10, 121, 10))
    assert next(t.time_s for t in found if np.isfinite(t.variability.lf_hf)) == 60


def test_a_dropout_of_a_list_is_missing_signal_and_a_long_one_costs_no_time():
    found = ticks(np.r_[np.arange(0.5, 30), 1e8 + np.arange(0.5, 30)])
    silent = [tick for tick in found if 33 < tick.time_s < 1e8]
    assert 0 < len(silent) < 100
    assert all(tick.signal.missing and np.isnan(tick.heart_rate_bpm) for tick in silent)
    assert not any(tick.signal.pulse_visible for tick in found)
    assert found[-1].heart_rate_bpm == pytest.approx(60)


@given(st.lists(st.sampled_from([0, 0.3, 0.8, 1.0, 2.5, 7, 90]), max_size=150), st.integers(1, 9))
def test_how_a_list_is_cut_changes_nothing(intervals_s, parts):
    times_s = np.cumsum(intervals_s)
    assert repr(ticks(*np.array_split(times_s, parts))) == repr(ticks(times_s))


@pytest.mark.parametrize("times_s", [[1, 0.5], [1, np.nan]])
def test_a_list_out_of_order_is_refused(times_s):
    with pytest.raises(InputError, match="rising order"):
        ticks(times_s)
