"""A pseudo-terminal that speaks the seat sensor's protocols, for bench tests of its driver."""

import os
import tty
from contextlib import suppress
from pathlib import Path

import numpy as np

from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import SignalBlock
from driver_vitals.sensor.protocols import encode_binary, encode_text

PROTOCOLS = ("text", "binary")
TERMINALS = Path("/dev/pts")


class VirtualPort:
    """`link` names the terminal, as udev names a device: it vanishes while unplugged."""

    def __init__(self, link: Path, protocol: str) -> None:
        self.link = link
        self.dropped_bytes = 0  # like a UART, the port does not wait for a slow reader
        self._binary = protocol == "binary"
        self._ends: tuple[int, int] | None = None
        if link.is_symlink() and not link.exists() and link.readlink().parent == TERMINALS:
            link.unlink()  # left by a run that was killed
        self._plug_in()

    def send(self, block: SignalBlock | None) -> None:
        """Write the block's samples. None, or a stretch of NaN, unplugs the port."""
        if block is None:
            self.close()
            return
        missing = np.isnan(block.samples[:, 0])
        starts = [0, *(np.flatnonzero(np.diff(missing)) + 1).tolist()]
        for start, samples in zip(starts, np.split(block.samples, starts[1:]), strict=True):
            if missing[start]:
                self.close()
            elif self._binary:
                self._write(encode_binary(block.first_sample + start, samples))
            else:
                self._write(encode_text(samples))

    def close(self) -> None:
        if self._ends is not None:
            self.link.unlink(missing_ok=True)
            for end in self._ends:
                os.close(end)
            self._ends = None

    def _plug_in(self) -> tuple[int, int]:
        ours, theirs = os.openpty()
        tty.setraw(theirs)
        os.set_blocking(ours, False)
        try:
            self.link.symlink_to(os.ttyname(theirs))
        except OSError as error:
            os.close(ours)
            os.close(theirs)
            raise InputError(f"{self.link}: cannot make a port there: {error.strerror}") from error
        self._ends = (ours, theirs)
        return self._ends

    def _write(self, data: bytes) -> None:
        ours, _ = self._ends or self._plug_in()
        with suppress(BlockingIOError):
            while data:
                data = data[os.write(ours, data) :]
        self.dropped_bytes += len(data)
