"""The threshold rule, and a network held to it.

The rule says yes when the recent mean of the last channel is under a cut. A network that is held to
it never leaves the rule's side of even odds. So it is right exactly when the rule is, on any data,
and all that it adds is how sure the answer is.
"""

import numpy as np

from driver_vitals.core.signals import Floats
from driver_vitals.learning.series import Flags, Indices

# Where the network disagrees, the log odds are this for each unit from the cut. That keeps the
# rule's order among such moments, near even odds.
LEAST_LOG_ODDS_PER_UNIT = 0.02
LEAST_LOG_ODDS = 1e-3  # at the cut itself, so that rounding cannot change the side
FOLDS = 5


def recent_mean(windows: Floats, rows: int) -> Floats:
    return windows[:, -rows:, -1].mean(axis=1)


def held(probability: Floats, level: Floats, cut: float) -> Floats:
    """The event's `probability`, over 0.5 where `level` is under `cut` and else under 0.5."""
    side = np.where(level < cut, 1.0, -1.0)
    least = 1 / (1 + np.exp(-LEAST_LOG_ODDS - LEAST_LOG_ODDS_PER_UNIT * np.abs(cut - level)))
    return 0.5 + side * np.maximum(side * (probability - 0.5), least - 0.5)


def choose_cut(level: Floats, truth: Flags, groups: Indices) -> float:
    """The median of the cuts that are best with one fold of the groups left out.

    Best is the highest mean of sensitivity and specificity. That is the accuracy averaged over all
    prevalences, so the cut assumes none. The median keeps one patient from deciding it.
    """
    parts = [groups % FOLDS != fold for fold in range(FOLDS)]
    parts = [part for part in parts if len(np.unique(truth[part])) == 2] or [groups == groups]
    return float(np.median([_best_cut(level[part], truth[part]) for part in parts]))


def _best_cut(level: Floats, truth: Flags) -> float:
    levels = np.unique(level)
    cuts = (levels + np.append(levels[1:], levels[-1])) / 2
    under = [np.searchsorted(np.sort(level[x]), cuts) / x.sum() for x in (truth, ~truth)]
    return float(cuts[np.argmax(under[0] - under[1])])
