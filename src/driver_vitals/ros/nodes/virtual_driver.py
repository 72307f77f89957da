"""The `virtual_driver` node: a simulated seat signal, on the topic or on a pseudo-terminal."""

from dataclasses import dataclass, replace
from pathlib import Path

from driver_vitals.core.settings import Settings, setting
from driver_vitals.ros.node import Health
from driver_vitals.ros.source import PacedSource, PaceSettings
from driver_vitals.simulation.driver import MODEL_HELP, MODELS, DriverSettings, VirtualDriver
from driver_vitals.simulation.serial_port import PROTOCOLS, VirtualPort
from driver_vitals.simulation.timeline import LONGEST_DRIVE_S


@dataclass(frozen=True)
class LiveDriverSettings(DriverSettings):
    # The light model, so that a first demo does not wait for the arteries to compile.
    model: str = setting("heart", MODEL_HELP, choices=MODELS)


@dataclass(frozen=True)
class OutputSettings(Settings):
    duration_s: float = setting(
        0.0, "Length of the drive; 0 leaves it to the scenario.", 0, LONGEST_DRIVE_S
    )
    port: str = setting("", "Path at which to offer a serial port, in place of the topic.")
    protocol: str = setting("binary", "What the port speaks.", choices=PROTOCOLS)


class VirtualDriverNode(PacedSource):
    SETTINGS = (LiveDriverSettings, OutputSettings, PaceSettings)

    def __init__(self) -> None:
        super().__init__("virtual_driver")
        output = self.declare(OutputSettings)
        self._driver = VirtualDriver(self.declare(LiveDriverSettings))
        self._driver.warm_up()
        self._duration_s = output.duration_s or self._driver.duration_s
        self._port = VirtualPort(Path(output.port), output.protocol) if output.port else None

    def advance(self, duration_s: float) -> bool:
        left_s = self._duration_s - self._driver.asked_s
        simulated = self._driver.advance(min(duration_s, left_s))
        if len(simulated.waves.samples):
            if self._port:
                self._port.send(simulated.block)
            elif simulated.block:
                self.send(simulated.block)
        return duration_s < left_s

    def health(self) -> Health:
        values = {"time_s": round(self._driver.time_s, 2), "onset_s": self._driver.onset_s}
        if self._port:
            values["dropped_bytes"] = self._port.dropped_bytes
        return replace(super().health(), values=values)

    def close(self) -> None:
        if self._port:
            self._port.close()
