"""CAN: a periodic request to a unit that can brake; speed, pedals, buttons and the seat back."""

from enum import IntEnum
from pathlib import Path

from std_msgs.msg import Bool

from driver_vitals.core.resources import resource_path
from driver_vitals.response.can_frames import (
    BUTTONS,
    CABIN,
    CHECK,
    LAMPS,
    REQUEST,
    SIGNALS,
    STATUS,
    Frames,
)
from driver_vitals.response.events import Fault, Response, VehicleState
from driver_vitals.response.glitches import VOTERS
from driver_vitals.response.handshake import Handshake
from driver_vitals.response.policy import STOP_STATES
from driver_vitals.response.settings import KMH_PER_MPS
from driver_vitals.ros.adapters.base import COMMANDS, CONTROL_PERIOD_S, Adapter
from driver_vitals.ros.adapters.can_ports import port_of

CABIN_TOPICS = {"SeatOccupied": "seat_occupied", "SteeringActive": "steering_active"}
CABIN_TIMEOUT_S = 0.75
MOST_DROPPED = 10  # in a row; more is another layout, not noise
CLOSING_CHECKS = 10  # frames that say that a check is over


class Command(IntEnum):
    NONE = 0  # ends no stop, so that a restarted responder releases nothing
    STOP = 1
    RELEASE = 2


class CanAdapter(Adapter):
    PERIOD_S = CONTROL_PERIOD_S

    def connect(self) -> None:
        settings, policy = self.settings, self.policy
        path = Path(settings.can_dbc or resource_path("config", "driver_vitals.dbc")).expanduser()
        self._frames = Frames(path)
        inbound = [self._frames.messages[name] for name in (STATUS, CABIN)]
        self._names = {(m.frame_id, m.is_extended_frame): m.name for m in inbound}
        self._port = port_of(self, [message.frame_id for message in inbound])
        self._dropped = dict.fromkeys((STATUS, CABIN), 0)  # frames in a row
        self._active_reports = 0  # in a row
        self._checks_to_send = 0
        self._handshake = Handshake()
        acts = (
            policy.press_driver_button,
            policy.press_passenger_button,
            policy.cancel,
            policy.release,
        )
        self._acts = dict(zip(BUTTONS, acts, strict=True))
        # A button counts once it has been seen up: a jammed one is nobody's deliberate act.
        self._down = dict.fromkeys(BUTTONS, True)
        self._cabin_s: float | None = None
        self._cabin = {
            signal: self.node.create_publisher(Bool, topic, COMMANDS)
            for signal, topic in CABIN_TOPICS.items()
        }

    def poll(self) -> dict[Fault, str]:
        now_s = self.now_s()
        for frame in self._port.receive(now_s):
            if name := self._names.get((frame.arbitration_id, frame.is_extended_id)):
                signals = self._frames.unpack(name, bytes(frame.data))
                self._dropped[name] = 0 if signals else self._dropped[name] + 1
                if signals:
                    (self._on_status if name == STATUS else self._on_cabin)(signals)
        # A stray report of an earlier stop must not start one.
        if self.settings.actuate and self._handshake.is_orphan and self._active_reports >= VOTERS:
            self.policy.adopt_stop(now_s)
        faults = {}
        if self._port.problem:
            faults[Fault.NO_VEHICLE] = self._port.problem
        elif misfits := [name for name, count in self._dropped.items() if count > MOST_DROPPED]:
            faults[Fault.NO_VEHICLE] = f"{misfits[0]} has a wrong length, checksum or counter"
        elif self._cabin_s is not None and now_s - self._cabin_s > CABIN_TIMEOUT_S:
            faults[Fault.NO_VEHICLE] = f"{CABIN} is silent, so the buttons do not work"
        if self._handshake.is_overdue(now_s):
            what = "stop" if self._handshake.wanted else "end of the stop"
            faults[Fault.NOT_CONFIRMED] = f"the vehicle has not confirmed the {what}"
        return faults

    def send(self, response: Response) -> None:
        if not response.actuating:
            return
        now_s, stop = self.now_s(), response.state in STOP_STATES
        self._handshake.want(stop, now_s)
        idle = Command.RELEASE if self._handshake.must_withdraw(now_s) else Command.NONE
        signals = {
            "Command": Command.STOP if stop else idle,
            "Deceleration": response.deceleration_mps2,
            "State": response.state,
            "Fault": response.fault,
        } | {signal: int(getattr(response, field)) for signal, field in LAMPS.items()}
        self._send(REQUEST, signals)
        self._send_check(now_s)

    def close(self) -> None:
        self._port.close()

    def _send_check(self, now_s: float) -> None:
        """Only around a check, so that a bus on which nobody is asked carries nothing more."""
        check = self.policy.check(now_s)
        self._checks_to_send = CLOSING_CHECKS if check.active else max(self._checks_to_send - 1, 0)
        if self._checks_to_send and CHECK in self._frames.messages:
            values = (1, check.question, check.countdown_s) if check.active else (0, 0, 0)
            self._send(CHECK, dict(zip(SIGNALS[CHECK], values, strict=True)))

    def _send(self, name: str, signals: dict[str, float]) -> None:
        message, data = self._frames.messages[name], self._frames.pack(name, signals)
        self._port.send(message.frame_id, data, extended=message.is_extended_frame)

    def _on_status(self, signals: dict[str, float]) -> None:
        self._handshake.stored = bool(signals["StopActive"])
        self._active_reports = self._active_reports + 1 if signals["StopActive"] else 0
        state = VehicleState(
            signals["Speed"] / KMH_PER_MPS,
            driver_braking_mps2=signals["DriverBraking"],
            accelerator=signals["Accelerator"] / 100,
        )
        self.report(state)

    def _on_cabin(self, signals: dict[str, float]) -> None:
        self._cabin_s = self.now_s()
        for button, act in self._acts.items():
            was_down, self._down[button] = self._down[button], bool(signals[button])
            if self._down[button] and not was_down:
                act(self.now_s())
        for signal, publisher in self._cabin.items():
            if signals[signal] in (0, 1):
                publisher.publish(Bool(data=bool(signals[signal])))
