"""What the responder did in a drive: response.csv, and its part of the report."""

from collections.abc import Sequence
from heapq import merge
from itertools import groupby, pairwise
from math import nan
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple, Protocol

import numpy as np

from driver_vitals.analysis.report import Line, Page, Panel, Span, clock, strip, words
from driver_vitals.comparison.agreement import figure
from driver_vitals.comparison.tables import Table
from driver_vitals.controls.events import Activity, Driving, Reason
from driver_vitals.recordings.text.tables import write_csv
from driver_vitals.response.events import Check, Outcome, Response, State

RESPONSE_COLUMNS = ("time_s", "state", "cause")
CHECKING = "checking"
_MAX_LISTED = 500
_STATE_TONES = {
    CHECKING: "check",
    "warning": "danger",
    "decelerating": "stopping",
    "holding": "stopped",
}
_ACTIVITY_TONES = {
    Activity.DRIVING: "normal",
    Activity.NOT_DRIVING: "caution",
    Activity.UNKNOWN: "unavailable",
}
_OUTCOMES = {
    Outcome.DRIVING: "answered by driving",
    Outcome.BUTTON: "answered with the button",
    Outcome.TOUCH: "answered by a touch",
}


class Change(Protocol):
    """The responder entered `state`, a word of response.csv."""

    @property
    def time_s(self) -> float: ...
    @property
    def state(self) -> str: ...
    @property
    def cause(self) -> str: ...
    @property
    def response(self) -> Response: ...


class _Recorded(NamedTuple):
    time_s: float
    state: str
    cause: str
    response: Response


def write_responses(folder: Path, changes: Sequence[Change]) -> dict[str, float]:
    """Write response.csv, and return the summary's figures."""
    rows = ((change.time_s, change.state, change.cause) for change in changes)
    write_csv(folder / "response.csv", RESPONSE_COLUMNS, rows)
    states = [change.state for change in changes]
    braking_s = (change.time_s for change in changes if change.state == "decelerating")
    return {
        "checks": states.count(CHECKING),
        "warnings": states.count("warning"),
        "first_braking_s": next(braking_s, nan),
    }


def recorded_changes(
    responses: Sequence[tuple[float, Response]], checks: Sequence[tuple[float, Check]] = ()
) -> list[Change]:
    """A bag's changes of `response` and of `check`, as one story."""
    changes: list[Change] = []
    response, check = Response(State.MONITORING), Check()
    # A check that becomes the warning ends at the warning's time, with no monitoring in between.
    for time_s, events in groupby(merge(checks, responses, key=itemgetter(0)), itemgetter(0)):
        for _, event in events:
            if isinstance(event, Check):
                check = event
            elif isinstance(event, Response):
                response = event
        state, cause = words(response.state), response.cause
        if response.state is State.MONITORING and check.active:
            state, cause = CHECKING, check.cause
        elif response.state is State.MONITORING and changes and changes[-1].state == CHECKING:
            cause = _OUTCOMES.get(check.outcome, words(check.outcome))
        if not changes or changes[-1].state != state:
            changes.append(_Recorded(time_s, state, cause, response))
    return changes


def change_spans(changes: Sequence[Change], end_s: float) -> list[Span]:
    marks = [(c.time_s, _STATE_TONES.get(c.state, "idle"), c.state) for c in changes]
    return strip("Responder", marks, end_s)


def driving_spans(driving: Sequence[Driving], end_s: float) -> list[Span]:
    firsts = [*driving[:1], *(b for a, b in pairwise(driving) if _doing(a) != _doing(b))]
    marks = [(d.time_s, _ACTIVITY_TONES[d.activity], _doing(d)) for d in firsts]
    return strip("Controls", marks, end_s)


def controls_panels(driving: Sequence[Driving]) -> list[Panel]:
    """Empty where no controls are wired."""

    def line(name: str) -> list[Line]:
        return [Line(name, time_s, np.array([getattr(tick, name) for tick in driving], float))]

    time_s = np.array([tick.time_s for tick in driving], float)
    return [
        Panel("Steering wheel", "degrees", line("steering_deg")),
        Panel("Time without a correction", "s", line("idle_s")),
        Panel("Speed, as logged", "m/s", line("speed_mps")),
    ]


def add_changes(page: Page, changes: Sequence[Change]) -> None:
    if shown := changes[1 : _MAX_LISTED + 1]:
        rows = [[clock(c.time_s), c.state, c.cause, figure(c.response.speed_mps)] for c in shown]
        table = Table("Responder", ["time", "state", "cause", "speed, m/s"], rows)
        page.table(table, [change.time_s for change in shown])


def _doing(tick: Driving) -> str:
    return words(tick.activity) + f": {words(tick.reason)}" * (tick.reason != Reason.NONE)
