"""A pseudo-terminal that can be plugged in and out under one name."""

import os
import tty


class SerialPort:
    def __init__(self, path):
        self.path = path
        self._ends = ()

    def plug(self):
        self._ends = os.openpty()
        tty.setraw(self._ends[1])
        self.path.symlink_to(os.ttyname(self._ends[1]))

    def unplug(self):
        self.path.unlink(missing_ok=True)
        for end in self._ends:
            os.close(end)
        self._ends = ()

    def write(self, data):
        while data:
            data = data[os.write(self._ends[0], data) :]
