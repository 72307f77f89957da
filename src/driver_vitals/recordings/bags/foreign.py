"""A topic of another rig as a sheet, so that channels, rate and gaps are found as in any file."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np

from driver_vitals.core.signals import Floats
from driver_vitals.recordings.bags.storage import NS_PER_S, Bag, Topic, header_ns
from driver_vitals.recordings.formats.binary import CHUNK_ROWS, BinarySheet
from driver_vitals.recordings.options import ReadOptions
from driver_vitals.recordings.resampling import LOWEST_RATE_HZ
from driver_vitals.recordings.sheets import Column, named_column

_IMU_TYPE = "sensor_msgs/msg/Imu"
_NUMBER_TYPE = re.compile(r"std_msgs/msg/(Float(32|64)|U?Int(16|32|64))(MultiArray)?")
_AXES = "xyz"
_PROBED_MESSAGES = 500
_MAX_CHANNELS = 8  # in an array that has no layout
_CHANNEL_LABEL = re.compile(r"ch|col|sensor|mic|ax", re.IGNORECASE)
_SAMPLE_LABEL = re.compile(r"sample|time|row|frame", re.IGNORECASE)


def holds_numbers(type_name: str) -> bool:
    return type_name == _IMU_TYPE or bool(_NUMBER_TYPE.fullmatch(type_name))


class TopicSheet(BinarySheet):
    """The topic's channels, then a time column with a stamp on the last sample of each message."""

    format_name = "bag"

    def __init__(self, bag: Bag, topic: Topic, options: ReadOptions) -> None:
        self._bag, self._topic, self._rate_hz = bag, topic, options.rate_hz
        self._is_imu = topic.type_name == _IMU_TYPE
        self._width, self._channel_major, self._uses_headers = 1, False, False
        self.notes = tuple(bag.notes)
        super().__init__(bag.path)

    def place(self, row: int) -> str:
        return f"{self._topic.name}, sample {row + 1}"

    def _list_columns(self) -> Iterator[Column]:
        probe = list(islice(self._bag.messages([self._topic.name]), _PROBED_MESSAGES))
        values = [self._values(message) for _, _, message in probe]
        if self._is_imu:
            self._width = len(_AXES)
            self._uses_headers = header_ns(probe[-1][2]) > header_ns(probe[0][2]) > 0
            names = list(_AXES)
        else:
            self._find_shape(probe, [len(part) for part in values])
            names = [f"data_{i + 1}" for i in range(self._width)]
        length = self._topic.count * sum(map(len, values)) // (len(values) * self._width)
        for i, name in enumerate(names):
            yield Column(i + 1, name, length=length)
        yield named_column(self._width + 1, "time_s", length=length)

    def _find_shape(self, probe: list[tuple[str, int, Any]], sizes: list[int]) -> None:
        """Tell channels from samples: by the layout, else by --rate, else by the messages' rate."""
        layout = getattr(probe[0][2], "layout", None)
        dimensions = list(layout.dim) if layout else []
        labelled = [d for d in dimensions if _CHANNEL_LABEL.match(d.label)]
        span_s = (probe[-1][1] - probe[0][1]) / NS_PER_S
        messages_hz = (len(probe) - 1) / span_s if span_s else np.inf
        size = int(np.gcd.reduce(sizes)) or 1
        if len(dimensions) > 2:
            raise self.error(f"{self._topic.name} has {len(dimensions)} dimensions; 2 are read")
        if len(dimensions) == 2:
            others = [d for d in dimensions if not _SAMPLE_LABEL.match(d.label)] or dimensions
            channels = min((labelled or others)[::-1], key=lambda dimension: dimension.size)
            self._width, self._channel_major = channels.size or 1, channels is dimensions[0]
        elif labelled:
            self._width = labelled[0].size or size
        elif size == 1 or (dimensions and _SAMPLE_LABEL.match(dimensions[0].label)):
            self._width = 1
        elif self._rate_hz and span_s:
            ratio = float(np.mean(sizes)) * messages_hz / self._rate_hz
            widths = (width for width in range(1, size + 1) if size % width == 0)
            self._width = min(widths, key=lambda width: abs(np.log(width / ratio)))
        elif size <= _MAX_CHANNELS and messages_hz >= LOWEST_RATE_HZ and len(set(sizes)) == 1:
            self._width = size
        else:
            raise self.error(
                f"{self._topic.name} has {sizes[0]} values in a message and no layout to tell "
                "samples from channels; give --rate"
            )

    def _read(self, columns: Sequence[Column]) -> Iterator[Floats]:
        wanted = [column.number - 1 for column in columns]
        parts: list[Floats] = []
        stamps_s: list[float] = []
        last_rows: list[int] = []
        rows, origin_ns = 0, None
        for number, (_, log_ns, message) in enumerate(self._bag.messages([self._topic.name]), 1):
            values = self._values(message)
            if len(values) % self._width:
                cause = f"{len(values)} values do not fill {self._width} channels"
                raise self.error(f"{self._topic.name}, message {number}: {cause}")
            if not len(values):
                continue
            stamp_ns = header_ns(message) if self._uses_headers else log_ns
            origin_ns = stamp_ns if origin_ns is None else origin_ns
            parts.append(
                values.reshape(self._width, -1).T.ravel() if self._channel_major else values
            )
            rows += len(values) // self._width
            last_rows.append(rows - 1)
            stamps_s.append((stamp_ns - origin_ns) / NS_PER_S)
            if rows >= CHUNK_ROWS:
                yield self._chunk(parts, last_rows, stamps_s)[:, wanted]
                parts, stamps_s, last_rows, rows = [], [], [], 0
        if parts:
            yield self._chunk(parts, last_rows, stamps_s)[:, wanted]

    def _chunk(self, parts: list[Floats], last_rows: list[int], stamps_s: list[float]) -> Floats:
        samples = np.concatenate(parts).reshape(-1, self._width)
        times_s = np.full(len(samples), np.nan)
        times_s[last_rows] = stamps_s
        return np.column_stack([samples, times_s])

    def _values(self, message: Any) -> Floats:
        if self._is_imu:
            acceleration = message.linear_acceleration
            return np.array([acceleration.x, acceleration.y, acceleration.z])
        if hasattr(message, "layout"):
            return message.data[message.layout.data_offset :]
        return np.array([message.data])
