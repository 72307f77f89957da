"""Plots of the tables under docs/validation, so that each figure stands in one place."""

import re
from io import StringIO

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from style import BLUE, COLOURS, DOCS, GREY, INK

SIZE_INCHES = (7.0, 2.7)


def table(page: str, *columns: str) -> pd.DataFrame:
    """The page's first table that has these columns, indexed by its first one."""
    text = (DOCS / "validation" / f"{page}.md").read_text()
    for lines in re.findall(r"(?:^\|.*\|\n)+", text, re.M):
        bare = re.sub(r"^\| *| *\|$", "", lines, flags=re.M)
        cells = pd.read_csv(StringIO(bare), sep=r" *\| *", engine="python", skiprows=[1], dtype=str)
        if set(columns) <= set(cells):
            return cells.set_index(cells.columns[0])
    raise SystemExit(f"docs/validation/{page}.md has no table with {', '.join(columns)}")


def number(cells: pd.Series) -> pd.Series:
    return cells.str.extract(r"(-?[\d.]+)")[0].astype(float)


def percent(cells: pd.Series) -> pd.Series:
    counts = cells.str.extract(r"(\d+) of (\d+)").astype(float)
    return 100 * counts[0] / counts[1]


def draw_hospital_alarms() -> Figure:
    rows = table("pulse_sources", "records", "all", "bare timer")
    figure = Figure(figsize=SIZE_INCHES)
    axes, places = figure.subplots(), np.arange(len(rows))
    for column, name, colour, shift in (
        ("all", "driver_vitals", BLUE, -0.2),
        ("bare timer", "a bare timer", GREY, 0.2),
    ):
        bars = axes.barh(places + shift, percent(rows[column]), 0.38, color=colour, label=name)
        axes.bar_label(bars, rows[column].str.extract(r"(\d+ of \d+)")[0], padding=3, size=8)
    axes.set_yticks(places, rows.index)
    axes.set(title="Hospital alarms (real)", xlabel="records with DANGER, %", xlim=(0, 108))
    axes.invert_yaxis()
    axes.legend(loc="lower right")
    return figure


def draw_forecast() -> Figure:
    methods = {"R-LLGMN": BLUE, "logistic regression": INK, "threshold rule": GREY}
    rows = table("forecast", "P", *methods)
    figure = Figure(figsize=SIZE_INCHES)
    axes = figure.subplots()
    for name, colour in methods.items():
        axes.plot(rows.index.astype(int), number(rows[name]), "o-", color=colour, label=name)
    axes.set(title="Forecast of low pressure (real ICU patients, split by patient)", ylim=(50, 100))
    axes.set(xlabel="minutes ahead", ylabel="accuracy, % (guessing: 50)")
    axes.legend(loc="lower center", ncols=3)
    return figure


def draw_stopping() -> Figure:
    ends = {"warning (s)": "monitoring", "braking (s)": "warning", "at rest (s)": "decelerating"}
    rows = table("stopping", "preset", "km/h", "in all (m)", *ends)
    rows = rows[(rows.preset == "truck") & (rows["km/h"] == "60")]
    figure = Figure(figsize=(SIZE_INCHES[0], 2.1))
    axes, start_s = figure.subplots(), 0.0
    for column, state in ends.items():
        end_s = number(rows[column])
        bars = axes.barh(rows.index, end_s - start_s, left=start_s, color=COLOURS[state])
        bars.set_label(state)
        start_s = end_s
    axes.bar_label(bars, rows["in all (m)"] + " m", padding=3)
    axes.set(title="A truck at 60 km/h (simulated)", xlabel="time since the collapse, s")
    axes.set_xlim(0, 1.12 * end_s.max())
    axes.invert_yaxis()
    figure.legend(loc="outside lower center", ncols=3)
    return figure


def draw_collapses_by_noise() -> Figure:
    rows = table("alerts", "signal to noise, dB")
    figure = Figure(figsize=SIZE_INCHES)
    axes = figure.subplots()
    for name in rows:
        style = "o--" if "1 channel" in name else "o-"
        colour = GREY if "simulator" in name else BLUE
        axes.plot(rows.index.astype(int), number(rows[name]), style, color=colour, label=name)
    axes.set(title="Fibrillation under a road (rendered from real)", ylim=(0, 104))
    axes.set(xlabel="pulse above the road, dB", ylabel="DANGER within 6 s, %")
    axes.legend(loc="lower right")
    return figure


PICTURES = {
    "collapses_by_noise": draw_collapses_by_noise,
    "hospital_alarms": draw_hospital_alarms,
    "forecast_by_horizon": draw_forecast,
    "stopping_times": draw_stopping,
}
