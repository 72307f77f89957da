"""The `sound_card` node: a sound card's inputs in, sample blocks out."""

from driver_vitals.core.signals import Floats
from driver_vitals.ros.gate import GateSettings
from driver_vitals.ros.live_source import LiveSource
from driver_vitals.ros.node import Health, StageNode
from driver_vitals.sensor.sound import SoundDecoder, SoundSettings
from driver_vitals.sensor.sound_link import SoundLink


class SoundCardNode(StageNode):
    SETTINGS = (SoundSettings, GateSettings)
    FOLLOWS_SIM_TIME = True

    def __init__(self) -> None:
        super().__init__("sound_card")
        settings = self.declare(SoundSettings)
        self._source = LiveSource(self, "seat_signal")
        self._decoder = SoundDecoder(settings)
        self._link = SoundLink(settings, self._decoder.reconnect, self._on_data)
        self._link.start()

    def close(self) -> None:
        self._link.close()

    def health(self) -> Health:
        decoder, link = self._decoder, self._link
        values = {
            "connections": link.connections,
            "overruns": decoder.overruns,
            "measured_rate_hz": round(decoder.rate.measured_hz, 1),
        }
        return self._source.health(link.problem or decoder.problem, decoder.lost_samples, values)

    def _on_data(self, frames: Floats, is_overrun: bool, arrival_s: float) -> None:
        blocks = self._decoder.process(frames, is_overrun, arrival_s)
        if blocks:
            self._source.describe(f"{', '.join(blocks[0].channels)} from {self._link.name}")
        self._source.send_blocks(blocks, arrival_s)
