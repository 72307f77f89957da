"""The `vascular_monitor` node: ECG, pressure and plethysmogram in, vascular state out."""

import threading
import time
from dataclasses import dataclass
from typing import Any

from std_srvs.srv import Trigger

from driver_vitals.core.errors import InputError
from driver_vitals.core.settings import Settings, setting
from driver_vitals.core.signals import SignalBlock
from driver_vitals.ros.messages import NS_PER_S
from driver_vitals.ros.node import ERROR, INPUT_TIMEOUT_S, OK, WARN, Health, StageNode
from driver_vitals.sensor.clock import SampleClock
from driver_vitals.sensor.link import Link
from driver_vitals.sensor.protocols import StreamParser
from driver_vitals.vascular.events import FitStatus, VascularBeat
from driver_vitals.vascular.monitor import VascularMonitor, VascularSettings


@dataclass(frozen=True)
class StreamSettings(Settings):
    tcp_host: str = setting("127.0.0.1", "Host of the TCP stream of sample blocks.")
    tcp_port: int = setting(0, "Port of that stream. 0: read the topic waveforms.", 0, 65535)


class VascularMonitorNode(StageNode):
    SETTINGS = (VascularSettings, StreamSettings)

    def __init__(self) -> None:
        super().__init__("vascular_monitor")
        self._monitor = VascularMonitor(self.declare(VascularSettings))
        stream = self.declare(StreamSettings)
        self._monitor.warm_up()
        self._lock = threading.Lock()  # the stream's reader thread and the services share the stage
        self._publish = self.output("vascular")
        self._latest: VascularBeat | None = None
        self._fed_s = -INPUT_TIMEOUT_S
        self._stream_problem = ""
        self._link: Link | None = None
        self.create_service(Trigger, "set_vascular_baseline", self._on_set)
        self.create_service(Trigger, "reset_vascular_baseline", self._on_reset)
        if stream.tcp_port:
            # On the topic, the stream reaches the recorder and the dashboard too.
            self._publish_block = self.output("waveforms", on_demand=True)
            address = f"socket://{stream.tcp_host}:{stream.tcp_port}"
            self._link = Link(address, self._on_connected, self._on_data, stalled_s=30.0)
            self._link.start()
        else:
            self.listen("waveforms", self._on_block, stamps=True)

    def close(self) -> None:
        if self._link:
            self._link.close()

    def health(self) -> Health:
        if self._link and (problem := self._link.problem or self._stream_problem):
            return Health(ERROR, problem)
        beat = self._latest
        if time.monotonic() - self._fed_s > INPUT_TIMEOUT_S:
            return Health(WARN, "no waveforms")
        if beat is None:
            return Health(WARN, "no beat yet")
        values = {
            "r2": round(beat.r2, 3),
            "delay_s": round(beat.delay_s, 3),
            "simulated_model": beat.simulated_model,
        }
        if beat.status != FitStatus.FITTED:
            return Health(WARN, f"a waveform is {beat.status.name.lower()}", values)
        if not self._monitor.has_baseline:
            return Health(WARN, "no baseline", values)
        return Health(OK, "classifying", values)

    def _on_block(self, block: SignalBlock) -> None:
        with self._lock:
            beats = self._monitor.process(block)
        self._fed_s = time.monotonic()
        for beat in beats:
            self._latest = beat
            self._publish(beat)

    def _on_connected(self) -> None:
        self._parser, self._sample_clock = StreamParser(), SampleClock()

    def _on_data(self, data: bytes) -> None:
        if not (blocks := self._parser.process(data)):
            return
        now_s, end_s = time.monotonic(), blocks[-1].end_s
        start_s = self._sample_clock.stamp_s(end_s, now_s) - end_s
        self.origin_ns = self.now_ns() + round((start_s - now_s) * NS_PER_S)
        for block in blocks:
            try:
                self._on_block(block)
            except InputError as error:
                self._stream_problem = f"bad block on the TCP stream: {error}"
            else:
                self._stream_problem = ""
                self._publish_block(block)

    def _on_set(self, _: Any, response: Any) -> Any:
        try:
            with self._lock:
                self._monitor.set_baseline()
        except InputError as error:
            response.message = str(error)
        else:
            response.success, response.message = True, "the last ten good beats are the baseline"
        return response

    def _on_reset(self, _: Any, response: Any) -> Any:
        with self._lock:
            self._monitor.reset_baseline()
        response.success, response.message = True, "the baseline is dropped"
        return response
