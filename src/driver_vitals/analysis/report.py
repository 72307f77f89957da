"""Builds one self-contained HTML page, with Plotly's own script inlined to draw it."""

import base64
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from html import escape
from importlib.resources import files
from math import isfinite
from pathlib import Path
from string import Template
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from driver_vitals.comparison.tables import Table
from driver_vitals.core.signals import Floats
from driver_vitals.core.storage import atomic_write

_MAX_TIMED_POINTS = 30_000  # of a line with times of its own; more are thinned evenly
_MAX_SCATTER_POINTS = 2_000
_LEVELS = 65_534  # values are stored in 16 bits, and the last level means missing
_BREAK_STEPS = 5.0  # a line is not drawn across a wait of this many usual steps


@dataclass(frozen=True, eq=False)
class Line:
    name: str
    time_s: Floats | float  # each value's time, or the even step between values from time 0
    values: Floats
    style: str = "line"  # or "dots", or "dashed"


@dataclass(frozen=True)
class Panel:
    title: str
    unit: str
    lines: Sequence[Line]
    limits: tuple[float, float] | None = None  # of the vertical axis; None follows the zoom
    absent: str = ""  # said in place of a panel without values; empty leaves the panel out


@dataclass(frozen=True)
class Span:
    """A stretch of one of the strips above the panels."""

    strip: str
    start_s: float
    end_s: float
    tone: str  # a key of TONES in report.js, such as an alert level
    text: str


@dataclass(frozen=True, eq=False)
class Points:
    name: str
    x: ArrayLike | Sequence[str]
    y: ArrayLike
    style: str = "dots"  # or "line", or "bars"
    spread: ArrayLike | None = None  # half the length of error bars


@dataclass(frozen=True)
class Plot:
    """A small figure with axes of its own."""

    title: str
    x_title: str
    y_title: str
    series: Sequence[Points]
    levels: Sequence[float] = ()  # dashed horizontal lines


class Page:
    """Parts appear in the order in which they are added. All text is shown as text."""

    def __init__(self, title: str, subtitle: str = "") -> None:
        self._title, self._subtitle = title, subtitle
        self._parts: list[str] = []
        self._data: dict[str, Any] = {"duration": 0.0, "spans": [], "panels": [], "plots": []}

    def heading(self, text: str) -> None:
        self._parts.append(f"<h2>{escape(text)}</h2>")

    def text(self, text: str) -> None:
        self._parts.append(f"<p>{escape(text)}</p>")

    def facts(self, facts: Mapping[str, str]) -> None:
        items = (f"<div><dt>{escape(k)}</dt><dd>{escape(v)}</dd></div>" for k, v in facts.items())
        self._parts.append(f"<dl>{''.join(items)}</dl>")

    def table(self, table: Table, times_s: Sequence[float] = ()) -> None:
        """A table. With `times_s`, a click on a row zooms the timeline to the row's time."""
        marks = [f' data-time="{t:.3f}" tabindex="0"' for t in times_s] or [""] * len(table.rows)
        header = "".join(f"<th>{escape(cell)}</th>" for cell in table.header)
        body = "".join(
            f"<tr{mark}>{''.join(f'<td>{escape(cell)}</td>' for cell in row)}</tr>"
            for mark, row in zip(marks, table.rows, strict=True)
        )
        self._parts.append(
            f'<h3>{escape(table.title)}</h3><div class="table"><table><thead><tr>{header}</tr>'
            f"</thead><tbody>{body}</tbody></table></div>"
        )

    def timeline(
        self, duration_s: float, panels: Sequence[Panel], spans: Sequence[Span] = ()
    ) -> None:
        """The page's panels on their one zoomable time axis."""
        self._data["duration"] = duration_s
        self._data["spans"] = [
            [span.strip, span.start_s, span.end_s, span.tone, _plain(span.text)] for span in spans
        ]
        panels_html = "".join(map(self._panel, panels))
        self._parts.append(Template(_asset("timeline.html")).substitute(panels=panels_html))

    def plots(self, plots: Sequence[Plot]) -> None:
        figures = (f'<div><h3>{escape(p.title)}</h3><div class="plot"></div></div>' for p in plots)
        self._parts.append(f'<div class="plots">{"".join(figures)}</div>')
        self._data["plots"] += [
            {
                "x": _plain(plot.x_title),
                "y": _plain(plot.y_title),
                "series": [_points(points) for points in plot.series],
                "levels": [level for level in plot.levels if isfinite(level)],
            }
            for plot in plots
        ]

    def write(self, path: Path) -> None:
        from plotly.offline import get_plotlyjs

        page = Template(_asset("report.html")).substitute(
            title=escape(self._title),
            subtitle=escape(self._subtitle),
            body="\n".join(self._parts),
            data=json.dumps(self._data, allow_nan=False).replace("<", "\\u003c"),
            style=_asset("report.css"),
            library=get_plotlyjs(),
            script=_asset("report.js"),
        )
        with atomic_write(path, "wb") as file:
            file.write(page.encode(errors="replace"))  # a file's name may be in no encoding

    def _panel(self, panel: Panel) -> str:
        title = f"<h3>{escape(panel.title)} <small>{escape(panel.unit)}</small></h3>"
        lines = [_line(line) for line in panel.lines if np.isfinite(line.values).any()]
        if not lines:
            return panel.absent and f'<div class="absent">{title}{escape(panel.absent)}</div>'
        self._data["panels"].append({"lines": lines, "limits": panel.limits})
        return f'<div class="panel">{title}<div class="lines"></div></div>'


def clock(time_s: float) -> str:
    """Time since the start as the page's axis shows it."""
    minutes, seconds = divmod(int(time_s), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:{minutes:02}:{seconds:02}" if hours else f"{minutes}:{seconds:02}"


def words(value: Enum) -> str:
    return value.name.lower().replace("_", " ")


def strip(name: str, marks: Sequence[tuple[float, str, str]], end_s: float) -> list[Span]:
    """Each mark's time, tone and text, lasting until the next mark. No tone leaves a blank."""
    ends_s = [time_s for time_s, _, _ in marks[1:]] + [end_s]
    return [
        Span(name, start_s, stop_s, tone, text)
        for (start_s, tone, text), stop_s in zip(marks, ends_s, strict=False)
        if tone and start_s <= end_s
    ]


def _asset(name: str) -> str:
    return (files(__package__) / "page" / name).read_text(encoding="utf-8")


def _plain(text: str) -> str:
    """Plotly reads a few HTML tags in its labels."""
    return escape(text, quote=False)


def _base64(values: np.ndarray, dtype: str) -> str:
    return base64.b64encode(values.astype(dtype).tobytes()).decode()


def _line(line: Line) -> dict[str, Any]:
    values = np.asarray(line.values, float)
    timing: dict[str, Any]
    if isinstance(line.time_s, float):
        timing = {"step": line.time_s}
    else:
        shown = slice(None, None, len(values) // _MAX_TIMED_POINTS + 1)
        time_s, values = line.time_s[shown], values[shown]
        steps_s = np.diff(time_s)
        if len(steps_s) and not time_s[0] < 0 and np.ptp(steps_s) == 0 and steps_s[0] > 0:
            timing = {"start": float(time_s[0]), "step": float(steps_s[0])}
        else:
            longest_s = _BREAK_STEPS * np.median(steps_s) if len(steps_s) else 0.0
            breaks = np.flatnonzero(steps_s > longest_s) + 1
            time_s = np.insert(time_s, breaks, time_s[breaks])
            values = np.insert(values, breaks, np.nan)
            timing = {"ms": _base64(np.rint(np.maximum(time_s, 0) * 1000), "<u4")}
    known = np.isfinite(values)
    low, high = (values[known].min(), values[known].max()) if known.any() else (0.0, 0.0)
    scale = float(high - low) / _LEVELS or 1.0
    levels = np.where(known, np.rint((values - low) / scale), _LEVELS + 1)
    coding = {"low": float(low), "scale": scale, "levels": _base64(levels, "<u2")}
    return {"name": _plain(line.name), "style": line.style, **timing, **coding}


def _points(points: Points) -> dict[str, Any]:
    def listed(values: Any) -> list[Any]:
        values = list(values)[:: len(values) // _MAX_SCATTER_POINTS + 1]
        return [
            _plain(v) if isinstance(v, str) else float(f"{v:.5g}") if isfinite(v) else None
            for v in values
        ]

    spread = None if points.spread is None else listed(points.spread)
    x, y = listed(points.x), listed(points.y)
    return {"name": _plain(points.name), "style": points.style, "x": x, "y": y, "spread": spread}
