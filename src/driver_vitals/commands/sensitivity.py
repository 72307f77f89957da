"""`driver-vitals sensitivity`: how each parameter moves the beat interval and the pressure."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from tqdm import tqdm

from driver_vitals.core.errors import InputError
from driver_vitals.core.results import staged_results, starts_with
from driver_vitals.core.storage import atomic_write
from driver_vitals.recordings.text.tables import write_csv
from driver_vitals.simulation.driver import MODEL_HELP, MODELS, DriverSettings
from driver_vitals.simulation.scenario import load_physiology
from driver_vitals.simulation.sensitivity import Effect, Outcome, Study

_TABLE, _PLOT = "sensitivity.csv", "sensitivity.png"
PERCENT_LIMITS = (0.1, 90.0)
DURATION_LIMITS_S = (20.0, 3600.0)
PANELS = (
    ("beat interval, ms", 1000),
    ("radial systolic, mmHg", 1),
    ("radial diastolic, mmHg", 1),
)
LOWERED_COLOUR, RAISED_COLOUR = "#0072b2", "#d55e00"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--out", type=Path, required=True, metavar="DIR", help="for the table and the plot")
    add("--parameter", action="append", default=[], help="such as k1; repeatable; default: all")
    add("--percent", type=float, default=10.0, help="by which each is lowered and raised")
    add("--driver", default=DriverSettings.physiology, help="a shipped driver, or a YAML file")
    add("--seed", type=int, default=0, help="which driver of a population")
    add("--model", choices=MODELS, default=Study.model, help=MODEL_HELP)
    add("--duration", type=float, default=Study.duration_s, metavar="S", help="of each drive")


def run(arguments: argparse.Namespace) -> int:
    for flag, (low, high) in (("percent", PERCENT_LIMITS), ("duration", DURATION_LIMITS_S)):
        if not low <= (value := getattr(arguments, flag)) <= high:
            raise InputError(f"--{flag} must be {low:g} to {high:g}, not {value:g}")
    driver = load_physiology(arguments.driver, DriverSettings(seed=arguments.seed).seed)
    study = Study(driver, arguments.model, arguments.duration)
    names = study.parameters(arguments.parameter)
    with staged_results(arguments.out, (_TABLE, _PLOT), _is_unlisted_result) as stage:
        _write_study(study, names, arguments.percent, stage)
    print(f"wrote {_TABLE}, {_PLOT} in {arguments.out}")
    return 0


def _is_unlisted_result(path: Path) -> bool:
    """Version 0.1.0 kept no list of what it wrote."""
    return starts_with(path.with_name(_TABLE), f"parameter,percent,value,{Outcome._fields[0]},")


def _write_study(study: Study, names: Sequence[str], percent: float, folder: Path) -> None:
    pairs = [
        (study.effect(name, -percent), study.effect(name, percent))
        for name in tqdm(names, unit="parameter", disable=None, leave=False)
    ]
    pairs.sort(key=_weight, reverse=True)
    effects = [effect for pair in pairs for effect in pair]
    for effect in effects:
        if effect.problem:
            print(f"{effect.parameter} {effect.percent:+g} %: {effect.problem}", file=sys.stderr)
    changes = (f"change_{name}" for name in Outcome._fields)
    write_csv(
        folder / _TABLE,
        ("parameter", "percent", "value", *Outcome._fields, *changes, "problem"),
        ((x.parameter, x.percent, x.value, *x.outcome, *x.change, x.problem) for x in effects),
    )
    _plot(pairs, folder / _PLOT)


def _weight(pair: Sequence[Effect]) -> float:
    """The largest relative change; a failed run counts as the largest of all."""
    shares = np.abs([np.divide(effect.change, effect.baseline) for effect in pair])
    return float(np.nan_to_num(shares, nan=np.inf).max())


def _plot(pairs: Sequence[Sequence[Effect]], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 1.5 + 0.2 * len(pairs)), layout="constrained")
    panels = figure.subplots(1, len(PANELS), sharey=True)
    rows = np.arange(len(pairs))
    for column, (axes, (label, scale)) in enumerate(zip(panels, PANELS, strict=True)):
        for side, colour in enumerate((LOWERED_COLOUR, RAISED_COLOUR)):
            changes = [scale * pair[side].change[column] for pair in pairs]
            legend = f"{pairs[0][side].percent:+g} %"
            axes.barh(rows + 0.4 * side - 0.2, changes, 0.4, color=colour, label=legend)
        axes.axvline(0, color="black", linewidth=0.6)
        axes.set_xlabel(f"change of {label}")
        axes.grid(alpha=0.2)
    panels[0].set_yticks(rows, [pair[0].parameter for pair in pairs], fontsize=8)
    panels[0].set_ylim(len(pairs) - 0.5, -0.5)
    panels[-1].legend(loc="lower right")
    figure.suptitle("Sensitivity of the virtual driver (simulated)")
    with atomic_write(path, "wb") as file:
        figure.savefig(file, format="png", dpi=110)
