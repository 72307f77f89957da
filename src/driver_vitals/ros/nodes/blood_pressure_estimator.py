"""The `blood_pressure_estimator` node: vitals and cuff readings in, pressures out."""

from collections import deque
from typing import Any

from driver_vitals_msgs.srv import Calibrate
from std_msgs.msg import Empty

from driver_vitals.biosignals.events import TICK_S, Vitals
from driver_vitals.core.errors import InputError
from driver_vitals.pressure.estimator import PressureEstimator, PressureSettings
from driver_vitals.pressure.events import BloodPressure, CuffReading, PressureStatus
from driver_vitals.ros import qos
from driver_vitals.ros.node import ERROR, OK, WARN, Health, StageNode

ECHOES_KEPT = 100


class BloodPressureEstimatorNode(StageNode):
    SETTINGS = (PressureSettings,)

    def __init__(self) -> None:
        super().__init__("blood_pressure_estimator")
        settings = self.declare(PressureSettings)
        self._estimator = PressureEstimator(settings)
        cuff_mmhg = settings.cuff_systolic_mmhg, settings.cuff_diastolic_mmhg
        self._unannounced = CuffReading(0.0, *cuff_mmhg) if all(cuff_mmhg) else None
        self._estimator.warm_up()
        self._publish_pressure = self.output("blood_pressure")
        self._publish_wave = self.output("pressure_wave", on_demand=True)
        self._publish_reading = self.output("cuff_reading")
        self._echoes: deque[CuffReading] = deque(maxlen=ECHOES_KEPT)
        self._time_s = 0.0
        self._status = PressureStatus.UNCALIBRATED
        self.listen("vitals", self._on_vitals, stamps=True)
        self.listen("cuff_reading", self._on_reading)
        self.create_service(Calibrate, "calibrate", self._on_calibrate)
        # Pressures come with the beats, too seldom for the responder to miss this node in time.
        heartbeat = self.create_publisher(Empty, "~/heartbeat", qos.BEST_EFFORT)
        self.every(TICK_S, lambda: heartbeat.publish(Empty()))

    def health(self) -> Health:
        if self._estimator.problem:
            return Health(ERROR, self._estimator.problem)
        if self.is_silent("vitals"):
            return Health(WARN, "no vitals")
        level = OK if self._status is PressureStatus.VALID else WARN
        return Health(level, self._status.name.lower().replace("_", " "))

    def _on_vitals(self, vitals: Vitals) -> None:
        self._time_s = vitals.time_s
        if self._unannounced:
            self._announce_reading(self._unannounced)
            self._unannounced = None
        for estimate in self._estimator.process(vitals):
            if isinstance(estimate, BloodPressure):
                self._status = estimate.status
                self._publish_pressure(estimate)
            else:
                self._publish_wave(estimate)

    def _announce_reading(self, reading: CuffReading) -> None:
        """On the topic it reaches the bag, so that a replay is calibrated alike."""
        self._echoes.append(reading)
        self._publish_reading(reading)

    def _on_reading(self, reading: CuffReading) -> None:
        if reading in self._echoes:
            self._echoes.remove(reading)
        else:
            self._estimator.calibrate(reading)

    def _on_calibrate(self, request: Any, response: Any) -> Any:
        reading = CuffReading(self._time_s, request.systolic_mmhg, request.diastolic_mmhg)
        try:
            self._estimator.calibrate(reading)
        except InputError as error:
            response.message = str(error)
            return response
        self._announce_reading(reading)
        response.success, response.message = True, "accepted; sit still for the next beats"
        return response
