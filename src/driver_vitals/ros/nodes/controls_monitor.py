"""The `controls_monitor` node: steering, pedals and speed in; whether somebody drives out."""

import time
from dataclasses import replace
from math import inf, isnan, nan

from driver_vitals.controls import limits
from driver_vitals.controls.events import Activity, Controls, Driving, Reason
from driver_vitals.controls.monitor import STEP_S, ControlsMonitor
from driver_vitals.controls.settings import ControlsSettings
from driver_vitals.response.driver import BROKEN
from driver_vitals.response.monitors import words
from driver_vitals.response.settings import TimeSettings
from driver_vitals.ros.controls.base import Source, source_class
from driver_vitals.ros.messages import NS_PER_S
from driver_vitals.ros.node import ERROR, OK, WARN, Health, StageNode

REPORT_S = limits.STEPS_A_REPORT * STEP_S


class ControlsMonitorNode(StageNode):
    SETTINGS = (ControlsSettings, TimeSettings)

    def __init__(self) -> None:
        super().__init__("controls_monitor")
        settings = self.declare(ControlsSettings)
        self._stale_s = (limits.STALE_S + REPORT_S) / min(self.declare(TimeSettings).time_scale, 1)
        self._monitor = ControlsMonitor()
        self._publish = self.output("driving")
        self._report: Driving | None = None
        self._reported_s, self._given_s = inf, nan
        self._started_s = time.monotonic()
        self._source: Source | None = None
        if settings.source == "topic":
            self.listen("controls", self._on_controls, stamps=True)
        else:
            self._source = source_class(settings.source)(self, settings)
            self._publish_controls = self.output("controls")  # for the recorder
            self._report, self._reported_s = Driving(0.0, Activity.UNKNOWN), self._started_s
            self.every(STEP_S, self._poll)
        self.every(REPORT_S, self._watch)

    def close(self) -> None:
        if self._source:
            self._source.close()

    def health(self) -> Health:
        report = self._report
        if self._source and self._source.problem:
            return Health(ERROR, self._source.problem)
        if report is None:
            return Health(OK, "no controls are wired")
        values = {"activity": words(report.activity.name), "reason": words(report.reason.name)}
        if report.reason in BROKEN:
            return Health(WARN, BROKEN[report.reason], values)
        if isnan(report.speed_mps):
            return Health(WARN, "no speed, so rest is guessed from the wheel", values)
        return Health(OK, "judging", values)

    def _on_controls(self, sample: Controls) -> None:
        is_untimed, self._given_s = sample.time_s == self._given_s == 0, sample.time_s
        if is_untimed:
            sample = self._stamped(replace(sample, time_s=time.monotonic() - self._started_s))
        self._judge(sample)

    def _poll(self) -> None:
        if self._source and (sample := self._source.poll()):
            self._publish_controls(self._stamped(sample))
            self._judge(sample)

    def _stamped(self, sample: Controls) -> Controls:
        self.origin_ns = self.now_ns() - round(sample.time_s * NS_PER_S)
        return sample

    def _judge(self, sample: Controls) -> None:
        for report in self._monitor.process(sample):
            self._report, self._reported_s = report, time.monotonic()
            self._publish(report)

    def _watch(self) -> None:
        """The stage takes its time from the samples, so it cannot see them stop."""
        if self._report and time.monotonic() - self._reported_s > self._stale_s:
            stale = replace(self._report, activity=Activity.UNKNOWN, reason=Reason.STALE)
            self._report = replace(stale, steering_deg=nan, speed_mps=nan)
            self._publish(self._report)
