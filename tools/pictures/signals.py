"""The simulated drive of the tutorial, as the monitor saw it."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.signal import butter, sosfiltfilt
from style import BLUE, COLOURS, GREY, INK, text_colour

import driver_vitals as dv
from driver_vitals.cli import main
from driver_vitals.response.rehearsal import play_stop
from driver_vitals.response.settings import PolicySettings
from driver_vitals.response.vehicle import VehicleSettings

ONSET_S, DURATION_S, RATE_HZ = 60, 90, 1000
PULSE_BAND_HZ = (5, 40)


class Simulated(NamedTuple):
    seat: pd.DataFrame  # by time
    results: dv.Drive
    report: Path


def simulate(folder: Path) -> Simulated:
    scenario = f"--scenario ventricular_fibrillation --onset {ONSET_S} --duration {DURATION_S}"
    if status := main(["simulate", *scenario.split(), "--model", "heart", "--out", str(folder)]):
        raise SystemExit(status)
    results = dv.analyze(
        folder / "seat.csv",
        controls=folder / "controls.csv",
        cuff=(120, 80),
        reference=folder / "beats.csv",
        out=folder / "results",
    )
    seat = pd.read_csv(folder / "seat.csv", index_col="time_s")
    return Simulated(seat, results, folder / "results/seat/report.html")


def draw_collapse(drive: Simulated) -> Figure:
    span_s = (ONSET_S - 8.5, ONSET_S + 22)
    figure = Figure(figsize=(8.4, 3.0))
    signal, alert, responder, speed = axes = figure.subplots(
        4, sharex=True, height_ratios=(3.2, 0.8, 0.8, 1.8)
    )
    _draw_pulse(signal, drive, span_s)
    signal.set_title("A simulated driver's heart stops at 60 s")
    signal.axvline(ONSET_S, color=INK, linestyle=":", linewidth=1)
    _draw_strip(alert, drive.results.alerts.set_index("time_s").level, span_s)
    _draw_strip(responder, drive.results.responses.set_index("time_s").state, span_s)

    danger = dv.Alert(drive.results.summary["first_danger_s"], dv.Level.DANGER, dv.Cause.PULSE_LOST)
    stop = play_stop(danger, PolicySettings(), VehicleSettings())
    times_s, speeds_kmh = np.transpose([(t, 3.6 * state.speed_mps) for t, _, state in stop])
    speed.plot(span := np.linspace(*span_s, 400), np.interp(span, times_s, speeds_kmh), color=INK)
    speed.set(xlim=span_s, xlabel="time, s", yticks=(0, 60), ylim=(-6, 68))
    for row, label in zip(axes, ("seat signal", "alert", "responder", "km/h"), strict=True):
        row.set_ylabel(label, rotation=0, ha="right", va="center")
        if row is not speed:
            row.set(frame_on=False, yticks=[])
            row.tick_params(length=0)
    return figure


def draw_beats(drive: Simulated) -> Figure:
    span_s = (20.6, 28.6)
    figure = Figure(figsize=(8.4, 3.2))
    raw, pulse = figure.subplots(2, sharex=True)
    raw.plot(drive.seat.left.loc[slice(*span_s)], color=GREY, linewidth=0.8)
    raw.set(title="A simulated seat signal: heartbeats, slow breathing and the road", yticks=[])
    _draw_pulse(pulse, drive, span_s)
    title = "The same from {} to {} Hz, and the beats that were found".format(*PULSE_BAND_HZ)
    pulse.set(title=title, xlabel="time, s", xlim=span_s, yticks=[])
    return figure


def _draw_pulse(axes: Axes, drive: Simulated, span_s: tuple[float, float]) -> None:
    band = butter(2, PULSE_BAND_HZ, "bandpass", fs=RATE_HZ, output="sos")
    pulse = pd.Series(sosfiltfilt(band, drive.seat.left), drive.seat.index).loc[slice(*span_s)]
    axes.plot(pulse, color=BLUE, linewidth=0.6)
    beats_s = drive.results.beats.time_s
    marks = np.full(len(beats_s), 1.2 * pulse.max())
    axes.plot(beats_s, marks, "v", color=INK, markersize=4)


def _draw_strip(axes: Axes, changes: pd.Series, span_s: tuple[float, float]) -> None:
    changes = changes[changes != changes.shift()]
    edges_s = np.clip([*changes.index, np.inf], *span_s)
    for word, start_s, end_s in zip(changes, edges_s[:-1], edges_s[1:], strict=True):
        axes.axvspan(start_s, end_s, color=COLOURS[word], linewidth=0)
        if end_s - start_s > 0.35 * len(word):  # where the word fits
            middle_s = (start_s + end_s) / 2
            axes.text(middle_s, 0.45, word, ha="center", va="center", color=text_colour(word))
