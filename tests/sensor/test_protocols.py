import struct
from binascii import crc_hqx
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from driver_vitals.core.signals import SignalBlock
from driver_vitals.sensor.framing import frame
from driver_vitals.sensor.protocols import (
    SERIAL_SYNC,
    STREAM_SYNC,
    BinaryParser,
    StreamParser,
    encode_binary,
    encode_stream_block,
    encode_text,
)
from driver_vitals.sensor.text import TextParser, parse_line

SAMPLES = np.random.default_rng(0).integers(-2000, 2000, (300, 3)).astype(float)
cuts = st.lists(st.integers(0, 6000), max_size=20)


def feed(parser, data, at=()):
    edges = [0, *sorted(at), None]
    return [run for a, b in pairwise(edges) for run in parser.process(data[a:b])]


def rows(runs):
    return np.concatenate([run.samples for run in runs])


def lost(runs):
    return sum(run.lost for run in runs)


def test_a_frame_is_laid_out_as_the_manual_says():
    body = struct.pack("<HIBf", 9, 7, 1, 1.5)
    assert crc_hqx(b"123456789", 0xFFFF) == 0x29B1  # the check value of CRC-16/CCITT-FALSE
    crc = struct.pack("<H", crc_hqx(body, 0xFFFF))
    assert encode_binary(7, np.array([[1.5]])) == b"\xa5\x01" + body + crc


@given(cuts)
def test_reads_of_any_size_give_the_same_samples(at):
    block = SignalBlock(("ecg", "abp", "pleth"), 250.0, 10, SAMPLES)
    for parser, data in (
        (BinaryParser(), encode_binary(0, SAMPLES)),
        (TextParser(), encode_text(SAMPLES)),
        (StreamParser(), encode_stream_block(block)),
    ):
        np.testing.assert_array_equal(rows(feed(parser, data, at)), SAMPLES)
        assert parser.skipped_bytes == 0


@given(st.lists(st.sampled_from([SERIAL_SYNC, b"\xa5", b"\x09\x00"]) | st.binary()), cuts)
def test_garbage_between_frames_costs_no_sample(garbage, at):
    garbage, parser = b"".join(garbage), BinaryParser()
    runs = feed(parser, encode_binary(0, SAMPLES[:9]) + garbage + encode_binary(9, SAMPLES[9:]), at)
    np.testing.assert_array_equal(rows(runs), SAMPLES)
    assert (lost(runs), parser.skipped_bytes) == (0, len(garbage))


@given(st.integers(0, 130), st.integers(1, 255), st.booleans())
def test_a_damaged_or_half_frame_is_counted_as_lost(place, bits, halved):
    damaged = bytearray(encode_binary(10, SAMPLES[10:20]))
    damaged[place] ^= bits
    middle = bytes(damaged[:place] if halved else damaged)
    runs = feed(
        BinaryParser(), encode_binary(0, SAMPLES[:10]) + middle + encode_binary(20, SAMPLES[20:])
    )
    np.testing.assert_array_equal(rows(runs), np.delete(SAMPLES, range(10, 20), axis=0))
    assert lost(runs) == 10


def test_a_counter_that_wraps_loses_nothing():
    assert lost(feed(BinaryParser(), encode_binary(2**32 - 100, SAMPLES))) == 0


def test_a_sensor_that_reboots_leaves_a_gap_but_no_leap_in_time():
    runs = feed(BinaryParser(), encode_binary(5000, SAMPLES) + encode_binary(0, SAMPLES))
    assert lost(runs) == 1


@given(st.binary(max_size=80))
def test_any_payload_under_a_good_crc_is_either_samples_or_skipped(payload):
    for parser, sync in ((BinaryParser(), SERIAL_SYNC), (StreamParser(), STREAM_SYNC)):
        found = parser.process(frame(sync, payload))
        assert all(item.samples.size and not np.isinf(item.samples).any() for item in found)
        assert found or parser.skipped_bytes == len(payload)


@pytest.mark.parametrize(
    "block",
    [
        SignalBlock(("abp",), float("nan"), 0, SAMPLES[:, :1]),
        SignalBlock(("abp",), 1e9, 0, SAMPLES[:, :1]),
        SignalBlock(("abp",), 250.0, 2**63, SAMPLES[:, :1]),
        SignalBlock(("abp", "abp"), 250.0, 0, SAMPLES[:, :2]),
        SignalBlock(("a\0",), 250.0, 0, SAMPLES[:, :1]),
    ],
)
def test_a_stream_block_that_makes_no_sense_is_skipped(block):
    parser = StreamParser()
    assert parser.process(encode_stream_block(block)) == []
    assert parser.skipped_bytes


@pytest.mark.parametrize(
    "line",
    [
        b"1.5,-2,3e2",
        b"1.5 -2 300",
        b" +1.5,\t-2,\t300, ",
        b"1,5;-2;300",
        b"1,5\t-2\t300",
        b"L:1.5,R:-2,M:300",
        b"ch1 = 1.5 ch2 = -2 ch3 = 300",
        b"(1.5, -2, 300)",
        b"12:00:01.250 -> 1.5,-2,300",
        b"2026-01-02T12:00:01.250,1.5,-2,300",
    ],
)
def test_lines_as_devices_print_them(line):
    assert parse_line(line) == [1.5, -2, 300]


@pytest.mark.parametrize("ending", [b"\n", b"\r\n", b"\r"])
def test_a_boot_message_and_a_header_come_before_the_numbers(ending):
    data = b"boot v2\n115200\nleft,right,lumbar\n" + encode_text(SAMPLES)
    runs = feed(TextParser(), data.replace(b"\n", ending))
    np.testing.assert_array_equal(rows(runs), SAMPLES)


def test_a_garbled_line_is_one_lost_sample_and_a_comment_is_none():
    data = encode_text(SAMPLES[:99]) + b"12,\xff\xfe\n# battery 3.7\n" + encode_text(SAMPLES[100:])
    runs = feed(TextParser(), data)
    assert (lost(runs), len(rows(runs))) == (1, 299)


@pytest.mark.parametrize("step", [1, 0.00125, 1000])
@pytest.mark.parametrize("width", [1, 2, 3])
def test_a_leading_clock_is_no_channel_and_reveals_missing_lines(step, width):
    table = np.delete(np.column_stack([np.arange(300) * step, SAMPLES[:, :width]]), [70, 71], 0)
    runs = feed(TextParser(), encode_text(table))
    np.testing.assert_array_equal(rows(runs), table[:, 1:])
    assert lost(runs) == 2


def test_named_columns_choose_the_channels():
    runs = feed(TextParser(("skip", "lumbar", "left")), encode_text(SAMPLES))
    np.testing.assert_array_equal(rows(runs), SAMPLES[:, 1:])


def test_a_port_opened_in_the_middle_of_a_line_drops_that_line():
    runs = feed(TextParser(mid_line=True), encode_text(SAMPLES)[1:])
    np.testing.assert_array_equal(rows(runs), SAMPLES[1:])


@given(st.lists(st.sampled_from([b"\n", b"1", b",", b"inf", b"9e999", b"1\n" * 60]) | st.binary()))
def test_text_recovers_after_any_garbage(garbage):
    parser = TextParser()
    runs = feed(parser, b"".join(garbage) + b"\n" + encode_text(SAMPLES))
    assert not any(np.isinf(run.samples).any() for run in runs)
    np.testing.assert_array_equal(runs[-1].samples[-100:], SAMPLES[-100:])


def test_an_endless_line_does_not_pile_up():
    parser = TextParser()
    assert parser.process(b"1" * 100_000) == []
    assert parser.skipped_bytes > 99_000
