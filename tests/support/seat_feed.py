"""A seat sensor that keeps talking on a pseudo-terminal while a test does things to it."""

import threading
import time
from contextlib import contextmanager, suppress

from driver_vitals.sensor.protocols import encode_binary
from driver_vitals.simulation.driver import DriverSettings, VirtualDriver

RATE_HZ = 1000
FRAME_SAMPLES = 50


def simulated_samples(duration_s, **settings):
    driver = VirtualDriver(DriverSettings(model="heart", rate_hz=RATE_HZ, **settings))
    return driver.advance(duration_s).seat.samples


class SeatFeed:
    def __init__(self, port, samples, speed=1.0, first_count=0):
        self.sent = 0  # samples; a test may move it
        self.spoil = bytes  # what the line does to each frame
        self.count = first_count
        self._port, self._samples = port, samples
        self._period_s = FRAME_SAMPLES / RATE_HZ / speed
        self._stopping = threading.Event()

    @contextmanager
    def running(self):
        thread = threading.Thread(target=self._talk, daemon=True)
        thread.start()
        try:
            yield self
        finally:
            self._stopping.set()
            thread.join(1)

    def _talk(self):
        due_s = time.monotonic()
        while self.sent < len(self._samples) and not self._stopping.is_set():
            frame = encode_binary(self.count, self._samples[self.sent :][:FRAME_SAMPLES])
            self.sent += FRAME_SAMPLES
            self.count += FRAME_SAMPLES
            with suppress(OSError, IndexError):  # unplugged
                self._port.write(self.spoil(frame))
            due_s += self._period_s
            time.sleep(max(due_s - time.monotonic(), 0))
