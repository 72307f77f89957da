"""The `chest_strap` node: a Bluetooth heart rate strap in, its readings out."""

import time

from driver_vitals.biosignals.events import Contact
from driver_vitals.biosignals.sources.events import StrapReading
from driver_vitals.ros.gate import GateSettings
from driver_vitals.ros.live_source import LiveSource
from driver_vitals.ros.node import ERROR, OK, WARN, Health, StageNode
from driver_vitals.sensor.strap import StrapSettings, parse_measurement
from driver_vitals.sensor.strap_link import SEARCHING, StrapLink

# After so many notifications without one, the strap is taken to send no intervals at all.
PATIENCE = 10


class ChestStrapNode(StageNode):
    SETTINGS = (StrapSettings, GateSettings)
    FOLLOWS_SIM_TIME = True

    def __init__(self) -> None:
        super().__init__("chest_strap")
        self._source = LiveSource(self, "strap")
        self._start_s: float | None = None
        self._latest = StrapReading(0.0)
        self._readings = self._intervals = self._malformed = 0
        self._link = StrapLink(self.declare(StrapSettings), self._on_data)
        self._link.start()

    def close(self) -> None:
        self._link.close()

    def health(self) -> Health:
        link = self._link
        values = {
            "reading": self._source.described,
            "connections": link.connections,
            "intervals": self._intervals,
            "malformed": self._malformed,
        }
        if link.problem:
            return Health(WARN if link.problem == SEARCHING else ERROR, link.problem, values)
        if self._latest.contact is Contact.ABSENT:
            return Health(WARN, "the strap has no contact with the skin", values)
        if self._readings > PATIENCE and not self._intervals:
            return Health(WARN, "the strap sends no beat intervals", values)
        return Health(OK, "reading", values)

    def _on_data(self, data: bytes) -> None:
        now_s = time.monotonic()
        self._start_s = self._start_s or now_s
        if (reading := parse_measurement(data, now_s - self._start_s)) is None:
            self._malformed += 1
            return
        self._latest = reading
        self._readings += 1
        self._intervals += len(reading.intervals_s)
        self._source.describe(f"{self._link.name} ({self._link.address})")
        self._source.set_origin(reading.time_s, now_s)
        self._source.send([reading])
