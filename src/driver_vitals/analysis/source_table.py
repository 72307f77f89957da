"""Streams the state of each pulse source into sources.csv."""

from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

from driver_vitals.analysis.traces import Rows
from driver_vitals.biosignals.sources.events import PulseSources, SourceState
from driver_vitals.recordings.text.tables import CsvWriter, csv_writer

SOURCE_COLUMNS = ("time_s", "source", "state")


@dataclass
class SourceHistory:
    """One source through a drive, for the report."""

    changes: list[tuple[float, SourceState]] = field(default_factory=list)
    rates: Rows = field(default_factory=lambda: Rows(("time_s", "hr_bpm")))


class SourceTable:
    """A row for each change. A drive with the seat alone has no such table."""

    def __init__(
        self, folder: Path, files: ExitStack, history: dict[str, SourceHistory] | None
    ) -> None:
        self.latest = PulseSources(0.0)
        self._path, self._files, self._history = folder / "sources.csv", files, history
        self._writer: CsvWriter | None = None
        self._states: dict[str, SourceState] = {}

    def add(self, tick: PulseSources) -> None:
        self.latest = tick
        for source in tick.sources:
            if self._states.get(source.name) != source.state:
                self._note_change(tick.time_s, source.name, source.state)

    def keep_rates(self) -> None:
        """Note each source's present heart rate."""
        if self._history is not None:
            for source in self.latest.sources:
                self._history[source.name].rates.append((self.latest.time_s, source.heart_rate_bpm))

    def _note_change(self, time_s: float, name: str, state: SourceState) -> None:
        if self._writer is None:
            self._writer = self._files.enter_context(csv_writer(self._path, SOURCE_COLUMNS))
        self._writer.write((time_s, name, state))
        self._states[name] = state
        if self._history is not None:
            self._history.setdefault(name, SourceHistory()).changes.append((time_s, state))
