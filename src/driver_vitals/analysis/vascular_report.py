"""The vascular panels: stiffness, time constant, posteriors and the Lissajous figure."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from driver_vitals.analysis.report import Line, Page, Panel, Plot, Points, clock
from driver_vitals.comparison.agreement import figure
from driver_vitals.core.signals import Floats
from driver_vitals.vascular.events import FitStatus, VascularBeat

_LOOPS_SHOWN = 5
_STATES = ("shock", "stable", "vasoconstricted", "vasodilated")
_RATIOS = ("stiffness", "viscosity", "pulse_pressure", "pleth")


def vascular_panels(beats: Sequence[VascularBeat]) -> list[Panel]:
    time_s = _values(beats, "time_s")

    def line(name: str, field: str, style: str = "line") -> Line:
        return Line(name, time_s, _values(beats, field), style)

    simulated = any(beat.simulated_model for beat in beats)
    ratios = [line(name.replace("_", " "), f"{name}_ratio") for name in _RATIOS]
    pressures = [line(name, f"{name}_mmhg") for name in ("systolic", "diastolic")]
    return [
        Panel("Measured arterial pressure", "mmHg", pressures),
        Panel(
            "Arterial stiffness",
            "mmHg per plethysmogram unit",
            [line("stiffness", "stiffness")],
            absent="No beat could be fitted.",
        ),
        Panel("Quality of the impedance fit", "R²", [line("R²", "r2")], (0.0, 1.05)),
        Panel("Vascular indices", "relative to the baseline", ratios),
        Panel(
            "Vascular state",
            "posterior" + ", from a model trained on simulated states" * simulated,
            [line(state, f"p_{state}") for state in _STATES],
            (-0.05, 1.05),
            "No state: the baseline is not complete, or no fit was good enough.",
        ),
        Panel("Shock index", "bpm per mmHg", [line("shock index", "shock_index")]),
        Panel("Windkessel time constant", "s", [line("time constant", "tau_s", "dots")]),
    ]


def add_lissajous_figure(page: Page, beats: Sequence[VascularBeat]) -> None:
    """Pressure against volume for a few beats spread over the record. Steeper is stiffer."""
    looped = [beat for beat in beats if len(beat.loop_pleth)]
    if not looped:
        return
    parts = np.array_split(np.arange(len(looped)), min(_LOOPS_SHOWN, len(looped)))
    r2 = np.nan_to_num(_values(looped, "r2"))
    best = (looped[part[r2[part].argmax()]] for part in parts)
    loops = [Points(clock(b.time_s), b.loop_pleth, b.loop_pressure_mmhg, "line") for b in best]
    title = "Lissajous figure of each stretch's best-fitted beat"
    page.plots([Plot(title, "plethysmogram", "pressure, mmHg", loops)])


def write_vascular_report(path: Path, name: str, beats: Sequence[VascularBeat]) -> None:
    """The page of `driver-vitals vascular`."""
    fitted = [beat for beat in beats if beat.status == FitStatus.FITTED]
    page = Page(name, "Arterial wall impedance and Windkessel time constant, beat by beat.")
    page.facts(
        {
            "Beats fitted": f"{len(fitted)} of {len(beats)}",
            "Median R²": figure(_median(fitted, "r2"), 3),
            "Median stiffness": figure(_median(fitted, "stiffness"), 2),
            "Median time constant, s": figure(_median(beats, "tau_s"), 3),
        }
    )
    page.timeline(beats[-1].time_s + 1 if beats else 1.0, vascular_panels(beats))
    add_lissajous_figure(page, beats)
    page.write(path)


def _values(beats: Sequence[VascularBeat], field: str) -> Floats:
    return np.array([getattr(beat, field) for beat in beats], dtype=float)


def _median(beats: Sequence[VascularBeat], field: str) -> float:
    values = _values(beats, field)
    return float(np.nanmedian(values)) if np.isfinite(values).any() else np.nan
