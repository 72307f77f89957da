"""Real steering for a drive of any length, and made-up ways in which it ends."""

from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path

import numpy as np
from scipy import signal

from driver_vitals.controls.events import Controls
from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import Floats

RATE_HZ = 20
ASSUMED_MPS = 20.0  # for a log with no speed
SLOWEST_ENDING_MPS = 8.0
SENSOR_NOISE_DEG = 0.04
FIT_S = 15.0

Log = dict[str, Floats]
Ending = Callable[[float, Floats, np.random.Generator], Floats]


@cache
def read_logs(data: Path, held_out: bool) -> dict[str, Log]:
    """Every third log by name is held out."""
    paths = sorted((data / "controls").glob("*.csv"))
    if not paths:
        raise InputError(f"{data / 'controls'}: no logs of the controls")
    logs = {}
    for index, path in enumerate(paths):
        if (index % 3 == 2) == held_out:
            table = np.genfromtxt(path, delimiter=",", names=True)
            logs[path.stem] = {name: table[name] for name in table.dtype.names or ()}
    return logs


def is_by_hand(log: Log) -> bool:
    return not log["lane_keeping"].any()


def samples(log: Log) -> Iterator[Controls]:
    for row in zip(*(column.tolist() for column in log.values()), strict=True):
        yield Controls(**dict(zip(log, row, strict=True)))


def by_hand(logs: dict[str, Log], duration_s: float, random: np.random.Generator) -> Log:
    """Stretches of hand-driven logs, each shifted to begin where the last one ended."""
    pool = [log for log in logs.values() if is_by_hand(log)]
    lengths = np.array([len(log["time_s"]) for log in pool])
    count, angles, speeds = round(duration_s * RATE_HZ), [np.zeros(1)], [np.full(1, ASSUMED_MPS)]
    while sum(map(len, angles)) < count:
        log = pool[random.choice(len(pool), p=lengths / lengths.sum())]
        first = random.integers(max(len(log["time_s"]) - count, 1))
        angle = log["steering_deg"][first:]
        angles.append(angle - angle[0] + angles[-1][-1])
        speeds.append(log.get("speed_mps", np.full(first + len(angle), ASSUMED_MPS))[first:])
    return {
        "time_s": np.arange(count) / RATE_HZ,
        "steering_deg": np.concatenate(angles)[:count],
        "speed_mps": np.concatenate(speeds)[:count],
    }


def ended(log: Log, at_s: float, ending: str, random: np.random.Generator) -> Log:
    """The log with nobody driving from `at_s`, while the vehicle rolls on."""
    first = round(at_s * RATE_HZ)
    angle, speed = log["steering_deg"].copy(), log["speed_mps"].copy()
    since_s = log["time_s"][first:] - at_s
    angle[first:] = ENDINGS[ending](angle[first], since_s, random)
    angle[first:] += random.normal(0, SENSOR_NOISE_DEG, len(since_s))
    speed[first:] = max(speed[first], SLOWEST_ENDING_MPS)
    return log | {"steering_deg": angle, "speed_mps": speed}


def _still(angle: float, since_s: Floats, random: np.random.Generator) -> Floats:
    """Held where it was, or returning to the centre."""
    return np.asarray(angle * np.exp(-since_s / random.choice([1.5, np.inf])))


def _pulled(angle: float, since_s: Floats, random: np.random.Generator) -> Floats:
    pull_deg = random.choice([-1, 1]) * random.uniform(5, 40)
    return np.asarray(angle + pull_deg * np.minimum(since_s / random.uniform(0.5, 6), 1))


def _jerking(angle: float, since_s: Floats, random: np.random.Generator) -> Floats:
    low_hz = random.uniform(1, 3)
    band = signal.butter(2, [low_hz, 2.5 * low_hz], "band", fs=RATE_HZ, output="sos")
    jerks = signal.sosfilt(band, random.normal(size=len(since_s)))
    return np.asarray(angle + jerks / jerks.std() * random.uniform(2, 15) * (since_s < FIT_S))


def _twitching(angle: float, since_s: Floats, random: np.random.Generator) -> Floats:
    """Single tugs at random moments, about two a second, which the wheel springs back from."""
    tugs = (random.random(len(since_s)) < 2 / RATE_HZ) * random.normal(0, 15, len(since_s))
    return np.asarray(angle + signal.lfilter([1], [1, -0.75], tugs * (since_s < FIT_S)))


ENDINGS: dict[str, Ending] = {
    "still": _still,
    "pulled aside": _pulled,
    "jerking first": _jerking,
    "twitching first": _twitching,
}
