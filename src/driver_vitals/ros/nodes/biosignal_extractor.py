"""The `biosignal_extractor` node: pulse sources in; beats, waves, vitals and trends out."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from driver_vitals.biosignals.events import Beat, Vitals
from driver_vitals.biosignals.extractor import ExtractorSettings
from driver_vitals.biosignals.measures.body_trends import BodyTrender
from driver_vitals.biosignals.sources.events import SEAT, PulseSources, SourceState
from driver_vitals.biosignals.sources.fusion import Fused, Fusion, Input, names_of, seat_part
from driver_vitals.biosignals.sources.live import PERIOD_S, DeviceClocks, Pace
from driver_vitals.core.errors import InputError
from driver_vitals.core.settings import Settings, setting
from driver_vitals.core.signals import DRIVE_CLOCK, IMU_CHANNEL, PULSE_CHANNELS, SignalBlock
from driver_vitals.ros import qos
from driver_vitals.ros.messages import NS_PER_S, stamp_ns
from driver_vitals.ros.node import OK, WARN, Health, StageNode
from driver_vitals.sensor.imu import ImuAligner

SOURCE_TOPICS = ("pulse_signal", "waveforms", "strap")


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
        self._fusion = Fusion(self.declare(ExtractorSettings))
        self._imu_axis = self.declare(ImuSettings).imu_axis
        self._fusion.warm_up()
        self._publish_vitals = self.output("vitals")
        # The vitals hold all three again, so the chain itself does not need them.
        self._publish_beat = self.output("beats", on_demand=True)
        self._publish_wave = self.output("pulse_wave", on_demand=True)
        self._publish_trend = self.output("trend", on_demand=True)
        self._publish_sources = self.output("pulse_sources")
        self._publish_body_trends = self.output("body_trends", on_demand=True)
        self._trender, self._clocks, self._pace = BodyTrender(), DeviceClocks(), Pace()
        self._sources: PulseSources | None = None
        self._aligner = None if self._imu_axis == "none" else self._listen_to_imu()
        self._previous: SignalBlock | None = None
        self._vitals: Vitals | None = None
        self._message: Any = None
        self._gaps, self._is_timed = 0, False
        self.listen("seat_signal", self._on_block, stamps=True)
        for topic in SOURCE_TOPICS:
            self.listen(topic, partial(self._on_source, topic))

    def health(self) -> Health:
        if self._sources and not all(map(self.is_silent, SOURCE_TOPICS)):
            return _health_of(self._sources, self._gaps)
        if self._vitals is None or self.is_silent("seat_signal"):
            return Health(WARN, "no seat signal", {"gaps": self._gaps})
        signal = self._vitals.signal
        values = {"quality": round(signal.quality, 2), "gaps": self._gaps}
        if self._aligner and self._aligner.lost:
            return Health(WARN, "no IMU readings with the seat signal's stamps", values)
        if not signal.pulse_visible:
            return Health(WARN, "the pulse cannot be seen", values)
        return Health(OK, "extracting", values)

    def subscribe(self, kind: Any, topic: str, callback: Callable[[Any], None], **how: Any) -> None:
        """Keep each message at hand, since its header says which clock its event is on."""

        def receive(message: Any) -> None:
            self._message = message
            callback(message)

        super().subscribe(kind, topic, receive, **how)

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
        self._clocks.follow(self.origin_ns / NS_PER_S)
        if self._aligner and IMU_CHANNEL not in block.channels:
            self._extract(self._aligner.add_block(block, self.origin_ns / NS_PER_S + block.time_s))
        else:
            self._extract([block])

    def _on_source(self, topic: str, item: Input) -> None:
        if SEAT in (names := names_of(item)):
            if topic == "waveforms":  # it may carry other references too
                return
            raise InputError(f"its channels must be among {', '.join(PULSE_CHANNELS)}")
        origin_s = stamp_ns(self._message) / NS_PER_S - item.time_s
        is_shared = self._message.header.frame_id == DRIVE_CLOCK
        now_s = time.monotonic()
        if not self._pace.admit((topic, *names), names, is_shared, now_s):
            raise InputError(f"another publisher already sends {' or '.join(names)}")
        if is_shared and self.is_silent("seat_signal"):
            self._clocks.follow(origin_s)
        offset_s = 0.0 if is_shared else self._clocks.offset_s(names, origin_s)
        self.origin_ns = round(self._clocks.origin_s * NS_PER_S)
        self._publish(self._fusion.add(item, offset_s))
        self._release()

    def _extract(self, blocks: list[SignalBlock]) -> None:
        for block in blocks:
            found, names = self._fusion.add(block), names_of(block)
            if seat := seat_part(block):
                self._trender.add(seat)
            self._pace.admit(("seat_signal",), names, True, time.monotonic())
            self._publish(found)
        self._release()

    def _release(self) -> None:
        if reached_s := self._fusion.reached_s:
            if not self._is_timed:  # a seat that is alone needs no timer
                self._is_timed = True
                self.every(PERIOD_S, self._release)
            self._publish(self._fusion.release(self._pace.until_s(reached_s, time.monotonic())))

    def _publish(self, events: Sequence[Fused]) -> None:
        for event in events:
            if isinstance(event, Beat):
                self._publish_beat(event)
            elif isinstance(event, PulseSources):
                self._sources = event
                self._publish_sources(event)
            else:
                self._on_vitals(event)

    def _on_vitals(self, vitals: Vitals) -> None:
        self._publish_vitals(vitals)
        self._publish_wave(vitals.wave)
        known_s = self._vitals.trend.time_s if self._vitals else math.nan
        if math.isfinite(vitals.trend.time_s) and vitals.trend.time_s != known_s:
            self._publish_trend(vitals.trend)
        self._vitals = vitals
        if trends := self._trender.process(vitals):
            self._publish_body_trends(trends)


def _health_of(report: PulseSources, gaps: int) -> Health:
    values = {source.name: source.state.name.lower() for source in report.sources}
    broken = [x.name for x in report.sources if x.state in (SourceState.OFF, SourceState.FAULT)]
    if broken:
        return Health(WARN, f"off or at fault: {', '.join(broken)}", {**values, "gaps": gaps})
    if not any(source.signal.pulse_visible for source in report.sources):
        return Health(WARN, "the pulse cannot be seen", {**values, "gaps": gaps})
    return Health(OK, "extracting", {**values, "gaps": gaps})
