"""What the alert does when there is no emergency."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import SEAT_CHANNELS, Floats, SignalBlock
from driver_vitals.evaluation.alerts.drives import Drive, watch_signal
from driver_vitals.evaluation.rendering.rhythms import healthy_stretch
from driver_vitals.evaluation.rendering.road import ROADS, load_signal
from driver_vitals.evaluation.rendering.seat import REAL_SHAPES, SIMULATED, Rendering, render
from driver_vitals.risk.events import Level

DRIVE_S = 900.0
_SHAPES = (*REAL_SHAPES, SIMULATED)
_SPACING_S = 1200.0  # between the stretches' starts, so that they come from all times of day

HEADER = (
    "data",
    "records",
    "hours",
    "DANGER",
    "DANGER per 100 h",
    "CAUTION per hour",
    "time in CAUTION",
    "time unavailable",
    "alarms of a bare timer",
)


def row(name: str, drives: Iterable[Drive]) -> tuple[str, ...]:
    drives = list(drives)
    hours = sum(drive.hours for drive in drives)
    dangers = sum(drive.count(Level.DANGER) for drive in drives)
    return (
        name,
        str(len(drives)),
        f"{hours:.1f}",
        str(dangers),
        f"{100 * dangers / hours:.1f}",
        f"{sum(drive.count(Level.CAUTION) for drive in drives) / hours:.2f}",
        *(
            f"{sum(drive.seconds[level] for drive in drives) / 3600 / hours:.1%}"
            for level in (Level.CAUTION, Level.UNAVAILABLE)
        ),
        str(sum(len(drive.timer_spells_s) for drive in drives)),
    )


def recorded_signals(folder: Path) -> Iterator[SignalBlock]:
    if not (paths := sorted(path for path in folder.glob("*.csv") if len(path.suffixes) == 1)):
        raise InputError(f"{folder}: no recordings (*.csv)")
    for path in paths:
        samples, rate_hz = load_signal(path)
        yield SignalBlock(SEAT_CHANNELS[:1], rate_hz, 0, samples[:, None])


def rendered_drives(
    data: Path, rhythms: Sequence[Floats], snr_db: float, count: int
) -> Iterator[Drive]:
    """Drives that go through the rhythms, beat shapes and roads, on one channel and on three."""
    for index in range(count):
        rhythm = rhythms[index % len(rhythms)]
        start_s = rhythm[0] + index * _SPACING_S % (rhythm[-1] - rhythm[0] - 2 * DRIVE_S)
        how = Rendering(
            shape=_SHAPES[index % len(_SHAPES)],
            channels=3 if index // len(_SHAPES) % 2 else 1,
            snr_db=snr_db,
            road=ROADS[index % len(ROADS)],
            seed=index,
        )
        yield watch_signal(render(data, healthy_stretch(rhythm, start_s, DRIVE_S), DRIVE_S, how))
