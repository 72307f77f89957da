"""A reader thread for a Bluetooth chest strap, which outlives drop-outs."""

import asyncio
import sys
import threading
import time
from collections.abc import Callable
from typing import Any

from driver_vitals.sensor.extras import import_extra
from driver_vitals.sensor.strap import (
    ANY,
    HEART_RATE_MEASUREMENT,
    HEART_RATE_SERVICE,
    StrapSettings,
)

RETRY_S = 0.5
SCAN_S = 3.0  # straps advertise about once a second
CONNECT_S = 20.0
STALLED_S = 5.0  # and notify as often
SEARCHING = "looking for the strap"
_POLL_S = 0.1


class StrapLink:
    """Hands each notification to `on_data`, in the reader thread."""

    def __init__(self, settings: StrapSettings, on_data: Callable[[bytes], None]) -> None:
        self.problem = SEARCHING  # empty while connected
        self.name = self.address = ""
        self.connections = 0
        self._bleak = import_extra("bleak", "strap")
        self._wanted, self._on_data = settings.device.strip().lower() or ANY, on_data
        self._heard_s = 0.0
        self._stopping = threading.Event()
        self._thread = threading.Thread(
            target=lambda: asyncio.run(self._run()), name="strap", daemon=True
        )

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        self._stopping.set()
        self._thread.join(timeout=SCAN_S)

    async def _run(self) -> None:
        while not self._stopping.is_set():
            try:
                if device := await asyncio.wait_for(self._find(), CONNECT_S):
                    await self._connect_and_read(device)
            except Exception as error:  # bleak lets those of D-Bus and the socket through
                cause = str(error.args[0] if isinstance(error, self._bleak.BleakError) else error)
                self.problem = f"cannot reach the strap: {cause or 'no answer'}; is Bluetooth on?"
            await asyncio.sleep(RETRY_S)

    async def _find(self) -> Any:
        found = {d.address: d for d in await _connected_straps(self._bleak) if self._fits(d)}

        def note(device: Any, advertisement: Any) -> None:
            if HEART_RATE_SERVICE in advertisement.service_uuids and self._fits(device):
                found[device.address] = device

        end_s = time.monotonic() + SCAN_S
        async with self._bleak.BleakScanner(note, [HEART_RATE_SERVICE]):
            while time.monotonic() < end_s and not self._stopping.is_set():
                # An address has no rival to wait for.
                if (self.address.lower() or self._wanted) in map(str.lower, found):
                    break
                await asyncio.sleep(_POLL_S)
        if len(found) == 1:
            return next(iter(found.values()))
        listed = "; ".join(f"{address} {device.name}" for address, device in sorted(found.items()))
        self.problem = (
            f"several straps are near; name the driver's: {listed}"
            if found
            else f"no strap found ({self.address or self._wanted}): wet it, put it on, "
            "and disconnect it from any phone or watch"
        )
        return None

    def _fits(self, device: Any) -> bool:
        if self.address:  # after a drop-out, a passenger's strap must not stand in
            return bool(device.address == self.address)
        wanted = self._wanted
        return wanted in (ANY, device.address.lower()) or wanted in (device.name or "").lower()

    async def _connect_and_read(self, device: Any) -> None:
        async with self._bleak.BleakClient(device, timeout=CONNECT_S) as client:
            self.name, self.address = device.name or "a strap", device.address
            self._heard_s = time.monotonic()
            notifying = client.start_notify(HEART_RATE_MEASUREMENT, self._on_notification)
            await asyncio.wait_for(notifying, CONNECT_S)
            self.problem = ""
            self.connections += 1
            while client.is_connected and time.monotonic() - self._heard_s < STALLED_S:
                if self._stopping.is_set():
                    return
                await asyncio.sleep(_POLL_S)
            self.problem = f"lost the strap {self.address}"

    def _on_notification(self, _characteristic: Any, data: bytearray) -> None:
        self._heard_s = time.monotonic()
        self._on_data(bytes(data))


async def _connected_straps(bleak: Any) -> list[Any]:
    """BlueZ keeps the connection of a program that was killed, and no scan finds that strap."""
    if sys.platform != "linux":
        return []
    from dbus_fast import BusType, Message, MessageType, unpack_variants
    from dbus_fast.aio import MessageBus

    bus = await MessageBus(bus_type=BusType.SYSTEM).connect()
    try:
        interface = "org.freedesktop.DBus.ObjectManager"
        reply = await bus.call(Message("org.bluez", "/", interface, "GetManagedObjects"))
    finally:
        bus.disconnect()
    if not reply or reply.message_type is not MessageType.METHOD_RETURN:
        return []
    objects = unpack_variants(reply.body[0])
    devices = {path: parts.get("org.bluez.Device1", {}) for path, parts in objects.items()}
    return [
        bleak.BLEDevice(found["Address"], found.get("Name"), {"path": path, "props": found})
        for path, found in devices.items()
        if found.get("Connected") and HEART_RATE_SERVICE in found.get("UUIDs", ())
    ]
