"""Writes a simulated drive as the tables that `analyze` reads, with its truth beside them."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import astuple, fields
from pathlib import Path
from typing import IO

import numpy as np

from driver_vitals.controls.events import Controls
from driver_vitals.core.results import LIST_FILE, staged_results, starts_with
from driver_vitals.core.signals import SEAT_CHANNELS, SignalBlock
from driver_vitals.core.storage import atomic_write
from driver_vitals.recordings.text.tables import CsvWriter
from driver_vitals.simulation.driver import Simulated, TrueBeat

SEAT, BEATS, CONTROLS = "seat.csv", "beats.csv", "controls.csv"
WAVES, STRAP = "waves.csv", "strap.csv"
BEAT_COLUMNS = tuple(item.name for item in fields(TrueBeat))
CONTROL_COLUMNS = tuple(item.name for item in fields(Controls))
SAME_RUN_S = 60.0  # files of one run are finished within this of each other


@contextmanager
def drive_files(
    out: Path, pulse_channels: Sequence[str], wave_channels: Sequence[str], has_strap: bool
) -> Iterator[Callable[[Simulated], None]]:
    """Gives the function that writes each stretch. The files appear when the block ends well."""
    headers = {
        SEAT: ("time_s", *SEAT_CHANNELS, *pulse_channels),
        BEATS: BEAT_COLUMNS,
        CONTROLS: CONTROL_COLUMNS,
    }
    if wave_channels:
        headers[WAVES] = ("time_s", *wave_channels)
    if has_strap:
        headers[STRAP] = ("time_s", "rr_s", "contact")

    def write(simulated: Simulated) -> None:
        files[SEAT].write(_lines(simulated.seat, simulated.pulse_signal))
        for beat in simulated.beats:
            tables[BEATS].write(astuple(beat))
        files[CONTROLS].writelines(map(_control_line, simulated.controls))
        if wave_channels:
            files[WAVES].write(_lines(simulated.waves))
        for reading in simulated.strap:
            contact = int(reading.contact.name == "PRESENT")
            # A notification with no interval has a row too: it shows that the strap is alive.
            for interval_s in reading.intervals_s.tolist() or [np.nan]:
                tables[STRAP].write((reading.time_s, interval_s, contact))

    with ExitStack() as stack:
        stage = stack.enter_context(staged_results(out, headers, _is_unlisted, (WAVES, STRAP)))
        files: dict[str, IO[str]] = {
            name: stack.enter_context(atomic_write(stage / name)) for name in headers
        }
        tables = {name: CsvWriter(files[name], header) for name, header in headers.items()}
        yield write
    print(f"wrote {', '.join(headers)} in {out}")


def _is_unlisted(path: Path) -> bool:
    """Whether a file comes from a `simulate` that kept no list of its results."""
    beats = path.with_name(BEATS)
    return (
        path.name in (SEAT, BEATS, WAVES)
        and not path.with_name(LIST_FILE).exists()
        and starts_with(beats, ",".join(BEAT_COLUMNS))
        and abs(path.stat().st_mtime - beats.stat().st_mtime) < SAME_RUN_S
    )


def _control_line(sample: Controls) -> str:
    time_s, *values = (getattr(sample, name) for name in CONTROL_COLUMNS)
    return f"{time_s:.10g}," + ",".join(f"{value:.6g}" for value in values) + "\n"


def _lines(block: SignalBlock, beside: SignalBlock | None = None) -> str:
    """The rows as `CsvWriter` writes them, but formatted in one call, which is much quicker."""
    times_s = np.arange(block.first_sample, block.next_sample) / block.rate_hz
    rows = np.column_stack([times_s, block.samples, *([beside.samples] if beside else [])])
    layout = "%.10g" + ",%.6g" * (rows.shape[1] - 1) + "\n"
    return (layout * len(rows) % tuple(rows.ravel().tolist())).replace("nan", "")
