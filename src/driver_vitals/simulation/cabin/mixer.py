"""Lays a scenario's sounds, movements and sensor faults over the seat signal."""

from collections import Counter
from collections.abc import Sequence
from math import ceil
from pathlib import Path

import numpy as np

from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import Floats
from driver_vitals.simulation.cabin.events import Heard, Recorded, Take
from driver_vitals.simulation.cabin.fault_events import SeatFault
from driver_vitals.simulation.cabin.levels import FADE_S, sample_times, switched
from driver_vitals.simulation.cabin.paths import through_paths
from driver_vitals.simulation.cabin.sound_files import LONGEST_SOUND_S, read_sound
from driver_vitals.simulation.seeds import random_for
from driver_vitals.simulation.timeline import Event

MOST_SOUNDS_AT_ONCE = 16  # each holds up to 15 MB


class Mixer:
    """Works block by block; the blocks' sizes do not matter."""

    def __init__(
        self, events: Sequence[Event], rate_hz: float, seed: int, pulse_rms: float
    ) -> None:
        _check_sounds([event for event in events if isinstance(event, Heard)])
        self._players: list[_Player] = []
        self._faults = []
        counts: Counter[str] = Counter()
        for event in events:
            # Named by kind and not by time, so that another onset plays the same song.
            kind = type(event).__name__
            counts[kind] += 1
            name = f"{kind} {counts[kind]}"
            if isinstance(event, Heard):
                self._players.append(_Player(event, rate_hz, seed, name, pulse_rms))
            elif isinstance(event, SeatFault):
                spoiler = event.spoiler(rate_hz, random_for(seed, name), pulse_rms)
                self._faults.append((event, spoiler))

    def mix(self, times_s: Floats, samples: Floats) -> None:
        """Change `samples` in place."""
        self._players = [player for player in self._players if player.end_s > times_s[0]]
        for player in self._players:
            player.add_to(times_s, samples)
        for fault, spoil in self._faults:
            span = slice(*times_s.searchsorted([fault.grip_s, fault.end_s]))
            if span.start < span.stop:
                samples[span, fault.columns] = spoil(times_s[span], samples[span, fault.columns])


def _check_sounds(events: Sequence[Heard]) -> None:
    """Refuse before the drive starts what would end it on the way."""
    ends_s = np.sort([event.at_s + event.heard_s for event in events])
    for started, at_s in enumerate(sorted(event.at_s for event in events), 1):
        if started - ends_s.searchsorted(at_s, "right") > MOST_SOUNDS_AT_ONCE:
            raise InputError(f"the scenario has over {MOST_SOUNDS_AT_ONCE} sounds at {at_s:g} s")
    for file in {event.file for event in events if isinstance(event, Recorded) and event.file}:
        read_sound(Path(file))


class _Player:
    """Plays a long sound as equal takes that fade into each other, so that memory is bounded."""

    def __init__(
        self, event: Heard, rate_hz: float, seed: int, name: str, pulse_rms: float
    ) -> None:
        self._event, self._rate_hz, self._seed, self._name = event, rate_hz, seed, name
        self._size = pulse_rms * 10 ** (event.level_db / 20)
        self._count = ceil(event.heard_s / LONGEST_SOUND_S)
        self._take_s = event.heard_s / self._count
        self._takes: dict[int, Floats] = {}
        self.end_s = event.at_s + event.heard_s

    def add_to(self, times_s: Floats, samples: Floats) -> None:
        first, last = (times_s[[0, -1]] - self._event.at_s - [FADE_S, 0]) // self._take_s
        numbers = range(max(int(first), 0), min(int(last) + 1, self._count))
        self._takes = {n: self._takes[n] if n in self._takes else self._make(n) for n in numbers}
        for number, take in self._takes.items():
            start = round((self._event.at_s + number * self._take_s) * self._rate_hz)
            indices = np.rint(times_s * self._rate_hz).astype(int) - start
            inside = (indices >= 0) & (indices < len(take))
            samples[inside] += take[indices[inside]]

    def _make(self, number: int) -> Floats:
        is_last = number == self._count - 1
        duration_s, rate_hz = self._take_s + (0 if is_last else FADE_S), self._rate_hz
        random = random_for(self._seed, self._name)
        sound = self._event.sound(Take(duration_s, rate_hz, random, number == 0, is_last))
        heard = through_paths(sound, rate_hz, random_for(self._seed, f"paths of {self._name}"))
        fades = np.sqrt(switched(sample_times(duration_s, rate_hz), 0, duration_s))
        return self._size * heard * fades[:, None]
