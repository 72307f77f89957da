"""Holds a source back until the nodes after it listen, so that its first block is not lost."""

from dataclasses import dataclass
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray

from driver_vitals.core.settings import Settings, setting
from driver_vitals.ros import qos
from driver_vitals.ros.node import DIAGNOSTICS_PERIOD_S, PEERS, StageNode
from driver_vitals.ros.startup.clearance import is_cleared


@dataclass(frozen=True)
class GateSettings(Settings):
    wait_for: str = setting("", "Nodes, comma-separated, that must be up before the first sample.")


class StartGate:
    def __init__(self, node: StageNode, settings: GateSettings) -> None:
        self._node = node
        self.awaited = set(settings.wait_for.replace(",", " ").split())
        self._named = frozenset(self.awaited)
        self._subscription = None
        if self.awaited:
            self._subscription = node.create_subscription(
                DiagnosticArray, "/diagnostics", self._on_diagnostics, qos.DIAGNOSTICS
            )
            node.every(DIAGNOSTICS_PERIOD_S, self._stop_listening)

    def _on_diagnostics(self, message: Any) -> None:
        # A node's first report comes after it has compiled. Two nodes can take seconds longer to
        # find each other, and what passes between them until then is lost.
        if not is_cleared():
            return  # these reports are another monitor's
        everyone = {*self._named, *self._node.peers()}
        for status in message.status:
            namespace, _, name = status.hardware_id.rpartition("/")
            peers = [item.value.split() for item in status.values if item.key == PEERS]
            is_connected = not peers or everyone.issubset(peers[0])
            if is_connected and (namespace or "/") == self._node.get_namespace():
                self.awaited.discard(name)

    def _stop_listening(self) -> None:
        """A vehicle's /diagnostics is busy."""
        if self._subscription and not self.awaited:
            self._node.destroy_subscription(self._subscription)
            self._subscription = None
