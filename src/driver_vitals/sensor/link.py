"""A reader thread that outlives unplugging: serial ports, and `socket://host:port` for TCP."""

import errno
import threading
import time
from collections.abc import Callable
from typing import Any

import serial

RETRY_S = 0.5
READ_BYTES = 1 << 16
# A read this large means that the port's buffer is filling: read on without a pause.
BACKLOG_BYTES = 2048
# A TCP peer that loses power closes nothing, so silence ends the connection: soon if it had been
# sending, and later if it has not begun.
STALLED_S, MUTE_S = 4.0, 30.0

NETWORK_URLS = ("socket://", "rfc2217://")
_ADVICE = {
    errno.EACCES: "; join the group dialout (sudo usermod -aG dialout $USER) and log in again",
    errno.ENOENT: "; plugged-in devices are listed in /dev/serial/by-id",
    errno.EAGAIN: "; another program has it open",
    errno.EBUSY: "; another program has it open",
}


def open_port(name: str, baud: int) -> Any:
    # Exclusive, because two readers would each get half of the bytes.
    port: Any = serial.serial_for_url(name, baud, timeout=0, exclusive=True, do_not_open=True)
    # Opening a socket would drop what the server has sent at once.
    port.reset_input_buffer = lambda: None
    port.open()
    return port


class Link:
    """Opens `port`, reads it every `period_s`, and opens it again whenever it fails.

    The callbacks run in the reader thread. `on_open` comes before each connection's first data.
    """

    def __init__(
        self,
        port: str,
        on_open: Callable[[], None],
        on_data: Callable[[bytes], None],
        *,
        baud: int = 115200,
        period_s: float = 0.05,
        stalled_s: float | None = None,
    ) -> None:
        self.problem = f"opening {port}"  # empty while connected
        self.connections = 0
        self._port, self._baud, self._period_s = port, baud, period_s
        self._on_open, self._on_data = on_open, on_data
        self._stalled_s = stalled_s or STALLED_S
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="link", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        self._stopping.set()
        self._thread.join(timeout=2 * RETRY_S)  # a TCP connect may hang for longer

    def _run(self) -> None:
        try:
            while not self._stopping.is_set():
                self._connect_and_read()
                self._stopping.wait(RETRY_S)
        finally:
            self.problem = "the reader has stopped"

    def _connect_and_read(self) -> None:
        try:
            port = open_port(self._port, self._baud)
        except Exception as error:  # pyserial lets termios.error and ValueError through
            self.problem = f"cannot open {self._port}: {error}{_advice(error)}"
            return
        with port:
            self.problem = ""
            self.connections += 1
            self._on_open()
            data, deadline_s = b"", time.monotonic() + MUTE_S
            while not self._stopping.wait(0 if len(data) >= BACKLOG_BYTES else self._period_s):
                try:
                    data = port.read(READ_BYTES)
                except OSError as error:
                    self.problem = f"lost {self._port}: {error}"
                    return
                now_s = time.monotonic()
                self._on_data(data)
                if data:
                    deadline_s = now_s + self._stalled_s
                elif now_s > deadline_s and self._port.lower().startswith(NETWORK_URLS):
                    self.problem = f"lost {self._port}: it has fallen silent"
                    return


def _advice(error: Exception) -> str:
    return _ADVICE.get(getattr(error, "errno", None) or 0, "")
