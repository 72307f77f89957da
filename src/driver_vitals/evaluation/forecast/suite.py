"""The hypotension forecasts on the ICU records of the Challenge 2009 training set."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from driver_vitals.comparison.tables import Table
from driver_vitals.core.errors import InputError
from driver_vitals.evaluation.forecast.alarms import alarm_table, calibration_table, watch
from driver_vitals.evaluation.forecast.methods import (
    FOLDS,
    HELD,
    METHODS,
    NETWORK,
    RULE,
    Answers,
    Fitted,
    answer,
    fit_folds,
    held_at,
    interval,
    kaneko_network,
    network,
    recent_pressure_mmhg,
    rule,
    rule_at,
)
from driver_vitals.learning.hypotension import (
    HOUR_AHEAD,
    LABELS_FILE,
    MINUTES_AHEAD,
    NO_CUFF,
    Recipe,
    labelled_moments,
    patient_files,
    read_patient,
    without_cuff,
)
from driver_vitals.learning.mining import Samples, Series, draw
from driver_vitals.learning.relative import NO_STRENGTH
from driver_vitals.learning.series import Flags, windows_at

# The report's accuracy in percent, 1 to 10 minutes ahead: other patients, leave-one-event-out.
REPORT_ACCURACY = (97.1, 94.2, 95.7, 94.2, 91.3, 92.8, 91.3, 88.4, 85.5, 79.7)
_NEAR_MMHG = 70.0
_QUIET_ROWS = 60
_HISTORY_ROWS = (6, 12, 30, 60)
_QUICK_EVERY, _QUICK_SAMPLES = 4, 300
_REAL = "real ICU patients, split by patient"


@dataclass(frozen=True, eq=False)
class Trial:
    """One recipe and its baselines, cross-validated by patient."""

    recipe: Recipe
    cohort: Sequence[Series]
    samples: Samples
    models: dict[str, dict[int, Fitted]]

    @classmethod
    def of(cls, recipe: Recipe, cohort: Sequence[Series]) -> "Trial":
        samples = recipe.draw(cohort)
        models = {x: fit_folds(fit, recipe, samples, samples.series) for x, fit in METHODS.items()}
        return cls(recipe, cohort, samples, models)

    def held(self, moments: Samples) -> "Trial":
        """With the shipped method too. It and the rule take their cut from the others' moments."""
        networks = self.models[NETWORK]
        cuts = {x: self.recipe.cut(moments[moments.series % FOLDS != x]) for x in networks}
        rules = {fold: rule_at(cut) for fold, cut in cuts.items()}
        shipped = {fold: held_at(cut, networks[fold]) for fold, cut in cuts.items()}
        return replace(self, models={**self.models, RULE: rules, HELD: shipped})

    def answers(self, samples: Samples) -> dict[str, Answers]:
        return {name: answer(folds, samples, samples.series) for name, folds in self.models.items()}

    def at_full_lead(self) -> Samples:
        """The negatives, and of each episode only the window that is a whole horizon ahead."""
        return self.samples[self.samples.lead_rows >= self.recipe.spec.horizon_rows]

    def running_tables(self, title: str) -> list[Table]:
        watches = watch(self.recipe.spec, self.cohort, self.models)
        alarms = alarm_table(title, self.recipe.spec, watches)
        return [alarms, calibration_table(title, watches.get(HELD, watches[NETWORK]))]


def run_suite(data: Path, out: Path | None, quick: bool) -> list[Table]:
    files = patient_files(data)[:: _QUICK_EVERY if quick else 1]
    recipes = MINUTES_AHEAD, HOUR_AHEAD, NO_CUFF
    minutes, hour, no_cuff = (_smaller(x) if quick else x for x in recipes)
    cohort = [read_patient(path, minutes.spec.channels) for path in files]
    shipped = minutes.spec.horizon_rows
    leads = [shipped] if quick else range(1, len(REPORT_ACCURACY) + 1)
    trials = {lead: Trial.of(minutes.with_horizon(lead), cohort) for lead in leads}
    pressures = [replace(series, rows=series.rows[:, -1:]) for series in cohort]
    labels = files[0].with_name(LABELS_FILE)
    if (moments := labelled_moments(labels, hour.spec, pressures)) is None:
        raise InputError(f"{labels}: no forecast times of patients with and without an episode")
    hour_trial = Trial.of(hour, pressures).held(moments)
    return [
        _four_minute_table(trials[shipped]),
        _negatives_table(trials[shipped]),
        _lead_table(trials),
        *([] if quick else [_split_table(trials[shipped])]),
        *trials[shipped].running_tables("Four minutes"),
        _labelled_table(hour_trial.answers(moments)),
        _method_table("One hour: mined moments", hour_trial.answers(hour_trial.samples)),
        *hour_trial.running_tables("One hour"),
        _history_table(trials[shipped], hour_trial),
        *_cuffless_tables(no_cuff, cohort),
    ]


def _smaller(recipe: Recipe) -> Recipe:
    return replace(recipe, settings=replace(recipe.settings, samples=_QUICK_SAMPLES))


def _four_minute_table(trial: Trial) -> Table:
    plain = fit_folds(kaneko_network, trial.recipe, trial.samples, trial.samples.series)
    trial = replace(trial, models={**trial.models, f"{NETWORK}, the report's inputs": plain})
    samples = trial.at_full_lead()
    title = f"Four minutes ahead: {samples.labels.sum()} episodes against random moments"
    return _method_table(title, trial.answers(samples))


def _labelled_table(answers: dict[str, Answers]) -> Table:
    count = len(answers[NETWORK].truth)
    cut = {f"{NETWORK}, from the median score": answers[NETWORK].cut_at_median()}
    return _method_table(f"One hour: the {count} labelled moments", {**answers, **cut})


def _cuffless_tables(recipe: Recipe, cohort: Sequence[Series]) -> list[Table]:
    """The rule here is a weak pulse: the last channel is the strength."""
    trial = Trial.of(recipe, [without_cuff(series) for series in cohort])
    samples = draw(recipe.spec, trial.cohort, recipe.settings)
    models = {**trial.models, RULE: fit_folds(rule, recipe, samples, samples.series)}
    trial = replace(trial, samples=samples, models=models)
    samples = trial.at_full_lead()
    sizeless = replace(samples, windows=samples.windows * [1, 0] + [0, NO_STRENGTH])
    answers = trial.answers(samples)
    answers[f"{NETWORK}, given no strength"] = trial.answers(sizeless)[NETWORK]
    watches = watch(recipe.spec, trial.cohort, {NETWORK: models[NETWORK]})
    return [
        _method_table("No cuff, four minutes ahead", answers),
        alarm_table("No cuff", recipe.spec, watches),
    ]


def _method_table(title: str, answers: dict[str, Answers]) -> Table:
    header = ["method", "accuracy", "sensitivity", "specificity", "AUROC", "AUROC over the rule's"]
    rows = [[name, *_figures(found, answers[RULE])] for name, found in answers.items()]
    return Table(f"{title} ({_REAL}; 95 % intervals)", header, rows)


def _figures(found: Answers, plain: Answers) -> list[str]:
    low, high = 100 * interval(found, lambda chosen: found[chosen].accuracy)
    accuracy = f"{_percent(found.accuracy)} ({low:.0f} to {high:.0f})"
    gain = ""
    if found is not plain:
        low, high = interval(found, lambda chosen: found[chosen].auroc - plain[chosen].auroc)
        gain = f"{found.auroc - plain.auroc:+.3f} ({low:+.3f} to {high:+.3f})"
    rates = map(_percent, (found.sensitivity, found.specificity))
    return [accuracy, *rates, f"{found.auroc:.3f}", gain]


def _negatives_table(trial: Trial) -> Table:
    samples = trial.at_full_lead()
    positive = samples.labels == 1
    variants = {
        f"both classes under {_NEAR_MMHG:g} mmHg": recent_pressure_mmhg(samples.windows)
        < _NEAR_MMHG,
        "random moments": np.ones_like(positive),
        "no episode in the next hour": positive | (samples.lead_rows > _QUIET_ROWS),
        "patients with no episode, as in the report": positive | _never_ill(trial, samples),
    }
    answers = trial.answers(samples)
    rows = [
        [name, f"{(positive & kept).sum()} / {(~positive & kept).sum()}"]
        + [_both(found[kept]) for found in answers.values()]
        for name, kept in variants.items()
    ]
    title = f"Four minutes ahead, by choice of negatives: accuracy / AUROC ({_REAL})"
    return Table(title, ["negatives", "episodes / negatives", *answers], rows)


def _lead_table(trials: dict[int, Trial]) -> Table:
    rows = []
    for lead, trial in trials.items():
        samples = trial.at_full_lead()
        within = trial.answers(trial.samples)[NETWORK]
        figures = [*map(_both, (*trial.answers(samples).values(), within))]
        reported = f"{REPORT_ACCURACY[lead - 1]} %"
        rows.append([str(lead), str(samples.labels.sum()), *figures, reported])
    header = ["P", "episodes", *METHODS, f"{NETWORK}, 1 to P ahead", "the report, own data"]
    return Table(f"P minutes ahead: accuracy / AUROC ({_REAL})", header, rows)


def _split_table(trial: Trial) -> Table:
    """One window an episode and as many negatives, so that only the split differs."""
    samples, rows = trial.at_full_lead(), []
    episodes = np.flatnonzero(samples.labels == 1)
    pools = {"random moments": True, "patients with no episode": _never_ill(trial, samples)}
    for name, pool in pools.items():
        negatives = np.random.default_rng(0).permutation(
            np.flatnonzero(pool & (samples.labels == 0))
        )
        small = samples[np.concatenate([episodes, negatives[: len(episodes)]])]
        row = [name]
        # An episode and a negative leave together, which keeps the classes balanced.
        for groups in (small.series, np.arange(len(small.labels)) % len(episodes)):
            folds = int(groups.max()) + 1
            models = fit_folds(network, trial.recipe, small, groups, folds)
            row.append(_both(answer(models, small, groups, folds)))
        rows.append(row)
    title = f"Four minutes ahead, by split: accuracy / AUROC of the {NETWORK} (real ICU patients)"
    return Table(title, ["negatives", "leave one patient out", "leave one event out"], rows)


def _history_table(minutes: Trial, hour: Trial) -> Table:
    """As in a short file, or early in a drive."""
    rows = [
        ["four minutes", *_by_history(minutes, minutes.at_full_lead())],
        ["one hour", *_by_history(hour, hour.samples)],
    ]
    header = ["model", *(f"{count} minutes" for count in _HISTORY_ROWS)]
    return Table(f"By length of history: accuracy / AUROC ({_REAL})", header, rows)


def _by_history(trial: Trial, samples: Samples) -> Iterator[str]:
    for count in _HISTORY_ROWS:
        end = np.array([count - 1])
        windows = [windows_at(trial.recipe.spec, x[-count:], end) for x in samples.windows]
        short = replace(samples, windows=np.concatenate(windows))
        yield _both(answer(trial.models.get(HELD, trial.models[NETWORK]), short, short.series))


def _never_ill(trial: Trial, samples: Samples) -> Flags:
    return np.array([not (series.labels == 1).any() for series in trial.cohort])[samples.series]


def _both(found: Answers) -> str:
    return f"{_percent(found.accuracy)} / {found.auroc:.3f}"


def _percent(share: float) -> str:
    return f"{100 * share:.1f} %"
