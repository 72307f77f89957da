"""The `playback` node: the inputs in a bag, or any recording, on the graph's topics."""

import time
from collections.abc import Callable, Iterator
from dataclasses import fields, replace
from itertools import dropwhile
from math import inf
from operator import eq
from typing import Any

import numpy as np
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import Imu
from std_msgs.msg import Bool
from std_srvs.srv import Trigger

from driver_vitals.biosignals.events import TICK_S
from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import DRIVE_CLOCK
from driver_vitals.pressure.events import CuffReading
from driver_vitals.recordings.bags.inputs import (
    CONTROLS_TOPIC,
    CUFF_TOPIC,
    FLAG_TOPICS,
    IMU_TOPIC,
    SEAT_TOPIC,
    SOURCE_TOPICS,
    continues,
    end_s,
)
from driver_vitals.recordings.cues import Cue
from driver_vitals.risk.events import Alert
from driver_vitals.ros import qos
from driver_vitals.ros.messages import NS_PER_S
from driver_vitals.ros.node import OK, WARN, Health
from driver_vitals.ros.nodes.playlist import PlaybackSettings, open_cues
from driver_vitals.ros.source import PERIOD_S, STALL_S, PacedSource, PaceSettings

CAUGHT_UP_S = 1.2 * TICK_S
STRAP_PERIOD_S = 0.5  # at least, between its readings
MAX_BLOCKS_AHEAD = 500  # half of a reader's queue
# How far the alerts may lag when a message is sent. A switch has no stamp and counts from the
# latest tick, so it waits until the chain is where it was in the live run.
MAX_LAG_S = {
    **dict.fromkeys((*FLAG_TOPICS, CUFF_TOPIC), CAUGHT_UP_S),
    IMU_TOPIC: 1.0,
    CONTROLS_TOPIC: 1.0,  # the responder takes them as they come, beside the alerts
    "vitals": 60.0,
}


class PlaybackNode(PacedSource):
    SETTINGS = (PlaybackSettings, PaceSettings)

    def __init__(self) -> None:
        super().__init__("playback")
        self._settings = self.declare(PlaybackSettings)
        self._read_cues, notes = open_cues(self._settings, PERIOD_S * self.pace.speed)
        for note in notes:
            self.get_logger().warning(f"{self._settings.path}: {note}")
        self._publish_controls = self.output(CONTROLS_TOPIC, frame_id=DRIVE_CLOCK)
        # For devices with clocks of their own, which the nodes align by the recorded stamps.
        self._as_recorded = {t: self.output(t) for t in (*SOURCE_TOPICS[1:], CONTROLS_TOPIC)}
        self._senders = self._make_senders()
        self._clock_publisher = self._settings.clock and self.create_publisher(
            Clock, "/clock", qos.DIAGNOSTICS
        )
        self._paused = False
        self._passes = 0
        self._leader: Cue | None = None  # the last cue of the stream that the alerts follow
        self._played_s = self._stream_s = self._alert_s = 0.0
        self._held_since_s = inf
        self._clock_origin_ns = self.now_ns()  # the recording's time at playing time zero
        self._damage: InputError | None = None
        self._rewind()
        if self._damage:
            raise self._damage
        self.listen("alert", self._follow_alert)
        self._offer("pause", lambda: setattr(self, "_paused", True))
        self._offer("resume", lambda: setattr(self, "_paused", False))
        self._offer("restart", self._rewind)

    def advance(self, duration_s: float) -> bool:
        if self._next and not self._paused:
            # Time spent waiting for the chain is not made up for afterwards.
            self._played_s = min(self._played_s, self._next.due_s) + duration_s
            self._send_due()
        if self._clock_publisher:
            clock = Clock()
            now_ns = max(self._clock_origin_ns + round(self._played_s * NS_PER_S), 0)
            clock.clock.sec, clock.clock.nanosec = divmod(now_ns, NS_PER_S)
            self._clock_publisher.publish(clock)
        if self._next is None and self._settings.loop and not self._damage:
            self._rewind()
        return self._next is not None or self._waits_for_chain(CAUGHT_UP_S)

    def close(self) -> None:
        if self._damage:
            raise self._damage

    def health(self) -> Health:
        health = super().health()
        if health.level != OK:
            return health
        values = {"time_s": round(self._stream_s, 2), "pass": self._passes}
        return Health(WARN, "paused", values) if self._paused else replace(health, values=values)

    def _rewind(self) -> None:
        start_s = self._settings.start_s
        self._cues = dropwhile(lambda cue: cue.due_s <= start_s > 0, self._sound_cues())
        self._next = next(self._cues, None)
        if self._next is None:
            empty = InputError(f"{self._settings.path}: nothing to play after {start_s:g} s")
            self._damage = self._damage or empty
        self._played_s = self._next.due_s if self._next and start_s else 0.0
        self._passes += 1

    def _sound_cues(self) -> Iterator[Cue]:
        """Damage ends the cues, and is reported once what came before it has been judged."""
        try:
            yield from self._read_cues()
        except InputError as error:
            self._damage = error

    def _follow_alert(self, alert: Alert) -> None:
        # Alerts of the pass before may still be on their way.
        if alert.time_s <= self._stream_s + TICK_S:
            self._alert_s, self._held_since_s = alert.time_s, inf
            if not self._paused:
                self._send_due()

    def _send_due(self) -> None:
        while self._next and self._next.due_s <= self._played_s and not self._holds(self._next):
            self._senders[self._next.topic](self._next)
            self._next = next(self._cues, None)

    def _holds(self, cue: Cue) -> bool:
        if self._leads(cue):
            length_s = end_s(cue.value) - cue.value.time_s or STRAP_PERIOD_S
            return self._waits_for_chain(MAX_BLOCKS_AHEAD * length_s)
        return self._waits_for_chain(MAX_LAG_S.get(cue.topic, inf))

    def _leads(self, cue: Cue) -> bool:
        """The seat signal does or, until one is heard, the first other pulse source."""
        if cue.topic not in SOURCE_TOPICS or cue.own_clock:
            return False
        leader = self._leader or cue
        channels = (getattr(one.value, "channels", ()) for one in (cue, leader))
        return cue.topic == SEAT_TOPIC or (cue.topic == leader.topic and eq(*channels))

    def _waits_for_chain(self, max_lag_s: float) -> bool:
        """Whether the chain is further behind than this, and still worth waiting for."""
        if self._stream_s - self._alert_s <= max_lag_s:
            return False
        if not self.count_publishers(self.resolve_topic_name("alert")):
            return False
        self._held_since_s = min(self._held_since_s, time.monotonic())
        return time.monotonic() - self._held_since_s < STALL_S

    def _reach(self, from_s: float, to_s: float, new_stream: bool) -> None:
        self._stream_s = to_s
        if new_stream:
            self._alert_s = from_s

    def _make_senders(self) -> dict[str, Callable[[Cue], None]]:
        publish_reading, publish_vitals = self.output(CUFF_TOPIC), self.output("vitals")
        publish_beat = self.output("beats", on_demand=True)

        def send_reading(cue: Cue) -> None:
            values = (getattr(cue.value, item.name) for item in fields(CuffReading))
            publish_reading(CuffReading(*values))

        def send_vitals(cue: Cue) -> None:
            self.origin_ns = self.now_ns() - round(cue.value.time_s * NS_PER_S)
            self._reach(cue.value.time_s, cue.value.time_s, cue.value.time_s < self._stream_s)
            for beat in cue.value.beats:
                publish_beat(beat)
            publish_vitals(cue.value)

        return {
            **dict.fromkeys(SOURCE_TOPICS, self._send_block),
            CONTROLS_TOPIC: self._send_controls,
            CUFF_TOPIC: send_reading,
            "vitals": send_vitals,
            IMU_TOPIC: self._forwarder(Imu, IMU_TOPIC),
            **{topic: self._forwarder(Bool, topic) for topic in FLAG_TOPICS},
        }

    def _send_block(self, cue: Cue) -> None:
        block, stamp_ns, leads = cue.value, cue.stamp_ns, self._leads(cue)
        if cue.own_clock:
            self._send_stamped(cue, self._as_recorded[cue.topic])
            return
        start_ns = round((cue.due_s - (end_s(block) - block.time_s)) * NS_PER_S)
        if stamp_ns is not None:
            self._clock_origin_ns = stamp_ns - start_ns if leads else self._clock_origin_ns
        elif self._clock_publisher:
            stamp_ns = self._clock_origin_ns + start_ns
        self.send(block, cue.topic, stamp_ns)
        if leads:
            previous, self._leader = self._leader, cue
            goes_on = previous and previous.topic == cue.topic and continues(block, previous.value)
            self._reach(block.time_s, end_s(block), not goes_on)

    def _send_controls(self, cue: Cue) -> None:
        self._send_stamped(
            cue, self._as_recorded[cue.topic] if cue.own_clock else self._publish_controls
        )

    def _send_stamped(self, cue: Cue, publish: Callable[[Any], None]) -> None:
        stamp_ns = self.now_ns() if cue.stamp_ns is None else cue.stamp_ns
        self.origin_ns = stamp_ns - round(cue.value.time_s * NS_PER_S)
        publish(cue.value)

    def _forwarder(self, kind: Any, topic: str) -> Callable[[Cue], None]:
        publisher = self.create_publisher(kind, topic, qos.STREAM)
        return lambda cue: publisher.publish(_filled(kind(), cue.value))

    def _offer(self, name: str, action: Callable[[], None]) -> None:
        def serve(_: Any, response: Any) -> Any:
            action()
            response.success = True
            return response

        self.create_service(Trigger, f"~/{name}", serve)


def _filled(message: Any, stored: Any) -> Any:
    """`message` with the fields that a message from a bag has too."""
    for name in message.get_fields_and_field_types():
        value, present = getattr(stored, name, None), getattr(message, name)
        if hasattr(present, "get_fields_and_field_types"):
            _filled(present, value)
        elif value is not None:
            setattr(message, name, np.array(value) if isinstance(value, np.ndarray) else value)
    return message
