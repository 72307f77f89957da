"""A drive's tables as one Matplotlib figure."""

from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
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
_LEVELS = {"unavailable": "#b9c0ca", "normal": "#6fbf8e", "caution": "#f0b429", "danger": "#d92d20"}
_STATES = {
    "checking": "#e8710a",
    "warning": "#d92d20",
    "decelerating": "#8f1d3c",
    "holding": "#3a4150",
}


def drive_figure(
    beats: pd.DataFrame,
    vitals: pd.DataFrame,
    alerts: pd.DataFrame,
    responses: pd.DataFrame,
    end_s: float,
    columns: Sequence[str] = (),
) -> Figure:
    """Strips of the alert and the responder, over the usual panels or those of `columns`."""
    known = list(vitals.select_dtypes("number"))
    if unknown := [name for name in columns if name not in known]:
        raise InputError(f"cannot plot {unknown[0]!r}; the vitals are {', '.join(known)}")
    chosen: dict[str, tuple[str, ...]] = {name: (name,) for name in columns}
    panels = chosen or {
        label: names
        for label, names in _PANELS.items()
        if names[0] in vitals and vitals[names[0]].notna().any()
    }
    figure, grid = plt.subplots(
        2 + len(panels),
        sharex=True,
        squeeze=False,
        height_ratios=[0.2, 0.2] + [1] * len(panels),
        figsize=(10, 1.6 + 1.3 * len(panels)),
        layout="constrained",
    )
    alert, responder, *rows = axes = grid[:, 0]
    _draw_strip(alert, "alert", alerts.set_index("time_s").level, _LEVELS, end_s)
    _draw_strip(responder, "responder", responses.set_index("time_s").state, _STATES, end_s)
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
    figure.align_ylabels(rows)
    return figure


def _draw_strip(
    strip: Any, label: str, changes: pd.Series, colours: dict[str, str], end_s: float
) -> None:
    starts_s = changes.index.to_numpy(float)
    bars = np.column_stack([starts_s, np.diff(starts_s, append=end_s)])
    for word, colour in colours.items():
        if len(own := bars[(changes == word).to_numpy(bool)]):
            # The edge keeps a short danger visible in a long drive.
            strip.broken_barh(own, (0, 1), color=colour, linewidth=0.5, label=word)
    strip.set(yticks=[], ylim=(0, 1))
    strip.set_ylabel(label, rotation=0, ha="right", va="center")
    if strip.collections:
        strip.legend(loc="lower right", bbox_to_anchor=(1, 0.8), ncols=len(colours), frameon=False)
