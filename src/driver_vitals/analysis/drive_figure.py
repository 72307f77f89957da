"""A drive's tables as one Matplotlib figure."""

from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.figure import Figure

from driver_vitals.core.errors import InputError

_PANELS = {
    "heart rate\nbpm": ("hr_bpm",),
    "breaths\na minute": ("breaths_per_min",),
    "pressure\nmmHg": ("sbp_mmhg", "dbp_mmhg"),
    "drowsiness": ("drowsiness",),
    "signal\nquality": ("quality",),
}
_SHARES = ("drowsiness", "quality", "risk")  # from 0 to 1
# As in report.html.
_TONES = {"unavailable": "#b9c0ca", "normal": "#6fbf8e", "caution": "#f0b429", "danger": "#d92d20"}


def drive_figure(
    beats: pd.DataFrame,
    vitals: pd.DataFrame,
    alerts: pd.DataFrame,
    end_s: float,
    columns: Sequence[str] = (),
) -> Figure:
    """A strip of the alert's level, over a panel for each of `columns` or the usual ones."""
    known = list(vitals.select_dtypes("number"))
    if unknown := [name for name in columns if name not in known]:
        raise InputError(f"cannot plot {unknown[0]!r}; the vitals are {', '.join(known)}")
    panels = {name: (name,) for name in columns} or {
        label: names
        for label, names in _PANELS.items()
        if names[0] in vitals and vitals[names[0]].notna().any()
    }
    figure, grid = plt.subplots(
        1 + len(panels),
        sharex=True,
        squeeze=False,
        height_ratios=[0.2] + [1] * len(panels),
        figsize=(10, 1.2 + 1.3 * len(panels)),
        layout="constrained",
    )
    strip, *rows = axes = grid[:, 0]
    _draw_alerts(strip, alerts, end_s)
    for row, (label, names) in zip(rows, panels.items(), strict=True):
        if "hr_bpm" in names:
            row.plot(beats.time_s, 60 / beats.interval_s, ".", color="0.7", markersize=3)
        for name in names:
            row.plot(vitals.time_s, vitals[name], linewidth=1.2, label=name)
        if names[0] in _SHARES:
            row.set_ylim(-0.05, 1.05)
        row.set_ylabel(label)
        row.grid(alpha=0.3)
    axes[-1].set(xlabel="time, s", xlim=(0, end_s or None))
    figure.align_ylabels()
    return figure


def _draw_alerts(strip: Any, alerts: pd.DataFrame, end_s: float) -> None:
    spans = alerts.assign(length_s=alerts.time_s.shift(-1, fill_value=end_s) - alerts.time_s)
    for level, colour in _TONES.items():
        if len(own := spans[spans.level == level]):
            # The edge keeps a short danger visible in a long drive.
            bars = own[["time_s", "length_s"]].to_numpy()
            strip.broken_barh(bars, (0, 1), color=colour, linewidth=0.5, label=level)
    strip.set(yticks=[], ylim=(0, 1), ylabel="alert")
    if len(alerts):
        strip.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=len(_TONES), frameon=False)
