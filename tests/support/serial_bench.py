"""A decoder on a simulated serial line, with a simulated clock."""

import numpy as np

from driver_vitals.sensor.decoder import SensorDecoder, SensorSettings

READ_S = 0.05


def pulse(duration_s, rate_hz, channels=2, seed=0, noise=2.0):
    """Converter counts of a 60 bpm pulse on a breathing wave."""
    times_s = np.arange(round(duration_s * rate_hz))[:, None] / rate_hz
    random = np.random.default_rng(seed)
    beats = np.exp(-20 * (times_s % 1)) * np.sin(2 * np.pi * 20 * (times_s % 1))
    breaths = np.sin(2 * np.pi * times_s / 4 + random.uniform(0, 7, channels))
    return np.round(2048 + 300 * beats + 200 * breaths + random.normal(0, noise, breaths.shape))


def lines_of(*columns):
    table = np.column_stack(columns).tolist()
    return [(",".join(f"{value:.12g}" for value in row) + "\r\n").encode() for row in table]


class Line:
    def __init__(self, **settings):
        self.decoder = SensorDecoder(SensorSettings(**settings))
        self.now_s, self.blocks = 0.0, []
        self.read(b"")

    def read(self, data):
        self.now_s += READ_S
        self.blocks += self.decoder.process(data, self.now_s)

    def play(self, pieces, per_s, lateness=lambda: 0.0):
        """Send so many `pieces` of bytes a second. Each read may miss the latest seconds."""
        start_s, sent = self.now_s, 0
        while sent < len(pieces):
            due = max(sent, int((self.now_s + READ_S - start_s - lateness()) * per_s + 1e-6))
            self.read(b"".join(pieces[sent:due]))
            sent = due
        return self

    def pause(self, duration_s):
        for _ in range(round(duration_s / READ_S)):
            self.read(b"")

    @property
    def problem(self):
        return self.decoder.problem(self.now_s)

    @property
    def stream(self):
        """The blocks since the last start of a stream."""
        pairs = enumerate(zip(self.blocks, self.blocks[1:], strict=False), 1)
        starts = [index for index, (earlier, later) in pairs if not later.continues(earlier)]
        return self.blocks[max(starts, default=0) :]

    @property
    def samples(self):
        return np.concatenate([block.samples for block in self.stream])

    @property
    def trusted_s(self):
        """How much of the stream's time holds samples that are not missing."""
        return sum(np.isfinite(b.samples[:, 0]).sum() / b.rate_hz for b in self.blocks)
