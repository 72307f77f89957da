"""Any vehicle's CAN, through the user's DBC. It only listens."""

from driver_vitals.controls.can_signals import CanSignals
from driver_vitals.controls.events import Controls
from driver_vitals.ros.adapters.can_ports import open_port
from driver_vitals.ros.controls.base import Source


class CanSource(Source):
    def connect(self) -> bool:
        settings = self.settings
        self._signals = CanSignals(settings)
        self._port = open_port(
            self.node,
            settings.can_interface,
            settings.can_channel,
            settings.can_bitrate,
            self._signals.identifiers,
        )
        self.read()  # an interface that is not installed is refused at the start
        return bool(settings.can_lane_keeping)

    def poll(self) -> Controls | None:
        for name, value in self.read().items():
            self.report(name, value)
        return super().poll()

    def read(self) -> dict[str, float]:
        """The latest value of each signal in the frames that wait."""
        now_s, values = self.now_s(), {}
        for frame in self._port.receive(now_s):
            identity = frame.arbitration_id, frame.is_extended_id
            values.update(self._signals.process(*identity, bytes(frame.data), now_s))
        self.problem = self._port.problem
        return values

    def close(self) -> None:
        self._port.close()
