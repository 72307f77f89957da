"""The event record: append-only JSON lines of bounded size, and the vitals that go into them."""

import json
import os
from collections import deque
from contextlib import suppress
from math import isfinite
from pathlib import Path
from typing import Any

from driver_vitals.biosignals.events import Vitals
from driver_vitals.pressure.events import BloodPressure
from driver_vitals.risk.events import Alert

FORMAT_VERSION = 1
WINDOW_S = 60.0
MOST_ROWS = 1000  # of each table, whatever the stamps say
MOST_WAITING = 200
COLUMNS = {
    "vitals": ("time_s", "heart_rate_bpm", "breathing_rate_per_min", "quality", "pulse_level"),
    "beats": ("time_s", "interval_s", "strength", "quality"),
    "pressures": ("time_s", "systolic_mmhg", "diastolic_mmhg"),
}


def rounded(value: float) -> float | None:
    return round(value, 3) if isfinite(value) else None


class RecentVitals:
    """The last minute of the stream that was heard last."""

    def __init__(self) -> None:
        self._tables: dict[str, deque[tuple[float, ...]]] = {
            name: deque(maxlen=MOST_ROWS) for name in COLUMNS
        }
        self._alert: Alert | None = None

    def add_vitals(self, vitals: Vitals) -> None:
        rows, signal = self._tables["vitals"], vitals.signal
        if rows and vitals.time_s < rows[-1][0]:
            for table in self._tables.values():
                table.clear()
        rates = vitals.heart_rate_bpm, vitals.breathing_rate_per_min
        rows.append((vitals.time_s, *rates, signal.quality, signal.pulse_level))
        for beat in vitals.beats:
            row = beat.time_s, beat.interval_s, beat.strength, beat.quality
            self._tables["beats"].append(row)

    def add_pressure(self, pressure: BloodPressure) -> None:
        if pressure.valid:
            row = pressure.time_s, pressure.systolic_mmhg, pressure.diastolic_mmhg
            self._tables["pressures"].append(row)

    def add_alert(self, alert: Alert) -> None:
        self._alert = alert

    def snapshot(self) -> dict[str, Any]:
        """The latest alert and each table by column. Unknown values are None."""
        vitals = self._tables["vitals"]
        start_s = vitals[-1][0] - WINDOW_S if vitals else 0.0
        snapshot: dict[str, Any] = {"alert": self._alert and _described(self._alert)}
        for name, table in self._tables.items():
            rows = [row for row in table if row[0] >= start_s]
            snapshot[name] = {
                column: [rounded(row[index]) for row in rows]
                for index, column in enumerate(COLUMNS[name])
            }
        return snapshot


def _described(alert: Alert) -> dict[str, Any]:
    return {
        "time_s": rounded(alert.time_s),
        "level": alert.level.name.lower(),
        "cause": alert.cause.name.lower(),
        "evidence": alert.evidence[:500],
    }


class Record:
    """`NAME.jsonl` and its predecessor `NAME.1.jsonl`, together at most `most_bytes` long."""

    def __init__(self, path: Path, most_bytes: int) -> None:
        self.problem = ""
        self._path, self._most_bytes = path, most_bytes
        self._waiting: deque[dict[str, Any]] = deque(maxlen=MOST_WAITING)

    def add(self, entry: dict[str, Any]) -> None:
        """Queue an entry. Safe while another thread writes."""
        self._waiting.append({"format_version": FORMAT_VERSION, **entry})

    def write(self) -> None:
        """Append what is queued. What the disk refuses stays queued for the next call."""
        while self._waiting:
            entry = self._waiting.popleft()
            try:
                self._append(json.dumps(entry, separators=(",", ":")).encode() + b"\n")
            except OSError as error:
                self._waiting.appendleft(entry)
                self.problem = f"cannot write {self._path}: {error.strerror}"
                return
        self.problem = ""

    def _append(self, line: bytes) -> None:
        path = self._path
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.is_file() and path.stat().st_size + len(line) >= self._most_bytes // 2:
            path.replace(path.with_suffix(".1.jsonl"))
        # Health data: for this user's eyes only.
        with open(path, "a+b", 0, opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            size = file.tell()
            if size and os.pread(file.fileno(), 1, size - 1) != b"\n":
                line = b"\n" + line  # a power cut tore the last one
            try:
                while line:
                    line = line[file.write(line) :]
                os.fsync(file.fileno())
            except OSError:
                with suppress(OSError):
                    file.truncate(size)
                raise
