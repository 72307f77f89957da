"""The base of nodes that make or replay a signal: start gate, pace and back-pressure."""

import time
from dataclasses import dataclass

from driver_vitals.biosignals.sources.events import StrapReading
from driver_vitals.core.settings import setting
from driver_vitals.core.signals import DRIVE_CLOCK, SignalBlock
from driver_vitals.risk.events import Alert
from driver_vitals.ros.gate import GateSettings, StartGate
from driver_vitals.ros.messages import NS_PER_S
from driver_vitals.ros.node import OK, WARN, Health, StageNode
from driver_vitals.ros.ticker import Finished

PERIOD_S = 0.05
# Far less than the queues hold, so that no speed overflows them.
MAX_LEAD_S = 30.0
MAX_STEP_S = 10.0
HURRIED_STEP_S = 5.0
# A chain that answers nothing for this long is not waited for.
STALL_S = 5.0
# At the end: the last alert lies within this of the last sample, and the recorder has caught up.
DRAINED_S, LINGER_S = 0.5, 1.0
# These go out on the seat signal's clock, each before the seat's block of the same stretch.
PULSE_TOPICS = ("waveforms", "pulse_signal", "strap")


@dataclass(frozen=True)
class PaceSettings(GateSettings):
    speed: float = setting(1.0, "Multiple of real time; held back if the chain lags.", 0.01, 10000)
    hurry_until_s: float = setting(0.0, "Play as fast as the chain allows up to this time.", 0)


class PacedSource(StageNode):
    """Calls `advance` at the chosen speed, and exits with 0 once the data have been judged."""

    FOLLOWS_SIM_TIME = True

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.pace = self.declare(PaceSettings)
        self._outputs = {topic: self.output(topic, frame_id=DRIVE_CLOCK) for topic in PULSE_TOPICS}
        self._outputs["seat_signal"] = self.output("seat_signal")
        self._has_seat = False
        self._gate = StartGate(self, self.pace)
        self._ticked_s = self._answered_s = time.monotonic()
        self._ended_s: float | None = None
        self._sent_s = self._judged_s = self._advanced_s = 0.0
        self.listen("alert", self._on_alert)
        self.every(PERIOD_S, self._tick)

    def advance(self, duration_s: float) -> bool:
        """`send` the next `duration_s` of data. False means that the data have ended."""
        raise NotImplementedError

    def send(
        self,
        block: SignalBlock | StrapReading,
        topic: str = "seat_signal",
        stamp_ns: int | None = None,
    ) -> None:
        """Publish a block, stamped `stamp_ns` or as if its last sample had just been taken."""
        end_s = block.end_s if isinstance(block, SignalBlock) else block.time_s
        if stamp_ns is None:
            age_s = (end_s - block.time_s) / self.pace.speed
            stamp_ns = self.now_ns() - round(age_s * NS_PER_S)
        self.origin_ns = stamp_ns - round(block.time_s * NS_PER_S)
        self._outputs[topic](block)
        self._has_seat |= topic == "seat_signal"
        if topic == "seat_signal" or not self._has_seat:
            if block.time_s > self._sent_s + MAX_STEP_S or block.time_s < self._judged_s:
                self._judged_s = block.time_s  # a jump is no backlog
            self._sent_s = end_s

    def health(self) -> Health:
        if self._gate.awaited:
            return Health(WARN, "waiting for " + ", ".join(sorted(self._gate.awaited)))
        return Health(OK, "sending", {"time_s": round(self._sent_s, 2)})

    def _on_alert(self, alert: Alert) -> None:
        self._judged_s, self._answered_s = alert.time_s, time.monotonic()

    def _tick(self) -> None:
        now_s = time.monotonic()
        elapsed_s, self._ticked_s = now_s - self._ticked_s, now_s
        if self._gate.awaited:
            self._answered_s = now_s
            return
        lead_s = self._sent_s - self._judged_s if now_s - self._answered_s < STALL_S else 0.0
        if self._ended_s is None:
            step_s = min(elapsed_s * self.pace.speed, MAX_STEP_S)
            hurry_s = min(self.pace.hurry_until_s - self._advanced_s, HURRIED_STEP_S)
            step_s = max(step_s, hurry_s)
            self._advanced_s += step_s * (lead_s < MAX_LEAD_S)
            if lead_s < MAX_LEAD_S and not self.advance(step_s):
                self._ended_s = now_s
        elif lead_s > DRAINED_S:
            self._ended_s = now_s
        elif now_s - self._ended_s > LINGER_S:
            raise Finished
