"""A drive's results as data frames, for notebooks and scripts."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from io import StringIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

import pandas as pd

from driver_vitals.analysis.drive import SUMMARY_FORMAT, SUMMARY_VERSION, Job, analyze_drive
from driver_vitals.analysis.folders import result_folders
from driver_vitals.analysis.responses import RESPONSE_COLUMNS
from driver_vitals.analysis.source_table import SOURCE_COLUMNS
from driver_vitals.biosignals.extractor import ExtractorSettings
from driver_vitals.core.errors import InputError
from driver_vitals.core.storage import load_document
from driver_vitals.pressure.estimator import PressureSettings
from driver_vitals.recordings.options import ReadOptions
from driver_vitals.risk.settings import RiskSettings

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PathLike = str | os.PathLike[str]
_TEXT_COLUMNS = (
    *("pressure_status", "known_condition", "level", "cause", "condition", "evidence"),
    *("source", "state"),
)


@dataclass(frozen=True, eq=False)
class Drive:
    """The results of one drive. `analyze` and `read_results` make it.

    Every table has the columns of the file that `driver-vitals analyze` writes. `time_s` counts
    from the recording's start; an unknown number is NaN.

    Attributes
    ----------
    beats : DataFrame
        A row for each heartbeat, with its interval, quality and blood pressure.
    vitals : DataFrame
        A row a second, or one in 10 s for a list of beats: rates, variability, pressure, scores.
    alerts : DataFrame
        A row for each change of the alert's level or cause.
    responses : DataFrame
        A row for each change of the responder's state.
    sources : DataFrame
        A row for each change of a pulse source's state. Empty where the seat is alone.
    summary : dict
        The drive's figures, and under "notes" what was assumed about the file.

    Examples
    --------
    >>> drive = dv.analyze("drive/seat.csv")
    >>> drive.alerts.query("level == 'danger'").cause.tolist()
    ['pulse_lost']
    >>> drive.summary["beats"] == len(drive.beats)
    True
    """

    beats: pd.DataFrame = field(repr=False)
    vitals: pd.DataFrame = field(repr=False)
    alerts: pd.DataFrame = field(repr=False)
    responses: pd.DataFrame = field(repr=False)
    sources: pd.DataFrame = field(repr=False)
    summary: dict[str, Any]

    def plot(self, *columns: str) -> "Figure":
        """Draw the alert, the responder and the vitals over time, with Matplotlib.

        Parameters
        ----------
        *columns : str
            Columns of `vitals`, a panel for each. With none: heart rate, breathing, blood pressure,
            drowsiness and signal quality, as far as they were measured.

        Examples
        --------
        >>> figure = dv.analyze("drive/seat.csv").plot("hr_bpm", "rmssd_ms")
        >>> figure.savefig("drive.png")
        """
        from driver_vitals.analysis.drive_figure import drive_figure

        end_s = self.summary["duration_s"]
        return drive_figure(self.beats, self.vitals, self.alerts, self.responses, end_s, columns)


def analyze(
    recording: PathLike | pd.DataFrame,
    *,
    cuff: tuple[float, float] | None = None,
    controls: PathLike | pd.DataFrame | None = None,
    beside: PathLike | Sequence[PathLike] = (),
    reference: PathLike | Sequence[PathLike] = (),
    out: PathLike | None = None,
    reading: ReadOptions | None = None,
    extractor: ExtractorSettings | None = None,
    pressure: PressureSettings | None = None,
    risk: RiskSettings | None = None,
) -> Drive:
    """Run a recording through the monitor, as `driver-vitals analyze` does.

    Parameters
    ----------
    recording : path or DataFrame
        A signal, a list of beats or a bag. A data frame is read as a CSV file with its columns
        would be; a named index, or one of times, counts as a column.
    cuff : (systolic, diastolic), optional
        A cuff reading in mmHg at the start. Without one there is no blood pressure.
    controls : path or DataFrame, optional
        The steering and the pedals on the drive's clock: `time_s`, `steering_deg` and so on.
    beside : path or list of paths, optional
        Further pulse sources of the same drive, such as an ECG or a chest strap.
    reference : path or list of paths, optional
        True beats or trends. The agreement goes into the summary.
    out : path, optional
        Keep the tables and write report.html in `out/<name of the recording>/`.
    reading : ReadOptions, optional
        What the file leaves open, such as its rate.
    extractor, pressure, risk : settings, optional
        The stages' settings, such as the detector or your own rules.

    Raises
    ------
    InputError
        For bad input. It names the file, the place and the cause.

    Examples
    --------
    >>> drive = dv.analyze("drive/seat.csv", cuff=(120, 80), reference="drive/beats.csv")
    >>> print(drive.vitals.sbp_mmhg.median().round(-1))
    120.0
    """
    pressure = pressure or PressureSettings()
    if cuff is not None:
        if isinstance(cuff, str) or not hasattr(cuff, "__len__") or len(cuff) != 2:
            raise InputError(f"cuff must be (systolic, diastolic) in mmHg, not {cuff!r}")
        systolic, diastolic = map(float, cuff)
        pressure = replace(pressure, cuff_systolic_mmhg=systolic, cuff_diastolic_mmhg=diastolic)
    references, others = _each_absolute(reference), _each_absolute(beside)
    with TemporaryDirectory(prefix="driver_vitals_") as scratch:
        path = _as_file(recording, Path(scratch, "frame.csv"))
        table = None if controls is None else _as_file(controls, Path(scratch, "controls.csv"))
        also_read = [*references, *others, *filter(None, [table])]
        [folder] = result_folders([path], _absolute(out or Path(scratch, "out")), also_read)
        job = Job(
            path,
            folder,
            reading or ReadOptions(),
            extractor or ExtractorSettings(),
            pressure,
            risk or RiskSettings(),
            references,
            report=bool(out),
            controls=table,
            beside=others,
        )
        analyze_drive(job)
        return read_results(folder)


def read_results(folder: PathLike) -> Drive:
    """Open one drive's folder of results, which `analyze` or the command wrote.

    Parameters
    ----------
    folder : path
        The folder that holds summary.json and the tables.

    Examples
    --------
    >>> first = dv.analyze("drive/seat.csv", out="results")
    >>> dv.read_results("results/seat").beats.equals(first.beats)
    True
    """
    root = _absolute(folder)
    summary = load_document(root / "summary.json", SUMMARY_FORMAT, SUMMARY_VERSION)
    if summary is None:
        raise InputError(f"{root}: no summary.json; give the folder of one drive's results")
    del summary["format"], summary["format_version"]
    beats, vitals, alerts = (_table(root / f"{name}.csv") for name in ("beats", "vitals", "alerts"))
    responses = _table(root / "response.csv", RESPONSE_COLUMNS)  # release 0.1 wrote none
    sources = _table(root / "sources.csv", SOURCE_COLUMNS)
    return Drive(beats, vitals, alerts, responses, sources, summary)


def _absolute(path: PathLike) -> Path:
    return Path(os.path.abspath(os.path.expanduser(path)))


def _each_absolute(paths: PathLike | Sequence[PathLike]) -> tuple[Path, ...]:
    return tuple(map(_absolute, [paths] if isinstance(paths, str | os.PathLike) else paths))


def _as_file(recording: PathLike | pd.DataFrame, path: Path) -> Path:
    """A data frame is written to `path`, so that it meets the same reader and checks as a file."""
    if isinstance(recording, str | os.PathLike):
        return _absolute(recording)
    if not isinstance(recording, pd.DataFrame):
        raise InputError(f"give a path or a DataFrame, not {type(recording).__name__}")
    index = recording.index
    if isinstance(index, pd.TimedeltaIndex):
        recording = recording.set_axis(index.total_seconds().rename("time_s"))
    elif isinstance(index, pd.DatetimeIndex):
        recording = recording.rename_axis("time")
    name = recording.index.name
    recording.to_csv(path, index=name is not None and name not in recording.columns)
    return path


def _table(path: Path, if_absent: Sequence[str] = ()) -> pd.DataFrame:
    """With the same types whatever the rows hold, so that drives can be joined."""
    source = StringIO(",".join(if_absent)) if if_absent and not path.exists() else path
    try:
        table = pd.read_csv(source, dtype=dict.fromkeys(_TEXT_COLUMNS, str))
        texts = [name for name in table if name in _TEXT_COLUMNS]
        table = table.astype({name: float for name in table if name not in texts})
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: not a table of results: {error}") from error
    for name in texts:
        # The apostrophe only keeps a spreadsheet from reading a formula.
        table[name] = (
            table[name].fillna("").astype(str).str.replace(r"^'(?=[-+=@])", "", regex=True)
        )
    return table
