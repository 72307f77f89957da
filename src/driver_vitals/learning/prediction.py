"""A forecast from the end of a trend table."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import Floats
from driver_vitals.learning.relative import CUFFLESS, USUAL_ROWS, cuffless_rows
from driver_vitals.learning.runtime import Model
from driver_vitals.learning.series import (
    MEAN_PRESSURE,
    VITALS,
    answerable,
    on_grid,
    own_step_s,
    plausible,
    require_columns,
    windows_at,
)
from driver_vitals.learning.spec import MAX_ROWS, ModelSpec
from driver_vitals.recordings.trends import TrendTable

_STALE_HORIZONS = 3  # a last reading older than this says nothing of the file's end
_COARSE = 1.5  # times a step: further apart than this, readings are not neighbours


@dataclass(frozen=True)
class Forecast:
    probability: float
    positive: bool
    notes: tuple[str, ...]  # what makes it less sure than the model's card says


def forecast(path: Path, table: TrendTable, model: Model) -> Forecast:
    """The model's answer at the table's last complete row."""
    spec = model.spec
    if len(spec.classes) != 2:
        raise InputError(f"{model.path}: {len(spec.classes)} classes, but a forecast has two")
    table, notes = _with_mean_pressure(table, spec)
    if spec.channels == CUFFLESS and not table.columns.keys() >= set(CUFFLESS):
        table, notes = _with_shares(path, table, spec)
    values = plausible(spec.channels, require_columns(path, table.columns, spec.channels))
    rows, age_s = _latest_rows(spec, table.time_s, values)
    if age_s > (limit_s := _oldest_rows(spec) * spec.step_s):
        place = f"its last {limit_s / 60:g} min" if limit_s else "its last row"
        raise InputError(f"{path}: no plausible reading of {', '.join(spec.channels)} in {place}")
    if age_s:
        notes.append(f"the forecast is from the last complete row, {age_s / 60:g} min from the end")
    if spec.step_s and _COARSE * spec.step_s < (own_s := own_step_s(table.time_s)) < np.inf:
        rows = _interpolated(rows, _COARSE * own_s / spec.step_s)
        notes.append(f"rows {own_s:g} s apart were interpolated to the model's {spec.step_s:g} s")
    if not answerable(spec, rows)[-1]:
        notes.append(f"under half of the last {spec.recent_rows} rows are complete")
    probability = float(model.posteriors(windows_at(spec, rows, np.array([len(rows) - 1]))[0])[1])
    return Forecast(probability, probability >= spec.threshold, tuple(notes))


def shipped_forecast(path: Path, table: TrendTable, load: Callable[[str], Model]) -> Forecast:
    """The four-minute model where the table can feed it, else the one-hour model."""
    try:
        return forecast(path, table, load("4min"))
    except InputError:
        load("4min")  # a damaged model is no reason to change models
    result = forecast(path, table, load("1h"))
    if any(np.isfinite(table.columns.get(name, np.nan)).any() for name in VITALS[:-1]):
        note = "the one-hour model was used, as the four-minute one needs all four vitals"
        return replace(result, notes=(note, *result.notes))
    return result


def _with_mean_pressure(table: TrendTable, spec: ModelSpec) -> tuple[TrendTable, list[str]]:
    """Where a table has only a cuff's two values, the mean lies a third of the way up."""
    columns = table.columns
    lacking = MEAN_PRESSURE in spec.channels and np.isnan(columns.get(MEAN_PRESSURE, np.nan)).all()
    if not (lacking and {"sbp_mmhg", "dbp_mmhg"} <= columns.keys()):
        return table, []
    mean_mmhg = (columns["sbp_mmhg"] + 2 * columns["dbp_mmhg"]) / 3
    note = f"{MEAN_PRESSURE} was estimated from the systolic and diastolic pressures"
    return replace(table, columns={**columns, MEAN_PRESSURE: mean_mmhg}), [note]


def _with_shares(path: Path, table: TrendTable, spec: ModelSpec) -> tuple[TrendTable, list[str]]:
    """The cuffless channels, from the heart rate and, where there is one, the pulse pressure."""
    require_columns(path, table.columns, VITALS[:1])
    unknown = np.full(len(table.time_s), np.nan)
    values = np.column_stack([table.columns.get(name, unknown) for name in VITALS])
    count = spec.rows + USUAL_ROWS + _oldest_rows(spec)
    rows = on_grid(table.time_s, plausible(VITALS, values), spec.step_s, count)
    kept = np.asarray(np.isfinite(rows).any(axis=1))
    kept[-1] = True
    size = rows[:, 1] - rows[:, 2]
    columns = dict(zip(CUFFLESS, cuffless_rows(rows[:, 0], size)[kept].T, strict=True))
    time_s = table.time_s[-1] - spec.step_s * np.arange(count)[::-1]
    notes = (
        [] if (size > 0).any() else ["with no pulse pressure, this is little better than chance"]
    )
    return replace(table, time_s=time_s[kept], columns=columns), notes


def _oldest_rows(spec: ModelSpec) -> int:
    return min(_STALE_HORIZONS * max(spec.horizon_rows, spec.window), MAX_ROWS)


def _latest_rows(spec: ModelSpec, time_s: Floats, values: Floats) -> tuple[Floats, float]:
    """The model's rows up to the last complete one, and how long before the end that lies."""
    if not spec.step_s:
        return values[-1:], 0.0 if np.isfinite(values[-1]).all() else np.inf
    rows = on_grid(time_s, values, spec.step_s, spec.rows + _oldest_rows(spec))
    complete = np.flatnonzero(np.isfinite(rows).all(axis=1))
    if not len(complete):
        return rows[:0], np.inf
    return rows[: complete[-1] + 1], float(len(rows) - 1 - complete[-1]) * spec.step_s


def _interpolated(rows: Floats, longest_rows: float) -> Floats:
    """Straight lines between readings that are at most `longest_rows` apart."""
    rows, places = rows.copy(), np.arange(len(rows))
    for column in rows.T:
        known = np.flatnonzero(np.isfinite(column))
        gap_rows = np.diff(known, prepend=-np.inf)[np.searchsorted(known, places)]
        between = gap_rows <= longest_rows
        column[between] = np.interp(places[between], known, column[known])
    return rows
