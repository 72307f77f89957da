"""Finds the beginning and the end of each stop in the responder's heartbeat."""

import uuid
from dataclasses import dataclass, replace
from math import isfinite
from typing import Any

from driver_vitals.notification.readings import LONGEST_TEXT
from driver_vitals.response.events import Response, State

BEGAN, ENDED, RELEASED = "stop_began", "stop_ended", "stop_released"


@dataclass(frozen=True)
class Stop:
    """The stop under way. It is saved, so that a restart neither repeats nor loses an event."""

    id: str
    cause: str
    trigger: str
    at_rest: bool = False


class StopTracker:
    def __init__(self, stop: Stop | None = None) -> None:
        self.stop = stop
        self._is_recalled = stop is not None  # and nothing has been heard since
        self._warning_cause = ""

    def process(self, response: Response) -> list[dict[str, Any]]:
        """The events that this response makes due."""
        is_stopping = response.state >= State.DECELERATING
        was_unwatched, self._is_recalled = self._is_recalled, False
        events = []
        # A held vehicle may have been released, and be braking again, with nobody here to see it.
        is_another = was_unwatched and response.state is State.DECELERATING
        if self.stop and (not is_stopping or (is_another and self.stop.at_rest)):
            if self.stop.at_rest:
                events.append(_event(self.stop, RELEASED, response))
            else:
                outcome = "unknown" if was_unwatched else "called_off"
                events.append(_event(self.stop, ENDED, response, outcome))
            self.stop = None
        if is_stopping and not self.stop:
            # By now the response's own cause says only that the warning ran out.
            cause = (self._warning_cause or response.cause)[:LONGEST_TEXT]
            self.stop = Stop(uuid.uuid4().hex, cause, response.trigger.name.lower())
            events.append(_event(self.stop, BEGAN, response))
        if self.stop and response.state is State.HOLDING and not self.stop.at_rest:
            self.stop = replace(self.stop, at_rest=True)
            events.append(_event(self.stop, ENDED, response, "at_rest"))
        is_warning = response.state is State.WARNING
        self._warning_cause = (self._warning_cause or response.cause) if is_warning else ""
        return events


def _event(stop: Stop, kind: str, response: Response, outcome: str | None = None) -> dict[str, Any]:
    return {
        "id": f"{stop.id}-{kind}",
        "event": kind,
        "stop_id": stop.id,
        "outcome": outcome,
        "cause": stop.cause,
        "trigger": stop.trigger,
        "actuating": response.actuating,
        "speed_mps": round(response.speed_mps, 1) if isfinite(response.speed_mps) else None,
        "fault": response.fault_detail[:LONGEST_TEXT] or None,
    }
