"""Installing compiles what `warm_up` calls. Whatever else a drive calls would stall it."""

import subprocess
import sys

DRIVES = """
import gc
import numba
import numpy as np
from driver_vitals.chain import Chain
from driver_vitals.commands.compile import warm_up
from driver_vitals.core.signals import SignalBlock
from driver_vitals.pressure.events import CuffReading
from driver_vitals.simulation.driver import DriverSettings, VirtualDriver

def in_use():
    return {
        f"{item.py_func.__module__}.{item.py_func.__name__}{signature}"
        for item in gc.get_objects()
        if issubclass(type(item), numba.core.dispatcher.Dispatcher)
        and item.py_func.__module__.startswith("driver_vitals")
        for signature in item.signatures
    }

def drive(channels, rate_hz, samples):
    chain, size = Chain(), round(rate_hz / 20)
    chain.calibrate(CuffReading(0.0, 120.0, 80.0))
    for first in range(0, len(samples), size):
        chain.process(SignalBlock(channels, rate_hz, first, np.array(samples[first:first + size])))

warm_up()
ready = in_use()
settings = DriverSettings(model="heart", scenario="restless_commute")
seat = VirtualDriver(settings).advance(200).seat
gappy = seat.samples[:40_000].copy()
gappy[20_000:21_000], gappy[30_000:] = np.nan, 0
beating = np.sin(np.pi * 1.2 * np.arange(10_000) / 250)[:, None] ** [200, 4, 4]
drive(seat.channels, seat.rate_hz, seat.samples)
drive(("lumbar",), 250.0, gappy[::4, :1])
drive(("left", "imu"), 2000.0, gappy[:, :2].repeat(2, axis=0))
drive(("ecg", "pleth", "abp"), 250.0, 80 + 40 * beating)
print(*sorted(in_use() - ready), sep="\\n")
"""


def test_a_drive_calls_no_kernel_that_installing_has_not_compiled():
    late = subprocess.check_output([sys.executable, "-c", DRIVES], text=True)
    assert not late.strip(), late
