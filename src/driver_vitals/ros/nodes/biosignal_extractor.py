"""The `biosignal_extractor` node: the seat signal in; beats, waves, vitals and trends out."""

import math
from dataclasses import dataclass
from typing import Any

from driver_vitals.biosignals.events import Beat, Vitals
from driver_vitals.biosignals.extractor import Extractor, ExtractorSettings
from driver_vitals.core.settings import Settings, setting
from driver_vitals.core.signals import IMU_CHANNEL, SignalBlock
from driver_vitals.ros import qos
from driver_vitals.ros.messages import NS_PER_S, stamp_ns
from driver_vitals.ros.node import OK, WARN, Health, StageNode
from driver_vitals.sensor.imu import ImuAligner


@dataclass(frozen=True)
class ImuSettings(Settings):
    imu_axis: str = setting(
        "none",
        "Axis of the topic imu whose acceleration is cancelled from the seat signal.",
        choices=("none", "x", "y", "z"),
    )


class BiosignalExtractorNode(StageNode):
    SETTINGS = (ExtractorSettings, ImuSettings)

    def __init__(self) -> None:
        super().__init__("biosignal_extractor")
        self._extractor = Extractor(self.declare(ExtractorSettings))
        self._imu_axis = self.declare(ImuSettings).imu_axis
        self._extractor.warm_up()
        self._publish_vitals = self.output("vitals")
        # The vitals hold all three again, so the chain itself does not need them.
        self._publish_beat = self.output("beats", on_demand=True)
        self._publish_wave = self.output("pulse_wave", on_demand=True)
        self._publish_trend = self.output("trend", on_demand=True)
        self._aligner = None if self._imu_axis == "none" else self._listen_to_imu()
        self._previous: SignalBlock | None = None
        self._vitals: Vitals | None = None
        self._gaps = 0
        self.listen("seat_signal", self._on_block, stamps=True)

    def health(self) -> Health:
        if self._vitals is None or self.is_silent("seat_signal"):
            return Health(WARN, "no seat signal", {"gaps": self._gaps})
        signal = self._vitals.signal
        values = {"quality": round(signal.quality, 2), "gaps": self._gaps}
        if self._aligner and self._aligner.lost:
            return Health(WARN, "no IMU readings with the seat signal's stamps", values)
        if not signal.pulse_visible:
            return Health(WARN, "the pulse cannot be seen", values)
        return Health(OK, "extracting", values)

    def _listen_to_imu(self) -> ImuAligner:
        from sensor_msgs.msg import Imu

        aligner = ImuAligner()

        def on_imu(message: Any) -> None:
            value = getattr(message.linear_acceleration, self._imu_axis)
            if math.isfinite(value):
                self._extract(aligner.add_reading(stamp_ns(message) / NS_PER_S, value))

        self.create_subscription(Imu, "imu", on_imu, qos.BEST_EFFORT)
        return aligner

    def _on_block(self, block: SignalBlock) -> None:
        if self._previous and block.first_sample != self._previous.next_sample:
            self._gaps += 1
        self._previous = block
        if self._aligner and IMU_CHANNEL not in block.channels:
            self._extract(self._aligner.add_block(block, self.origin_ns / NS_PER_S + block.time_s))
        else:
            self._extract([block])

    def _extract(self, blocks: list[SignalBlock]) -> None:
        for block in blocks:
            for event in self._extractor.process(block):
                if isinstance(event, Beat):
                    self._publish_beat(event)
                else:
                    self._on_vitals(event)

    def _on_vitals(self, vitals: Vitals) -> None:
        self._publish_vitals(vitals)
        self._publish_wave(vitals.wave)
        known_s = self._vitals.trend.time_s if self._vitals else math.nan
        if math.isfinite(vitals.trend.time_s) and vitals.trend.time_s != known_s:
            self._publish_trend(vitals.trend)
        self._vitals = vitals
