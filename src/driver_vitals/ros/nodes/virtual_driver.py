"""The `virtual_driver` node: a simulated drive on the topics, or its seat on a pseudo-terminal."""

from dataclasses import dataclass, replace
from pathlib import Path
from statistics import fmean

from driver_vitals.core.errors import InputError
from driver_vitals.core.settings import Settings, setting
from driver_vitals.core.signals import DRIVE_CLOCK
from driver_vitals.pressure.events import CuffReading
from driver_vitals.ros.messages import NS_PER_S
from driver_vitals.ros.node import Health
from driver_vitals.ros.source import PacedSource, PaceSettings
from driver_vitals.simulation.driver import (
    MODEL_HELP,
    MODELS,
    DriverSettings,
    Simulated,
    TrueBeat,
    VirtualDriver,
)
from driver_vitals.simulation.serial_port import PROTOCOLS, VirtualPort
from driver_vitals.simulation.timeline import LONGEST_DRIVE_S

CUFF_BEATS = 5  # about one breath, over which the pressure swings


@dataclass(frozen=True)
class LiveDriverSettings(DriverSettings):
    # The light model, so that a first demo does not wait for the arteries to compile.
    model: str = setting("heart", MODEL_HELP, choices=MODELS)


@dataclass(frozen=True)
class OutputSettings(Settings):
    duration_s: float = setting(
        0.0, "Length after the lead-in; 0 leaves it to the scenario.", 0, LONGEST_DRIVE_S
    )
    port: str = setting("", "Path at which to offer a serial port, in place of the topic.")
    protocol: str = setting("binary", "What the port speaks.", choices=PROTOCOLS)
    controls: bool = setting(True, "Publish the steering and the pedals, unless on a port.")
    cuff: bool = setting(False, "Publish the first beats' true pressure as a cuff reading.")


class VirtualDriverNode(PacedSource):
    SETTINGS = (LiveDriverSettings, OutputSettings, PaceSettings)

    def __init__(self) -> None:
        super().__init__("virtual_driver")
        output = self.declare(OutputSettings)
        settings = self.declare(LiveDriverSettings)
        if output.port and (settings.ecg or settings.ppg or settings.strap or output.cuff):
            raise InputError("a port carries the seat alone: ecg, ppg, strap and cuff need topics")
        self._driver = VirtualDriver(settings)
        self._driver.warm_up()
        self._duration_s = self._driver.duration_s
        if output.duration_s:
            self._duration_s = settings.lead_in_s + output.duration_s
        self._port = VirtualPort(Path(output.port), output.protocol) if output.port else None
        wired = output.controls and not output.port
        self._publish_controls = self.output("controls", frame_id=DRIVE_CLOCK) if wired else None
        self._publish_cuff = self.output("cuff_reading") if output.cuff else None
        self._cuff_beats: list[TrueBeat] = []

    def advance(self, duration_s: float) -> bool:
        left_s = self._duration_s - self._driver.asked_s
        simulated = self._driver.advance(min(duration_s, left_s))
        if len(simulated.waves.samples):
            if self._port:
                self._port.send(simulated.block)
            else:
                self._publish(simulated)
        return duration_s < left_s

    def _publish(self, simulated: Simulated) -> None:
        """The seat goes last: it sets off the judgement of the stretch."""
        self.origin_ns = self.now_ns() - round(simulated.seat.end_s * NS_PER_S)
        if self._publish_controls:
            for sample in simulated.controls:
                self._publish_controls(sample)
        if self._publish_cuff and len(beats := self._cuff_beats) < CUFF_BEATS:
            beats += simulated.beats[: CUFF_BEATS - len(beats)]
            if len(beats) == CUFF_BEATS:
                pressures_mmhg = fmean(x.sbp_mmhg for x in beats), fmean(x.dbp_mmhg for x in beats)
                self._publish_cuff(CuffReading(beats[-1].time_s, *pressures_mmhg))
        for reading in simulated.strap:
            self.send(reading, "strap")
        if simulated.pulse_signal:
            self.send(simulated.pulse_signal, "pulse_signal")
        if simulated.block:
            self.send(simulated.block)

    def health(self) -> Health:
        values = {"time_s": round(self._driver.time_s, 2), "onset_s": self._driver.onset_s}
        if self._port:
            values["dropped_bytes"] = self._port.dropped_bytes
        return replace(super().health(), values=values)

    def close(self) -> None:
        if self._port:
            self._port.close()
