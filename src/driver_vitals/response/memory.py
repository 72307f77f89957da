"""The file that brings a killed responder back in its state.

It has a fixed size and is overwritten in place, so saving needs no free space on the disk.
"""

import json
import os
from contextlib import suppress
from dataclasses import dataclass
from math import inf
from pathlib import Path

from driver_vitals.core.errors import InputError
from driver_vitals.core.storage import load_document
from driver_vitals.response.events import State, Trigger

FORMAT, VERSION = "responder state", 1
SIZE = 256  # within one sector, so a write is never torn


@dataclass(frozen=True)
class Saved:
    state: State
    trigger: Trigger
    demand_mps2: float
    actuated: str  # the adapter that was braking a vehicle; empty while observing


class Memory:
    def __init__(self, path: Path) -> None:
        self.problem = ""
        self._path = path
        self._descriptor: int | None = None
        self._saved: Saved | None = None

    def recall(self) -> Saved | None:
        """What was saved last. A damaged file is moved aside and raises `InputError`."""
        try:
            document = load_document(self._path, FORMAT, VERSION)
            if document is None:
                return None
            demand_mps2 = float(document["demand_mps2"])
            if not 0 <= demand_mps2 < inf:
                raise ValueError(f"demand_mps2 is {demand_mps2}")
            state, trigger = State[document["state"]], Trigger[document["trigger"]]
            return Saved(state, trigger, demand_mps2, str(document["actuated"]))
        except (ArithmeticError, KeyError, RecursionError, TypeError, ValueError) as error:
            with suppress(OSError):
                self._path.replace(self._path.with_suffix(".damaged"))
            if isinstance(error, InputError):
                raise
            raise InputError(f"{self._path}: not a readable {FORMAT} file: {error!r}") from error

    def keep(self, saved: Saved) -> None:
        """Hand a change to the kernel, where it outlives this process. Never raises."""
        if saved == self._saved:
            return
        document = {"format": FORMAT, "format_version": VERSION, **vars(saved)}
        document.update(state=saved.state.name, trigger=saved.trigger.name)
        try:
            if self._descriptor is None:
                self._path.parent.mkdir(parents=True, exist_ok=True)
                self._descriptor = os.open(self._path, os.O_WRONLY | os.O_CREAT, 0o600)
            os.pwrite(self._descriptor, json.dumps(document).ljust(SIZE).encode(), 0)
            os.ftruncate(self._descriptor, SIZE)
        except OSError as error:
            self.problem, self._saved = f"cannot save {self._path}: {error.strerror}", None
        else:
            self.problem, self._saved = "", saved

    def flush(self) -> None:
        """Make it outlive a power cut too. Slow, so it belongs in another thread."""
        if self._descriptor is not None:
            with suppress(OSError):
                os.fsync(self._descriptor)

    def close(self) -> None:
        if self._descriptor is not None:
            os.close(self._descriptor)
            self._descriptor = None
