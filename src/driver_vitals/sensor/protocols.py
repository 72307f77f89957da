"""The binary serial protocol, the TCP stream, and the encoder of the text protocol.

docs/sensor.md describes all three.
"""

import struct
from typing import NamedTuple

import numpy as np

from driver_vitals.core.signals import MAX_RATE_HZ, MIN_RATE_HZ, SEAT_CHANNELS, Floats, SignalBlock
from driver_vitals.sensor.framing import Deframer, frame

# The second byte of each sync word is the format version.
SERIAL_SYNC, STREAM_SYNC = b"\xa5\x01", b"\xa6\x01"
MAX_FRAME_SAMPLES = 64
MAX_STREAM_SAMPLES = 1000
MAX_STREAM_CHANNELS = 8
COUNTER_RANGE = 2**32
# A counter that jumps further, or back, has restarted.
MAX_COUNTED_LOSS = 120_000
# Keeps a stream's time exact in a float, and its stamps in range.
MAX_FIRST_SAMPLE = 2**37

_VALUE = np.dtype("<f4")
_SERIAL_HEAD = struct.Struct("<IB")  # counter, channels
_STREAM_HEAD = struct.Struct("<QdB")  # first sample, rate, bytes of the channel names


class Run(NamedTuple):
    """Consecutive samples, and how many were lost just before them."""

    lost: int
    samples: Floats


def encode_text(samples: Floats) -> bytes:
    """One line for each row of `samples`."""
    return "".join(",".join(f"{v:.7g}" for v in row) + "\n" for row in samples.tolist()).encode()


def encode_binary(counter: int, samples: Floats) -> bytes:
    """Frames for the rows of `samples`, the first of which has the running count `counter`."""
    return b"".join(
        frame(
            SERIAL_SYNC,
            _SERIAL_HEAD.pack((counter + start) % COUNTER_RANGE, samples.shape[1])
            + samples[start : start + MAX_FRAME_SAMPLES].astype(_VALUE).tobytes(),
        )
        for start in range(0, len(samples), MAX_FRAME_SAMPLES)
    )


def encode_stream_block(block: SignalBlock) -> bytes:
    """Frames of the TCP stream, which name their channels and rate."""
    names = ",".join(block.channels).encode("ascii")
    return b"".join(
        frame(
            STREAM_SYNC,
            _STREAM_HEAD.pack(block.first_sample + start, block.rate_hz, len(names))
            + names
            + block.samples[start : start + MAX_STREAM_SAMPLES].astype(_VALUE).tobytes(),
        )
        for start in range(0, len(block.samples), MAX_STREAM_SAMPLES)
    )


def _rows(data: bytes, width: int) -> Floats | None:
    if not data or not width or len(data) % (width * _VALUE.itemsize):
        return None
    with np.errstate(invalid="ignore"):  # a signalling NaN
        values = np.frombuffer(data, _VALUE).astype(np.float64)
    values[~np.isfinite(values)] = np.nan
    return values.reshape(-1, width)


class _FrameParser:
    def __init__(self, sync: bytes, max_payload_bytes: int) -> None:
        self._deframer = Deframer(sync, max_payload_bytes)
        self._malformed_bytes = 0

    @property
    def skipped_bytes(self) -> int:
        return self._deframer.skipped_bytes + self._malformed_bytes


class BinaryParser(_FrameParser):
    """The sensor's binary frames. The counter tells how many samples were lost."""

    def __init__(self) -> None:
        values = MAX_FRAME_SAMPLES * len(SEAT_CHANNELS)
        super().__init__(SERIAL_SYNC, _SERIAL_HEAD.size + values * _VALUE.itemsize)
        self._expected: int | None = None

    def process(self, data: bytes) -> list[Run]:
        runs = []
        for payload in self._deframer.process(data):
            counter, width = _SERIAL_HEAD.unpack_from(payload.ljust(_SERIAL_HEAD.size, b"\0"))
            samples = _rows(payload[_SERIAL_HEAD.size :], width)
            if samples is None or width > len(SEAT_CHANNELS):
                self._malformed_bytes += len(payload)
                continue
            lost = 0 if self._expected is None else (counter - self._expected) % COUNTER_RANGE
            runs.append(Run(lost if lost <= MAX_COUNTED_LOSS else 1, samples))
            self._expected = counter + len(samples)
        return runs


class StreamParser(_FrameParser):
    """The TCP stream of sample blocks."""

    def __init__(self) -> None:
        values = MAX_STREAM_SAMPLES * MAX_STREAM_CHANNELS
        super().__init__(STREAM_SYNC, _STREAM_HEAD.size + 255 + values * _VALUE.itemsize)

    def process(self, data: bytes) -> list[SignalBlock]:
        blocks = []
        for payload in self._deframer.process(data):
            if (block := self._block(payload)) is None:
                self._malformed_bytes += len(payload)
            else:
                blocks.append(block)
        return blocks

    @staticmethod
    def _block(payload: bytes) -> SignalBlock | None:
        first, rate_hz, name_bytes = _STREAM_HEAD.unpack_from(
            payload.ljust(_STREAM_HEAD.size, b"\0")
        )
        end = _STREAM_HEAD.size + name_bytes
        channels = tuple(payload[_STREAM_HEAD.size : end].decode("ascii", "replace").split(","))
        samples = _rows(payload[end:], len(channels))
        named = len(set(channels)) == len(channels) and all(map(str.isidentifier, channels))
        if samples is None or not named or first > MAX_FIRST_SAMPLE:
            return None
        if not MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ:
            return None
        return SignalBlock(channels, rate_hz, first, samples)
