"""All that the responder keeps on disk. Slow writes go to a thread, so no disk delays a stop."""

import threading
from datetime import datetime, timezone
from pathlib import Path
from typing import Any

from driver_vitals.core.errors import InputError
from driver_vitals.response.events import Fault, Response, State
from driver_vitals.response.memory import Memory, Saved
from driver_vitals.response.policy import Status
from driver_vitals.response.record import RecentVitals, Record

RETRY_S = 1.0
CLOSING_S = 2.0
FAULTS_SHARE = 0.125  # in a file of their own, or a flickering one would push the stops out


class Journal:
    """`actuated` names the adapter that brakes a vehicle, and is empty while observing."""

    def __init__(self, folder: Path, most_bytes: int, actuated: str) -> None:
        self.vitals = RecentVitals()
        self._actuated = actuated
        self._memory = Memory(folder / "state.json")
        self._events = Record(folder / "events.jsonl", int(most_bytes * (1 - FAULTS_SHARE)))
        self._faults = Record(folder / "faults.jsonl", int(most_bytes * FAULTS_SHARE))
        self._fault, self._damage = Fault.NONE, ""
        self._closing = False
        self._work = threading.Event()
        self._writer = threading.Thread(target=self._write, name="journal", daemon=True)
        self._writer.start()

    @property
    def problem(self) -> str:
        return self._memory.problem or self._events.problem or self._faults.problem or self._damage

    def recall(self) -> Saved | None:
        """The warning or stop that a restart has interrupted."""
        try:
            saved = self._memory.recall()
        except InputError as error:
            self._damage = f"{error}; a stop in it is lost"
            return None
        # A stop that was only observed or simulated must not brake a real vehicle later.
        if saved is None or self._actuated not in ("", saved.actuated):
            return None
        return saved if saved.state >= State.WARNING else None

    def note_transition(self, old: Status | None, new: Status) -> None:
        if old is not None:
            self._damage = ""
        entry: dict[str, Any] = {
            "from": old and old.name,
            "to": new.name,
            "trigger": new.trigger.name.lower(),
            "cause": new.cause,
            "actuating": bool(self._actuated),
        }
        if check := new.check:
            entry["check"] = {
                "number": check.number,
                "question": check.question.name.lower(),
                "cause": check.cause,
                "outcome": None if check.active else check.outcome.name.lower(),
            }
        self._add(self._events, entry | self.vitals.snapshot())

    def note_response(self, response: Response) -> None:
        """Call it before the response goes out, so that no kill can undo a demand."""
        state, demand_mps2 = response.state, response.deceleration_mps2
        self._memory.keep(Saved(state, response.trigger, demand_mps2, self._actuated))
        if response.fault is not self._fault:
            self._fault = response.fault
            entry = {"state": state.name.lower(), "fault": response.fault.name.lower()}
            self._add(self._faults, entry | {"detail": response.fault_detail})

    def flush(self) -> None:
        """Have the thread put everything on the disk."""
        self._work.set()

    def close(self) -> None:
        self._closing = True
        self.flush()
        self._writer.join(CLOSING_S)

    def _add(self, record: Record, entry: dict[str, Any]) -> None:
        record.add({"utc": datetime.now(timezone.utc).isoformat(timespec="milliseconds"), **entry})

    def _write(self) -> None:
        last = False
        while not last:
            self._work.wait(RETRY_S if self._events.problem or self._faults.problem else None)
            self._work.clear()
            last = self._closing
            self._memory.flush()
            self._events.write()
            self._faults.write()
        self._memory.close()
