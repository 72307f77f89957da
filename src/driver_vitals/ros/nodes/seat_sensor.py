"""The `seat_sensor` node: a serial port in, sample blocks out."""

import time

from driver_vitals.core.signals import BEDSIDE_CHANNELS
from driver_vitals.ros.gate import GateSettings
from driver_vitals.ros.live_source import LiveSource
from driver_vitals.ros.node import Health, StageNode
from driver_vitals.sensor.axes import PulseAxis
from driver_vitals.sensor.decoder import SensorDecoder, SensorSettings
from driver_vitals.sensor.link import Link


class SeatSensorNode(StageNode):
    SETTINGS = (SensorSettings, GateSettings)
    FOLLOWS_SIM_TIME = True

    def __init__(self) -> None:
        super().__init__("seat_sensor")
        settings = self.declare(SensorSettings)
        bedside = set(settings.signal_channels) & set(BEDSIDE_CHANNELS)
        self._source = LiveSource(self, "waveforms" if bedside else "seat_signal")
        self._decoder = SensorDecoder(settings)
        self._axis = PulseAxis()
        self._link = Link(
            settings.port,
            self._decoder.reconnect,
            self._on_data,
            baud=settings.baud,
            period_s=settings.block_s,
        )
        self._link.start()

    def close(self) -> None:
        self._link.close()

    def health(self) -> Health:
        decoder = self._decoder
        values = {
            "skipped_bytes": decoder.skipped_bytes,
            "connections": self._link.connections,
            "rate_hz": decoder.rate.rate_hz if decoder.rate.is_known else "unknown",
            "measured_rate_hz": round(decoder.measured_rate_hz, 1),
        }
        problem = self._link.problem or decoder.problem(time.monotonic())
        return self._source.health(problem, decoder.lost_samples, values)

    def _on_data(self, data: bytes) -> None:
        now_s = time.monotonic()
        blocks = self._decoder.process(data, now_s)
        if blocks:
            self._source.describe(f"{self._decoder.layout} at {blocks[-1].rate_hz:g} Hz")
        self._source.send_blocks([self._axis.process(block) for block in blocks], now_s)
