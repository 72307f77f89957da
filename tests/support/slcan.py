"""A virtual CAN bus that reaches across processes: two slcan adapters, joined by a thread."""

import os
import select
import threading
from contextlib import contextmanager, suppress

from support.serial_port import SerialPort


@contextmanager
def slcan_bus(folder, name="bus"):
    """The paths of its two ends. Like a real bus, it drops what nobody reads."""
    ports = [SerialPort(folder / f"{name}_{end}") for end in "ab"]
    for port in ports:
        port.plug()
        os.set_blocking(port._ends[0], False)
    first, second = (port._ends[0] for port in ports)
    other, done = {first: second, second: first}, threading.Event()

    def carry():
        while not done.is_set():
            for end in select.select(list(other), [], [], 0.1)[0]:
                with suppress(BlockingIOError):
                    os.write(other[end], os.read(end, 4096))

    thread = threading.Thread(target=carry, daemon=True)
    thread.start()
    try:
        yield [str(port.path) for port in ports]
    finally:
        done.set()
        thread.join()
        for port in ports:
            port.unplug()
