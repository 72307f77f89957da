"""The events that no server has yet accepted, and the stop under way, in one file."""

import os
import threading
from dataclasses import asdict
from pathlib import Path
from typing import Any

from driver_vitals.core.errors import InputError
from driver_vitals.core.storage import load_document, save_document
from driver_vitals.notification.stops import Stop

KIND, FORMAT_VERSION = "notifier outbox", 1
MOST_EVENTS = 300  # a hundred stops; beyond that the oldest go

Event = dict[str, Any]


class Outbox:
    """Safe for two threads. Where the disk fails, events are kept in memory and still sent."""

    def __init__(self, folder: Path) -> None:
        self.stop: Stop | None = None
        self._path = folder / "outbox.json"
        self._events: list[Event] = []
        self._damage = self._unsaved = ""
        self._lock = threading.Lock()
        try:
            self._load()
        except InputError as error:
            self._set_aside(error)
        self.save()  # so that a folder that cannot be written shows before it is needed

    def __len__(self) -> int:
        return len(self._events)

    @property
    def problem(self) -> str:
        return self._unsaved or self._damage

    def add(self, events: list[Event], stop: Stop | None) -> None:
        """Both are saved in one step, so no kill can come between them."""
        with self._lock:
            self._events, self.stop = [*self._events, *events][-MOST_EVENTS:], stop
        self.save()

    def remove(self, event: Event) -> None:
        with self._lock:
            self._events = [other for other in self._events if other["id"] != event["id"]]
            self._damage = ""
        self.save()

    def waiting(self) -> list[Event]:
        """The latest stop first, since it is the one that needs help; its own events in order."""
        events = self._events
        place = {event["stop_id"]: index for index, event in enumerate(events)}
        return sorted(events, key=lambda event: -place[event["stop_id"]])

    def save(self) -> None:
        with self._lock:
            body = {"stop": self.stop and asdict(self.stop), "events": self._events}
            try:
                self._path.parent.mkdir(0o700, parents=True, exist_ok=True)  # health data
                save_document(self._path, KIND, FORMAT_VERSION, body)
                os.chmod(self._path, 0o600)
                _sync_folder(self._path.parent)
                self._unsaved = ""
            except OSError as error:
                self._unsaved = f"cannot write {self._path}: {error.strerror}"

    def _load(self) -> None:
        if (document := load_document(self._path, KIND, FORMAT_VERSION)) is None:
            return
        try:
            stop = Stop(**document["stop"]) if document["stop"] else None
            events = list(document["events"])
            if not all((event["id"] + event["stop_id"]).isprintable() for event in events):
                raise ValueError("an id is not text")
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            raise InputError(f"{self._path}: not a {KIND} file: {error!r}") from error
        self._events, self.stop = events, stop

    def _set_aside(self, error: InputError) -> None:
        kept = self._path.with_suffix(".unreadable")
        self._damage = f"{error}; its events are not sent, and it is kept as {kept.name}"
        try:
            self._path.replace(kept)
        except OSError:
            self._damage = str(error)


def _sync_folder(folder: Path) -> None:
    """A stop is often followed by the ignition being switched off."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
