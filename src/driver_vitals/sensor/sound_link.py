"""A reader thread for a sound card, which outlives unplugging and a restart of the sound server."""

import threading
import time
from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np

from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import Floats
from driver_vitals.sensor.extras import import_extra
from driver_vitals.sensor.sound import SoundSettings

RETRY_S = 1.0
BLOCK_S = 0.05
BUFFER_S = 0.25  # the card may be left unread for this long
STALLED_S = 3.0


def sound_library() -> Any:
    try:
        return import_extra("sounddevice", "audio")
    except OSError as error:
        raise InputError(f"{error}: install the system's package libportaudio2") from error


def input_devices(library: Any) -> dict[int, str]:
    devices = enumerate(library.query_devices())
    return {index: device["name"] for index, device in devices if device["max_input_channels"]}


class SoundLink:
    """`on_open` gets the card's rate; `on_data` its frames, whether it overran, and their arrival.

    Both run in the reader thread.
    """

    def __init__(
        self,
        settings: SoundSettings,
        on_open: Callable[[float], None],
        on_data: Callable[[Floats, bool, float], None],
    ) -> None:
        self.problem = f"opening the sound card {settings.device}"  # empty while connected
        self.name = ""
        self.connections = 0
        self._library, self._settings = sound_library(), settings
        self._on_open, self._on_data = on_open, on_data
        self._arrived: deque[tuple[Floats, bool, float]] = deque()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="sound", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        self._stopping.set()
        self._thread.join(timeout=STALLED_S)

    def _run(self) -> None:
        library = self._library
        try:
            while not self._stopping.is_set():
                try:
                    self._connect_and_read()
                except (library.PortAudioError, ValueError) as error:
                    self.problem = f"cannot open the sound card {self._settings.device}: {error}"
                if not self._stopping.wait(RETRY_S):
                    self._list_again()
        finally:
            self.problem = "the reader has stopped"

    def _list_again(self) -> None:
        """PortAudio lists the devices only when it starts, and sounddevice has no public way."""
        for step in (self._library._terminate, self._library._initialize):
            try:
                step()
            except self._library.PortAudioError:
                continue  # the next attempt to open names the cause

    def _choose(self) -> int | None:
        wanted, devices = self._settings.device, input_devices(self._library)
        if devices and wanted in ("", "default") and not self.name:
            return None
        # Numbers and the default shift when a card is unplugged, perhaps to the cabin's microphone.
        wanted = self.name.partition(" (hw:")[0] or wanted
        found = [i for i, name in devices.items() if wanted in (name, str(i))]
        found = found or [
            i
            for i, name in devices.items()
            if wanted.lower() in name.lower() and not wanted.isdigit()
        ]
        if len(found) != 1:
            listed = "; ".join(f"{i} {name}" for i, name in devices.items()) or "none"
            raise ValueError(f"{'several inputs fit' if found else 'not found'} (inputs: {listed})")
        return found[0]

    def _connect_and_read(self) -> None:
        library, device = self._library, self._choose()
        card = library.query_devices(device, "input")
        rate_hz = self._settings.card_rate_hz or card["default_samplerate"]
        self._arrived.clear()
        with library.InputStream(
            samplerate=rate_hz,
            blocksize=round(BLOCK_S * rate_hz),
            device=device,
            channels=len(self._settings.inputs),
            dtype="float32",
            latency=BUFFER_S,
            callback=self._on_frames,
        ) as stream:
            self.problem, self.name = "", card["name"]
            self.connections += 1
            self._on_open(float(rate_hz))
            heard_s = time.monotonic()
            while not self._stopping.wait(BLOCK_S / 2):
                while self._arrived:
                    self._on_data(*self._arrived.popleft())
                    heard_s = time.monotonic()
                if not stream.active or time.monotonic() - heard_s > STALLED_S:
                    self.problem = f"lost the sound card {self.name}"
                    break
            stream.abort()

    def _on_frames(self, frames: Any, _count: int, _times: Any, status: Any) -> None:
        """Runs in PortAudio's thread, which must not wait."""
        self._arrived.append((np.array(frames), bool(status.input_overflow), time.monotonic()))
