"""The `risk_inference` node: vitals, sources and pressures in, risk and alert out."""

import time
from collections.abc import Callable

from std_msgs.msg import Bool

from driver_vitals.biosignals.events import Vitals
from driver_vitals.biosignals.sources.events import PulseSources
from driver_vitals.pressure.events import BloodPressure
from driver_vitals.risk.events import Alert, Level
from driver_vitals.risk.inference import RiskInference, RiskSettings
from driver_vitals.risk.pairing import Pair, PressurePairing
from driver_vitals.risk.scores.events import Drowsiness
from driver_vitals.ros import qos
from driver_vitals.ros.node import ERROR, OK, WARN, Health, StageNode


class RiskInferenceNode(StageNode):
    SETTINGS = (RiskSettings,)

    def __init__(self) -> None:
        super().__init__("risk_inference")
        self._inference = inference = RiskInference(self.declare(RiskSettings))
        inference.warm_up()
        self._pairing = PressurePairing()
        self._alert: Alert | None = None
        self._publish_alert = self.output("alert")
        self._publish_risk = self.output("risk", on_demand=True)
        self._publish_drowsiness = self.output("drowsiness", on_demand=True)
        self._publish_known = self.output("known_condition", on_demand=True)
        self.listen("pulse_sources", self._on_sources)
        self.listen("driving", inference.observe_driving)
        self.listen("vitals", self._on_vitals, stamps=True)
        self.listen("blood_pressure", self._on_pressure)
        self.listen("vascular", inference.observe_vascular)
        self._listen_to_switch("seat_occupied", inference.observe_seat)
        self._listen_to_switch("steering_active", inference.observe_steering)

    def close(self) -> None:
        self._inference.close()

    def health(self) -> Health:
        # Also the last resort for a tick that waits while no other message comes.
        self._judge(self._pairing.ready(time.monotonic()))
        if self._inference.problem:
            return Health(ERROR, self._inference.problem)
        if self._alert is None or self.is_silent("vitals"):
            return Health(WARN, "no vitals")
        # The level tells whether the node can judge, not what it thinks of the driver.
        values = {"level": self._alert.level.name.lower(), "cause": self._alert.cause.name.lower()}
        if self._alert.level is Level.UNAVAILABLE:
            return Health(WARN, "cannot judge the driver", values)
        if not self._pairing.estimator_alive:
            return Health(WARN, "judging without the pressure estimator", values)
        return Health(OK, "judging", values)

    def _listen_to_switch(self, topic: str, observe: Callable[[bool], None]) -> None:
        def receive(message: Bool) -> None:
            observe(message.data)

        self.create_subscription(Bool, topic, receive, qos.BEST_EFFORT)

    def _on_vitals(self, vitals: Vitals) -> None:
        self._judge(self._pairing.add_vitals(vitals, time.monotonic()))

    def _on_sources(self, sources: PulseSources) -> None:
        self._judge(self._pairing.add_sources(sources, time.monotonic()))

    def _on_pressure(self, pressure: BloodPressure) -> None:
        self._judge(self._pairing.add_pressure(pressure, time.monotonic()))

    def _judge(self, pairs: list[Pair]) -> None:
        for vitals, pressures in pairs:
            sources = self._pairing.take_sources(vitals)
            for event in self._inference.process(vitals, pressures, sources):
                if isinstance(event, Alert):
                    self._alert = event
                    self._publish_alert(event)
                else:
                    self._publish_risk(event)
                    self._publish_notices()

    def _publish_notices(self) -> None:
        for notice in self._inference.notices():
            is_drowsiness = isinstance(notice, Drowsiness)
            (self._publish_drowsiness if is_drowsiness else self._publish_known)(notice)
