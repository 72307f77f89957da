"""ASAM MDF files, versions 3 and 4. Each channel is laid on an even grid of its group's rate."""

import gc
import logging
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from io import StringIO
from typing import Any

import numpy as np

from driver_vitals.core.signals import Floats
from driver_vitals.recordings.columns.timeline import MAX_GAP_S
from driver_vitals.recordings.formats.binary import BinarySheet, spans
from driver_vitals.recordings.resampling import at_times, mean_rate_hz
from driver_vitals.recordings.sheets import Column, named_column

MAGICS = (b"MDF     ", b"UnFinMF ")
_TIME_MASTER = 1  # a group may run along an angle or a distance instead


class MdfSheet(BinarySheet):
    """The channels that are used are loaded whole. All count from the file's first stamp."""

    format_name = "ASAM MDF"

    @contextmanager
    def _open(self) -> Iterator[Any]:
        from asammdf import MDF

        logging.getLogger("asammdf").setLevel(logging.CRITICAL)  # its errors are raised too
        # A reader that fails half-way prints its traceback, and fails again as it is collected.
        hook, sys.unraisablehook = sys.unraisablehook, lambda unraisable: None
        file, cause = None, ""
        try:
            with redirect_stdout(StringIO()):
                try:
                    file = MDF(self.path)
                except Exception as error:
                    cause = re.sub("'<mmap.*>'", "it", str(error)) or type(error).__name__
                if file is None:
                    gc.collect()
        finally:
            sys.unraisablehook = hook
        if file is None:
            raise ValueError(cause)
        with file:
            yield file

    def _list_columns(self) -> Iterator[Column]:
        self._sources: list[tuple[int, int]] = []
        with self._open() as file:
            extents = {i: extent for i in range(len(file.groups)) if (extent := _extent(file, i))}
            self.origin_s = min((first_s for first_s, _, _ in extents.values()), default=0.0)
            for i, (_, last_s, rate_hz) in extents.items():
                if last_s - self.origin_s > 31 * MAX_GAP_S:
                    raise self.error(f"the times of channel group {i} span more than 31 days")
                length = round((last_s - self.origin_s) * rate_hz) + 1
                for index, channel in enumerate(file.groups[i].channels):
                    if index != file.masters_db[i]:
                        self._sources.append((i, index))
                        unit = channel.unit or getattr(channel.conversion, "unit", "")
                        yield named_column(len(self._sources), channel.name, unit, length, rate_hz)

    def _read(self, columns: Sequence[Column]) -> Iterator[Floats]:
        with self._open() as file:
            signals = [self._signal(file, column) for column in columns]
        if [column.role for column in columns] == ["interval"]:
            yield signals[0][1][:, None]  # one value for each beat, which no grid may repeat
            return
        rate_hz = columns[0].rate_hz
        for start, stop in spans(columns):
            parts = []
            for times_s, values in signals:
                # On the channel's own phase, so that even samples stay as they are.
                first_s = times_s[0] if len(times_s) else self.origin_s
                lead = round((first_s - self.origin_s) * rate_hz)
                grid_s = first_s + np.arange(start - lead, stop - lead) / rate_hz
                parts.append(at_times(grid_s, times_s, values, rate_hz))
            yield np.column_stack(parts)

    def _signal(self, file: Any, column: Column) -> tuple[Floats, Floats]:
        group, index = self._sources[column.number - 1]
        signal = file.get(group=group, index=index)
        if signal.samples.dtype.kind not in "biuf":  # states that are shown as words
            signal = file.get(group=group, index=index, raw=True)
        if signal.samples.dtype.kind not in "biuf" or signal.samples.ndim != 1:
            raise self.error(f"{column} holds no numbers; decode a bus log with its DBC first")
        if np.any(np.diff(signal.timestamps) < 0):
            raise self.error(f"the time of {column} goes back; cut the file there")
        return signal.timestamps.astype(float), signal.samples.astype(float)


def _extent(file: Any, group: int) -> tuple[float, float, float] | None:
    """The first and last stamp and the rate of a group that runs along time."""
    if (master := file.masters_db.get(group)) is None:
        return None
    if getattr(file.groups[group].channels[master], "sync_type", _TIME_MASTER) != _TIME_MASTER:
        return None
    times_s = np.asarray(file.get_master(group), float)
    rate_hz = mean_rate_hz(times_s)
    return (float(times_s[0]), float(times_s[-1]), rate_hz) if rate_hz else None
