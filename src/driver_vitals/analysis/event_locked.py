"""Event-locked analysis, after section 3.2.3.3 of Kaneko and others (2019).

Heart rate and the breathing wave are standardised over the drive. Their mean and deviation during
each event are set against those from 9 s to 3 s before it.

Departures: before and during are compared in pairs, as they come from the same event; and no kind
is compared with all events, which contain it. The correlations are corrected as well.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import nan

import numpy as np

from driver_vitals.core.signals import Floats
from driver_vitals.recordings.timed_events import TimedEvents

BEFORE_S = (-9.0, -3.0)
MEASURES = ("heart rate mean", "heart rate SD", "breathing mean", "breathing SD")
ALL_KINDS = "all events"
EXPLAINED_SHARE = 0.8
_MIN_COVERAGE = 0.8  # of a window, by valid values
_MIN_TRIALS = 3


@dataclass(frozen=True)
class Trial:
    """One event. `before` and `during` follow MEASURES, in standard deviations of the drive."""

    time_s: float
    kind: str
    before: tuple[float, ...]
    during: tuple[float, ...]
    ratings: dict[str, float]  # standardised over the drive


@dataclass(frozen=True)
class Comparison:
    measure: str
    groups: str
    count: int
    difference: float
    corrected_p: float


@dataclass(frozen=True, eq=False)
class Components:
    names: list[str]
    loadings: Floats  # shape (component, rating)
    cumulative_share: Floats
    scores: Floats  # shape (trial, component); NaN for a trial that lacks a rating


def standardised(values: Floats) -> Floats:
    known = values[np.isfinite(values)]
    if len(known) < 2 or not known.std():
        return np.full(len(values), nan)
    return (values - known.mean()) / known.std()


def heart_rate_series(beats_s: Floats, intervals_s: Floats, step_s: float) -> Floats:
    """The beat-to-beat rate at every step from time 0. NaN where beats may have been missed."""
    if len(beats_s) < 2:
        return np.empty(0)
    middles_s = beats_s - np.nan_to_num(intervals_s) / 2
    return np.interp(np.arange(0, beats_s[-1], step_s), middles_s, 60 / intervals_s, nan, nan)


def measure_trials(
    events: TimedEvents, heart_rate: Floats, breathing: Floats, step_s: float
) -> list[Trial]:
    """Cut both series, which are sampled every `step_s` from time 0, at each event."""
    series = standardised(heart_rate), standardised(breathing)
    ratings = {name: standardised(values) for name, values in events.ratings.items()}

    def window(start_s: float, end_s: float) -> tuple[float, ...]:
        start, stop = round(start_s / step_s), round(end_s / step_s)
        parts = (values[max(start, 0) : max(stop, 0)] for values in series)
        return tuple(x for part in parts for x in _mean_and_deviation(part, stop - start))

    return [
        Trial(
            time_s,
            events.kinds[i],
            window(time_s + BEFORE_S[0], time_s + BEFORE_S[1]),
            window(time_s, time_s + events.duration_s[i]),
            {name: float(values[i]) for name, values in ratings.items()},
        )
        for i, time_s in enumerate(events.time_s.tolist())
    ]


def _mean_and_deviation(values: Floats, wanted: int) -> tuple[float, float]:
    values = values[np.isfinite(values)]
    if len(values) < max(2, _MIN_COVERAGE * wanted):
        return nan, nan
    return float(values.mean()), float(values.std(ddof=1))


def groups_of(trials: Sequence[Trial], measure: int) -> dict[str, Floats]:
    """The (before, during) pairs of all events and of each kind, where both were measured."""
    pairs = np.array([(trial.before[measure], trial.during[measure]) for trial in trials])
    kinds = np.array([trial.kind for trial in trials])
    known = np.isfinite(pairs).all(axis=1)
    groups = {kind: pairs[known & (kinds == kind)] for kind in sorted(set(kinds.tolist()))}
    return {ALL_KINDS: pairs[known], **groups} if len(groups) > 1 else groups


def compare(trials: Sequence[Trial], measure: int) -> list[Comparison]:
    """Paired and Welch t-tests, with Bonferroni's correction over those of one measure."""
    groups = {k: v for k, v in groups_of(trials, measure).items() if len(v) >= _MIN_TRIALS}
    tests: list[tuple[str, Floats, Floats, Callable[[Floats, Floats], float]]] = [
        (f"{kind}: during − before", pairs[:, 1], pairs[:, 0], _paired_p)
        for kind, pairs in groups.items()
    ]
    for one, other in combinations((kind for kind in groups if kind != ALL_KINDS), 2):
        tests += [
            (f"{phase}: {one} − {other}", groups[one][:, i], groups[other][:, i], _welch_p)
            for i, phase in enumerate(("before", "during"))
        ]
    return [
        Comparison(
            MEASURES[measure],
            name,
            len(a) if test is _paired_p else len(a) + len(b),
            float(a.mean() - b.mean()),
            _corrected(test(a, b), len(tests)),
        )
        for name, a, b, test in tests
    ]


def _paired_p(a: Floats, b: Floats) -> float:
    from scipy import stats

    return float(stats.ttest_rel(a, b).pvalue) if np.ptp(a - b) else nan


def _welch_p(a: Floats, b: Floats) -> float:
    from scipy import stats

    return float(stats.ttest_ind(a, b, equal_var=False).pvalue) if np.ptp(a) or np.ptp(b) else nan


def _corrected(p: float, tests: int) -> float:
    return float(np.minimum(1.0, p * tests))


def ratings_of(trials: Sequence[Trial]) -> dict[str, Floats]:
    """Each rating that varies, over all trials."""
    names = dict.fromkeys(name for trial in trials for name in trial.ratings)
    ratings = {name: np.array([t.ratings.get(name, nan) for t in trials]) for name in names}
    return {name: values for name, values in ratings.items() if np.isfinite(values).any()}


def principal_components(ratings: dict[str, Floats]) -> Components | None:
    """The fewest components that explain over 80 % of the ratings' variance."""
    if len(ratings) < 2:
        return None
    table = np.column_stack(list(ratings.values()))
    complete = table[np.isfinite(table).all(axis=1)]
    if len(complete) < _MIN_TRIALS or not np.ptp(complete, axis=0).any():
        return None
    centre = complete.mean(axis=0)
    _, sizes, loadings = np.linalg.svd(complete - centre, full_matrices=False)
    share = np.cumsum(sizes**2) / np.sum(sizes**2)
    kept = int(np.searchsorted(share, EXPLAINED_SHARE, "right")) + 1
    # A component's sign is arbitrary; let its largest loading be positive.
    loadings = np.array([row * np.sign(row[np.abs(row).argmax()]) for row in loadings[:kept]])
    return Components(list(ratings), loadings, share[:kept], (table - centre) @ loadings.T)


def correlate(trials: Sequence[Trial], scores: dict[str, Floats]) -> dict[str, Floats]:
    """For each score, Pearson's r and its corrected p with each measure: shape (measure, 2)."""
    during = np.array([trial.during for trial in trials]).T
    found = {name: np.array([_pearson(x, y) for y in during]) for name, x in scores.items()}
    tests = sum(int(np.isfinite(result[:, 1]).sum()) for result in found.values())
    for result in found.values():
        result[:, 1] = [_corrected(p, tests) for p in result[:, 1]]
    return found


def _pearson(x: Floats, y: Floats) -> tuple[float, float]:
    from scipy import stats

    known = np.isfinite(x) & np.isfinite(y)
    if known.sum() < _MIN_TRIALS or not (np.ptp(x[known]) and np.ptp(y[known])):
        return nan, nan
    r, p = stats.pearsonr(x[known], y[known])
    return float(r), float(p)
