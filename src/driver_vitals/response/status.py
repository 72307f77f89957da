"""The states of the responder's machine, and its replies."""

from dataclasses import dataclass
from enum import Enum

from driver_vitals.response.events import Check, State, Trigger

STOP_STATES = (State.DECELERATING, State.HOLDING)


class Actuation(Enum):
    NO_VEHICLE = "no vehicle"
    OBSERVING = "observing"
    ACTUATING = "actuating"


@dataclass(frozen=True)
class Status:
    """A state and how it came about. `check` is the one that it asks, or that it has ended."""

    state: State
    trigger: Trigger = Trigger.NONE
    cause: str = ""
    check: Check | None = None

    @property
    def is_checking(self) -> bool:
        return self.check is not None and self.check.active

    @property
    def name(self) -> str:
        """As the event record and response.csv spell it."""
        return "checking" if self.is_checking else self.state.name.lower()


@dataclass(frozen=True)
class Reply:
    accepted: bool
    message: str
