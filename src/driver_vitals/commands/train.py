"""`driver-vitals train`: rebuild a shipped model, or fit one to labelled tables."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from driver_vitals.core.errors import InputError
from driver_vitals.learning.export import export
from driver_vitals.learning.hypotension import (
    HOUR_AHEAD,
    LABELS_FILE,
    MINUTES_AHEAD,
    NO_CUFF,
    labelled_moments,
    patient_files,
    read_patient,
)
from driver_vitals.learning.mining import Samples, draw, splits
from driver_vitals.learning.runtime import MAX_MODEL_BYTES
from driver_vitals.learning.spec import FORMAT, ModelSpec
from driver_vitals.learning.tables import classes_of, read_labelled, to_label, usual_step_s
from driver_vitals.learning.training import Network, TrainingSettings, balanced_shares
from driver_vitals.recordings.names import to_key
from driver_vitals.recordings.options import add_read_arguments, read_options

_SUMMARIES = {
    "series": "fit your own labelled tables, one file a person",
    "4min": "rebuild the forecast from heart rate and three pressures",
    "1h": "rebuild the one-hour forecast from mean pressure",
    "cuffless": "rebuild the forecast from the rate and the size of the pulse",
    "vascular": "rebuild the four-state LLGMN from simulated states",
}
_RECIPES = {"4min": MINUTES_AHEAD, "1h": HOUR_AHEAD, "cuffless": NO_CUFF}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    kinds = parser.add_subparsers(dest="kind", required=True)
    for name, summary in _SUMMARIES.items():
        kind = kinds.add_parser(name, help=summary, description=summary)
        kind.add_argument("--out", type=Path, required=True, help="the ONNX file to write")
        if name == "series":
            _add_series_arguments(kind)
            _add_settings(kind, TrainingSettings(), ModelSpec.threshold)
            add_read_arguments(kind)
        elif name in _RECIPES:
            kind.add_argument("--data", type=Path, required=True, help="folder of trend files")
            kind.add_argument("--minutes", type=int, help="another horizon")
            _add_settings(kind, _RECIPES[name].settings, _RECIPES[name].spec.threshold)
        else:
            kind.add_argument("--seed", type=int, default=TrainingSettings.seed)


def run(arguments: argparse.Namespace) -> int:
    if arguments.out.suffix != ".onnx" or arguments.out.is_dir():
        raise InputError(f"--out {arguments.out}: name a file that ends in .onnx")
    if arguments.kind == "vascular":
        from driver_vitals.vascular.training import rebuild

        _require_ours(arguments.out)
        rebuild(arguments.out, TrainingSettings(seed=arguments.seed).seed)
    else:
        settings = TrainingSettings(**{x: getattr(arguments, x) for x in TrainingSettings.rules()})
        train = _train_series if arguments.kind == "series" else _train_recipe
        network = train(arguments, settings)
        _require_ours(arguments.out)
        export(network, arguments.out)
    print(f"wrote {arguments.out}")
    return 0


def _require_ours(out: Path) -> None:
    """A damaged model of ours may be replaced too, for rebuilding is its cure."""
    size = out.stat().st_size if out.is_file() else 0
    if size and not (size <= MAX_MODEL_BYTES and FORMAT.encode() in out.read_bytes()):
        raise InputError(
            f"--out {out}: not a model of driver-vitals, so it is not replaced; "
            "move it or choose another name"
        )


def _add_series_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    add = parser.add_argument_group("the model").add_argument
    add("--label", default="label", metavar="COLUMN", help="each row's class (default: label)")
    add("--classes", type=_classes, default=(), help="their order; of two, the event is second")
    add("--channels", dest="inputs", type=_channels, default=(), help="such as hr_bpm,rmssd_ms")
    add("--window", type=int, default=1, metavar="ROWS", help="steps of the recurrence (1)")
    add("--step", type=float, metavar="S", help="between rows (default: the files' own)")
    add("--horizon", type=float, default=0.0, metavar="S", help="forecast onsets this far ahead")
    add("--derivative", action="store_true", help="add each channel's slope")
    add("--means", type=_lengths, default=(), metavar="ROWS,…", help="add trailing means")
    add("--spreads", type=_lengths, default=(), metavar="ROWS,…", help="add trailing spreads")
    add("--folds", type=int, default=5, help="of the cross-validation by file; 0 for none (5)")


def _add_settings(
    parser: argparse.ArgumentParser, defaults: TrainingSettings, threshold: float
) -> None:
    add = parser.add_argument_group("training").add_argument
    add("--threshold", type=float, default=threshold, help=f"of a positive answer ({threshold:g})")
    for name, (_, rule) in defaults.rules().items():
        value = getattr(defaults, name)
        add(f"--{name}", type=type(value), default=value, help=f"{rule.description} ({value:g})")


def _classes(text: str) -> tuple[str, ...]:
    return tuple(map(to_label, text.split(",")))


def _channels(text: str) -> tuple[str, ...]:
    return tuple(map(to_key, text.split(",")))


def _lengths(text: str) -> tuple[int, ...]:
    try:
        return tuple(map(int, text.split(",")))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a list such as 12,60") from None


def _train_recipe(arguments: argparse.Namespace, settings: TrainingSettings) -> Network:
    recipe = _RECIPES[arguments.kind]
    spec = replace(recipe.spec, threshold=arguments.threshold)
    recipe = replace(recipe, spec=spec, settings=settings)
    if arguments.minutes is not None:
        if arguments.minutes < 1:
            raise InputError(f"--minutes must be at least 1, not {arguments.minutes}")
        recipe = recipe.with_horizon(arguments.minutes)
    files = patient_files(arguments.data)
    cohort, moments = [read_patient(path, spec.channels) for path in files], None
    if spec.rule_rows and recipe.spec.horizon_s == HOUR_AHEAD.spec.horizon_s:
        moments = labelled_moments(files[0].with_name(LABELS_FILE), spec, cohort)
    return recipe.train(cohort, moments)


def _train_series(arguments: argparse.Namespace, settings: TrainingSettings) -> Network:
    options, channels, tables = read_options(arguments), arguments.inputs, []
    filters = {name: getattr(arguments, name) for name in ("derivative", "means", "spreads")}
    timed = any([arguments.window > 1, arguments.step, arguments.horizon, *filters.values()])
    for path in arguments.files:
        tables.append(read_labelled(path, options, arguments.label, channels, timed))
        channels = tables[0].channels
    spec = ModelSpec(
        channels,
        arguments.classes or classes_of(tables),
        step_s=arguments.step or (usual_step_s(tables) if timed else 0.0),
        window=arguments.window,
        horizon_s=arguments.horizon,
        threshold=arguments.threshold,
        extra={"trained_on": "user data"},
        **filters,
    )
    samples = draw(spec, [table.series(spec) for table in tables], settings)
    _describe(spec, samples)
    network = samples.fit(spec, settings)
    if arguments.folds > 1:
        _cross_validate(spec, samples, settings, arguments.folds)
    return network


def _describe(spec: ModelSpec, samples: Samples) -> None:
    print(f"channels: {', '.join(spec.channels)}")
    if spec.step_s:
        print(f"step: {spec.step_s:g} s")
    for number, name in enumerate(spec.classes):
        role = " (the event)" if (number, len(spec.classes)) == (1, 2) else ""
        print(f"class {name}{role}: {np.count_nonzero(samples.labels == number)} samples")


def _cross_validate(
    spec: ModelSpec, samples: Samples, settings: TrainingSettings, folds: int
) -> None:
    answers = np.empty_like(samples.labels)
    for taught, tested in splits(samples.series, folds):
        if len(np.unique(samples.labels[taught])) < len(spec.classes):
            print("not cross-validated: that needs each class in several files", file=sys.stderr)
            return
        posteriors = samples[taught].fit(spec, settings).posteriors(samples.windows[tested])
        binary = len(spec.classes) == 2
        answers[tested] = posteriors[:, 1] >= spec.threshold if binary else posteriors.argmax(1)
    accuracy = balanced_shares(samples.labels) @ (answers == samples.labels)
    chance = 1 / len(spec.classes)
    print(f"balanced accuracy on unseen files: {accuracy:.1%} (chance: {chance:.1%})")
