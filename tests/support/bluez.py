"""A simulated BlueZ with heart rate straps, on a private D-Bus."""

import asyncio
import struct
import subprocess
import threading
from contextlib import contextmanager

from dbus_fast import Message, MessageType, Variant
from dbus_fast.aio import MessageBus

from driver_vitals.sensor.strap import HEART_RATE_MEASUREMENT, HEART_RATE_SERVICE

ADAPTER = "/org/bluez/hci0"
DEVICE, CHARACTERISTIC = "org.bluez.Device1", "org.bluez.GattCharacteristic1"
BUS_CONFIG = """<busconfig><listen>unix:path={socket}</listen><auth>EXTERNAL</auth>
<policy context="default"><allow own="*"/><allow send_destination="*"/>
<allow receive_sender="*"/></policy></busconfig>"""


def measurement(*intervals_s, contact=True):
    ticks = [round(1024 * interval_s) for interval_s in intervals_s]
    return struct.pack(f"<BB{len(ticks)}H", 4 + 2 * contact + 16 * bool(ticks), 70, *ticks)


def variants(values):
    kinds = {str: "s", bool: "b", int: "n", list: "as", bytes: "ay"}
    paths = ("Adapter", "Device", "Service")
    return {k: Variant("o" if k in paths else kinds[type(v)], v) for k, v in values.items()}


class Strap:
    def __init__(self, bluez, address, name):
        self.is_near, self.is_notifying = True, False
        self.path = f"{ADAPTER}/dev_{address.replace(':', '_')}"
        self._bluez, service = bluez, f"{self.path}/service0010"
        self._characteristic = f"{service}/char0011"
        self.state = {"Address": address, "Name": name, "Alias": name, "Adapter": ADAPTER}
        self.state |= {"UUIDs": [HEART_RATE_SERVICE], "RSSI": -50, "Paired": False}
        self.state |= {"Connected": False, "ServicesResolved": False}
        described = {"UUID": HEART_RATE_SERVICE, "Device": self.path, "Primary": True}
        notified = {"UUID": HEART_RATE_MEASUREMENT, "Service": service, "Flags": ["notify"]}
        bluez.objects[self.path] = {DEVICE: self.state}
        bluez.objects[service] = {"org.bluez.GattService1": described}
        bluez.objects[self._characteristic] = {CHARACTERISTIC: notified}

    def notify(self, data):
        if self.is_notifying:
            self._bluez.change(self._characteristic, CHARACTERISTIC, Value=data)

    def drop_out(self):
        self.is_near = False
        self.set_connected(False)

    def set_connected(self, is_connected):
        self.is_notifying = False
        self._bluez.change(self.path, DEVICE, Connected=is_connected, ServicesResolved=is_connected)


class BlueZ:
    def __init__(self, address):
        adapter = {"Address": "00:00:00:00:00:01", "Powered": True, "Roles": ["central"]}
        self.objects = {ADAPTER: {"org.bluez.Adapter1": adapter}}
        self.straps = []
        self._address, self._is_scanning = address, False
        self._loop = asyncio.new_event_loop()
        self._ready, self._ending = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._loop.run_until_complete, args=[self._serve()])
        self._thread.start()
        assert self._ready.wait(20)

    def add_strap(self, address, name):
        """Before any client has listed the objects."""
        self.straps.append(Strap(self, address, name))
        return self.straps[-1]

    def change(self, path, interface, **values):
        self.objects[path][interface].update(values)
        body = [interface, variants(values), []]
        signal = Message.new_signal(
            path, "org.freedesktop.DBus.Properties", "PropertiesChanged", "sa{sv}as", body
        )
        self._loop.call_soon_threadsafe(self._bus.send, signal)

    def close(self):
        self._ending.set()
        self._thread.join()

    async def _serve(self):
        self._bus = await MessageBus(self._address).connect()
        self._bus.add_message_handler(self._answer)
        await self._bus.request_name("org.bluez")
        self._ready.set()
        while not self._ending.is_set():
            for strap in self.straps:
                # A strap stops advertising once it is connected.
                if self._is_scanning and strap.is_near and not strap.state["Connected"]:
                    self.change(strap.path, DEVICE, RSSI=-50)
            await asyncio.sleep(0.1)
        self._bus.disconnect()

    def _answer(self, call):
        if call.message_type is not MessageType.METHOD_CALL:
            return None
        strap = next((s for s in self.straps if call.path.startswith(s.path)), None)
        if call.member == "GetManagedObjects":
            objects = {
                path: {name: variants(values) for name, values in parts.items()}
                for path, parts in self.objects.items()
            }
            return Message.new_method_return(call, "a{oa{sa{sv}}}", [objects])
        if call.member in ("StartDiscovery", "StopDiscovery"):
            self._is_scanning = call.member == "StartDiscovery"
        elif call.member == "Connect" and not strap.is_near:
            return Message.new_error(call, "org.bluez.Error.Failed", "Page timeout")
        elif call.member in ("Connect", "Disconnect"):
            strap.set_connected(call.member == "Connect")
        elif call.member in ("StartNotify", "StopNotify"):
            strap.is_notifying = call.member == "StartNotify"
        elif call.member != "SetDiscoveryFilter":
            return None
        return Message.new_method_return(call)


@contextmanager
def private_bluez(folder, monkeypatch):
    """For as long as it lasts, this process and its children take it for the system's."""
    config = folder / "bus.conf"
    config.write_text(BUS_CONFIG.format(socket=folder / "bus"))
    command = ["dbus-daemon", "--nofork", "--print-address", f"--config-file={config}"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as daemon:
        try:
            address = daemon.stdout.readline().strip()
            assert address.startswith("unix:path=")
            monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", address)
            bluez = BlueZ(address)
            try:
                yield bluez
            finally:
                bluez.close()
        finally:
            daemon.terminate()
