"""The `seat_sensor` node: a serial port in, sample blocks out."""

import time

from driver_vitals.core.signals import BEDSIDE_CHANNELS, SignalBlock
from driver_vitals.ros.gate import GateSettings, StartGate
from driver_vitals.ros.messages import NS_PER_S
from driver_vitals.ros.node import ERROR, OK, WARN, Health, StageNode
from driver_vitals.sensor.clock import SampleClock
from driver_vitals.sensor.decoder import SensorDecoder, SensorSettings
from driver_vitals.sensor.link import Link

# Blocks are kept this long at most for nodes that are still starting.
LONGEST_HOLD_S = 10.0


class SeatSensorNode(StageNode):
    SETTINGS = (SensorSettings, GateSettings)

    def __init__(self) -> None:
        super().__init__("seat_sensor")
        settings = self.declare(SensorSettings)
        bedside = set(settings.signal_channels) & set(BEDSIDE_CHANNELS)
        self._publish = self.output("waveforms" if bedside else "seat_signal")
        self._decoder = SensorDecoder(settings)
        self._sample_clock = SampleClock()
        self._reported_lost = 0
        self._gate = StartGate(self, self.declare(GateSettings))
        self._hold_until_s = time.monotonic() + LONGEST_HOLD_S
        self._held: list[SignalBlock] = []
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
            "lost_samples": decoder.lost_samples,
            "skipped_bytes": decoder.skipped_bytes,
            "connections": self._link.connections,
            "measured_rate_hz": round(decoder.measured_rate_hz, 1),
            "drift_ppm": round(self._sample_clock.drift * 1e6),
        }
        losing = decoder.lost_samples > self._reported_lost
        self._reported_lost = decoder.lost_samples
        if problem := self._link.problem or decoder.problem(time.monotonic()):
            return Health(ERROR, problem, values)
        return Health(WARN, "losing samples", values) if losing else Health(OK, "reading", values)

    def _on_data(self, data: bytes) -> None:
        now_s = time.monotonic()
        blocks = self._decoder.feed(data, now_s)
        if blocks:
            end_s = blocks[-1].end_s
            age_s = now_s - self._sample_clock.stamp_s(end_s, now_s)
            self.origin_ns = self.now_ns() - round((end_s + age_s) * NS_PER_S)
        self._held += blocks
        if not self._gate.awaited or now_s > self._hold_until_s:
            for block in self._held:
                self._publish(block)
            self._held.clear()
