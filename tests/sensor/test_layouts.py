"""No counter, clock or damage on a text line becomes a pulse or invents time."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from driver_vitals.sensor.protocols import encode_binary
from driver_vitals.sensor.text import TextParser
from support.serial_bench import Line, lines_of, pulse


def jitter(n, size):
    return np.random.default_rng(len(n)).uniform(-size, size, len(n))


# From the numbers of the lines and their times.
COUNTERS = {
    "8 bits": lambda n, t: n % 256,
    "signed 8 bits": lambda n, t: n % 256 - 128,
    "4 bits": lambda n, t: n % 16,
    "2 bits": lambda n, t: n % 4,
    "a toggle": lambda n, t: n % 2,
    "to 99": lambda n, t: n % 100,
    "to 999": lambda n, t: n % 1000,
    "down": lambda n, t: -n % 256,
    "of packets": lambda n, t: n // 10 % 256,
    "milliseconds": lambda n, t: np.floor(1000 * t),
    "milliseconds of the second": lambda n, t: np.floor(1000 * t) % 1000,
    "an Arduino's milliseconds": lambda n, t: np.floor(np.floor(t / 0.001024) * 1.024),
    "jittery microseconds": lambda n, t: np.round(1e6 * t + jitter(n, 200)),
    "16 bits of microseconds": lambda n, t: np.round(1e6 * t + jitter(n, 100)) % 65536,
    "hundredths": lambda n, t: np.round(t, 2),
    "a logger's bursts": lambda n, t: np.round(1.7e9 + np.ceil(t / 0.016) * 0.016, 3),
    "stamps out of order": lambda n, t: np.round(t + jitter(n, 0.004), 4),
}


def counter(kind, count, rate_hz, first=230):
    numbers = first + np.arange(count)
    return COUNTERS[kind](numbers, numbers / rate_hz)


def assert_ends_with(line, signal):
    """But for two lines at most, which wait for later ones to confirm their clock."""
    tails = (signal[: len(signal) - waiting] for waiting in range(3))
    assert any(np.array_equal(line.samples[-len(tail) :], tail) for tail in tails)


def assert_carries(line, signal, duration_s):
    """Most of `signal` came through unchanged, and on time."""
    assert_ends_with(line, signal[-len(signal) // 3 :])
    assert line.blocks[-1].end_s == pytest.approx(duration_s, rel=0.03)
    assert line.problem == ""


@pytest.mark.parametrize("kind", COUNTERS)
@settings(max_examples=2)
@given(st.sampled_from([250, 800, 1000]), st.integers(0, 70000), st.integers(1, 3), st.data())
def test_no_counter_in_any_column_becomes_a_channel(kind, rate_hz, first, channels, data):
    signal = pulse(6, rate_hz, channels, seed=first)
    place = data.draw(st.integers(0, channels))
    table = np.insert(signal, place, counter(kind, len(signal), rate_hz, first), axis=1)
    line = Line(rate_hz=rate_hz).play(lines_of(table), rate_hz)
    assert_carries(line, signal, 6)


def test_a_counter_that_wraps_in_the_first_lines_is_named_and_costs_no_sample():
    signal = pulse(4, 1000)
    line = Line().play(lines_of(counter("8 bits", 4000, 1000), signal), 1000)
    np.testing.assert_array_equal(line.samples, signal)
    assert line.decoder.layout == "text lines of time, left, right (guessed)"
    assert line.decoder.lost_samples == 0


def test_a_counter_a_clock_and_a_status_word_are_all_left_out():
    signal, count = pulse(4, 800, 3), 3200
    extras = counter("milliseconds", count, 800), np.full(count, 7), counter("8 bits", count, 800)
    line = Line().play(lines_of(*extras, signal), 800)
    assert_carries(line, signal, 4)
    assert "skip, skip, time, left, right, lumbar" in line.decoder.layout


def test_a_clock_of_whole_seconds_is_found_in_the_end():
    signal = pulse(12, 500)
    assert_carries(Line().play(lines_of(np.arange(6000) // 500, signal), 500), signal, 12)


@pytest.mark.parametrize("rate_hz", [100, 2000])
@pytest.mark.parametrize("seed", range(4))
def test_a_smooth_signal_is_no_clock_even_after_its_pulse_has_stopped(seed, rate_hz):
    times_s = np.arange(10 * rate_hz) / rate_hz
    breathing = 200 * np.sin(2 * np.pi * times_s / 6 + seed)
    signal = np.column_stack([breathing + 50 * np.sin(7 * times_s) * (times_s < 4), -breathing])
    line = Line(rate_hz=rate_hz).play(lines_of(signal.round(seed)), rate_hz)
    assert line.stream[0].time_s <= 5
    assert_carries(line, signal.round(seed), 10)


@pytest.mark.parametrize("kind", ["8 bits", "16 bits of microseconds", "milliseconds"])
@pytest.mark.parametrize("is_added", [True, False])
def test_a_layout_that_changes_at_the_same_width_starts_a_new_stream(kind, is_added):
    signal = pulse(6, 800, 3)
    plain, counted = lines_of(signal), lines_of(counter(kind, 4800, 800), signal[:, :2])
    line = Line().play(plain + counted if is_added else counted + plain, 800)
    assert 6 <= line.stream[0].time_s < 10.5
    np.testing.assert_array_equal(line.samples[-999:], signal[-999:, : 2 if is_added else 3])


def test_columns_that_swap_under_the_same_names_start_a_new_stream():
    signal, count = pulse(3, 1000), counter("8 bits", 3000, 1000)
    line = Line().play(lines_of(count, signal) + lines_of(signal, count), 1000)
    assert 3 <= line.stream[0].time_s < 5
    np.testing.assert_array_equal(line.samples[-999:], signal[-999:])


@pytest.mark.parametrize(
    ("channels", "signals", "says"),
    [("left,right,lumbar", 2, "column 1 is a counter"), ("", 0, "none is"), ("", 4, "4 columns")],
)
def test_a_layout_in_doubt_gives_no_sample(channels, signals, says):
    lines = lines_of(counter("8 bits", 4000, 1000), pulse(4, 1000, signals))
    line = Line(channels=channels).play(lines, 1000)
    assert says in line.problem
    assert line.blocks and line.trusted_s == 0


def test_lines_that_the_names_do_not_fit_are_described():
    line = Line(channels="left").play(lines_of(pulse(2, 1000)), 1000)
    assert "2 columns" in line.problem


def test_a_status_line_every_few_samples_does_not_keep_the_layout_from_settling():
    lines = lines_of(pulse(1, 1000))
    lines[::20] = [line + b"battery: 3.7\n" for line in lines[::20]]
    assert sum(len(run.samples) for run in TextParser().process(b"".join(lines))) == 1000


@pytest.mark.parametrize("garbled", [b"9000", b"900000", b"90500", b"89990", b"-90000", b"9e99"])
@pytest.mark.parametrize("lines_hit", [1, 2, 5])
def test_a_garbled_clock_invents_no_gap(garbled, lines_hit):
    signal = pulse(4, 1000)
    lines = lines_of(87000 + np.arange(4000), signal)
    for index in range(3000, 3000 + lines_hit):
        lines[index] = b"%.0f" % (float(garbled) + index - 3000) + lines[index][5:]
    line = Line(rate_hz=1000).play(lines, 1000)
    np.testing.assert_array_equal(line.samples, signal)
    assert line.decoder.lost_samples <= (0 if lines_hit < 3 else 10)


@pytest.mark.parametrize("jump", [-50_000, 2000, 60_000, 10**9])
def test_a_clock_that_is_set_or_a_counter_that_leaps_invents_no_gap(jump):
    signal, counts = pulse(4, 1000), 70_000 + np.arange(4000) + jump * (np.arange(4000) >= 2000)
    frames = [encode_binary(int(counts[i]), signal[i : i + 10]) for i in range(0, 4000, 10)]
    for pieces, per_s in ((lines_of(counts, signal), 1000), (frames, 100)):
        assert_carries(Line(rate_hz=1000).play(pieces, per_s), signal, 4)


@pytest.mark.parametrize("kind", ["8 bits", "down", "milliseconds", "jittery microseconds"])
def test_lines_that_are_really_lost_are_counted_also_across_a_wrap(kind):
    lines = lines_of(counter(kind, 4000, 1000), pulse(4, 1000))
    lines[2040:2140] = [b""] * 100
    assert Line(rate_hz=1000).play(lines, 1000).decoder.lost_samples == 100


def test_a_counter_shows_every_loss_on_a_line_that_drops_one_sample_in_ten():
    lines = lines_of(np.arange(4000), pulse(4, 1000))
    dropped = np.random.default_rng(3).choice(range(10, 3990), 400, replace=False)
    for index in dropped:
        lines[index] = b""
    assert Line(rate_hz=1000).play(lines, 1000).decoder.lost_samples == pytest.approx(400, abs=40)


DAMAGE = [
    lambda line, at, noise: line[:at] + line[at + 1 :],
    lambda line, at, noise: line[:at] + noise[:1] + line[at + 1 :],
    lambda line, at, noise: line[:at] + b"7" + line[at:],
    lambda line, at, noise: line[:at] + b"\n" + line[at:],
    lambda line, at, noise: line[:at],
    lambda line, at, noise: noise,
    lambda line, at, noise: line * 2,
    lambda line, at, noise: b"nan,inf,1e999\n",
    lambda line, at, noise: b"",
]


@settings(max_examples=30)
@given(st.sampled_from(list(COUNTERS)), st.integers(0, 9999), st.sampled_from([5, 40]))
def test_damage_of_any_kind_neither_moves_the_channels_nor_the_time(kind, seed, hits):
    random, signal = np.random.default_rng(seed), pulse(8, 500, seed=seed)
    lines = lines_of(counter(kind, 4000, 500, seed), signal)
    for index in random.choice(3800, hits, replace=False):
        at = random.integers(len(lines[index]))
        lines[index] = random.choice(DAMAGE)(lines[index], at, random.bytes(30))
    line = Line(rate_hz=500).play(lines, 500)
    assert line.stream[0].time_s < 4.5
    assert_ends_with(line, signal[-150:])
    assert line.blocks[-1].end_s == pytest.approx(8, abs=0.25)
