"""The doctor's picture: each channel as it came, its pulse band with the beats, its spectrum."""

from pathlib import Path

import numpy as np
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.figure import Figure

from driver_vitals.core.errors import InputError
from driver_vitals.core.results import require_room, staged_results
from driver_vitals.sensor.doctor.channels import PULSE_BAND_HZ, Channel, spectrum

SHOWN_HZ = 200.0


def check_plot_path(path: Path) -> None:
    if path.suffix[1:].lower() not in FigureCanvasBase.get_supported_filetypes():
        raise InputError(f"--plot {path}: end the name with .png, .svg or .pdf")
    if not path.parent.is_dir():
        raise InputError(f"--plot {path}: the folder {path.parent} does not exist")
    require_room(path.parent, [path.name])


def save_plot(path: Path, channels: list[Channel], rate_hz: float) -> None:
    figure = Figure(figsize=(13, 0.8 + 2.2 * len(channels)), layout="constrained")
    rows = figure.subplots(len(channels), 3, squeeze=False, sharex="col", width_ratios=(2, 2, 1))
    for channel, (raw, band, spectral) in zip(channels, rows, strict=True):
        times_s = np.arange(len(channel.values)) / rate_hz
        raw.plot(times_s, channel.values, linewidth=0.5)
        raw.set_ylabel(channel.name)
        if len(channel.band):
            band.plot(times_s, channel.band, linewidth=0.5)
            heights = np.full(len(channel.beats_s), 1.1 * channel.band.max())
            band.plot(channel.beats_s, heights, "v", color="tab:red", markersize=4)
            hz, density = spectrum(channel.values, rate_hz)
            spectral.plot(hz[hz <= SHOWN_HZ], 10 * np.log10(density[hz <= SHOWN_HZ] + 1e-30))
            spectral.axvspan(*PULSE_BAND_HZ, color="tab:green", alpha=0.1)
    low_hz, high_hz = PULSE_BAND_HZ
    titles = ("as received", f"{low_hz:g} to {high_hz:g} Hz, with the beats found", "spectrum (dB)")
    for column, (title, unit) in enumerate(zip(titles, ("s", "s", "Hz"), strict=True)):
        rows[0, column].set_title(title)
        rows[-1, column].set_xlabel(unit)
    with staged_results(path.parent, [path.name]) as stage:
        figure.savefig(stage / path.name)
