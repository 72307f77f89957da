"""The R-LLGMN and the baselines that it must beat, cross-validated on the same splits."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.stats import rankdata
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_curve
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from driver_vitals.core.signals import Floats
from driver_vitals.learning.hypotension import RULE_ROWS, Recipe
from driver_vitals.learning.inputs import filtered
from driver_vitals.learning.mining import Samples, splits
from driver_vitals.learning.series import Flags, Indices
from driver_vitals.learning.threshold_rule import held, recent_mean

FOLDS = 5
NETWORK, LOGISTIC, RULE = "R-LLGMN", "logistic regression", "threshold rule"
HELD = "R-LLGMN held to the rule, as shipped"
EVEN_ODDS = 0.5  # where methods are compared, whatever threshold a model is shipped with
_LOGISTIC_C = 0.05
_RESAMPLINGS = 300
_REPORT_SIGMA = 0.01


@dataclass(frozen=True)
class Fitted:
    score: Callable[[Floats], Floats]  # of windows; higher is likelier
    threshold: float


Method = Callable[[Recipe, Samples], Fitted]


def network(recipe: Recipe, samples: Samples) -> Fitted:
    """The network alone, even where its recipe holds it to the rule."""
    fitted = samples.fit(replace(recipe.spec, rule_rows=0), recipe.settings)
    return Fitted(lambda windows: fitted.posteriors(windows)[:, 1], EVEN_ODDS)


def kaneko_network(recipe: Recipe, samples: Samples) -> Fitted:
    """The report's inputs: twelve plain rows, normalised to σ = 0.01."""
    spec = replace(recipe.spec, window=RULE_ROWS, means=(), spreads=(), focus={})
    # The same penalty on the linear terms as the recipe's.
    penalty = recipe.settings.penalty * (_REPORT_SIGMA / recipe.settings.sigma) ** 2
    plain = Recipe(spec, replace(recipe.settings, sigma=_REPORT_SIGMA, penalty=penalty))
    fitted = network(plain, replace(samples, windows=samples.windows[:, -RULE_ROWS:]))
    return Fitted(lambda windows: fitted.score(windows[:, -RULE_ROWS:]), fitted.threshold)


def logistic(recipe: Recipe, samples: Samples) -> Fitted:
    """On the inputs that the network sees at its last step."""
    model = make_pipeline(
        StandardScaler(), LogisticRegression(C=_LOGISTIC_C, class_weight="balanced")
    )

    def inputs(windows: Floats) -> Floats:
        return filtered(recipe.spec, windows)[:, -1]

    model.fit(inputs(samples.windows), samples.labels)
    return Fitted(lambda windows: model.predict_proba(inputs(windows))[:, 1], EVEN_ODDS)


def rule(_: Recipe, samples: Samples) -> Fitted:
    """Low mean pressure over the last twelve minutes, cut where the training data say."""
    false, true, cuts = roc_curve(samples.labels, -recent_pressure_mmhg(samples.windows))
    return Fitted(lambda windows: -recent_pressure_mmhg(windows), cuts[np.argmax(true - false)])


def rule_at(cut_mmhg: float) -> Fitted:
    return Fitted(lambda windows: -recent_pressure_mmhg(windows), np.nextafter(-cut_mmhg, 0))


def held_at(cut_mmhg: float, fitted: Fitted) -> Fitted:
    return Fitted(lambda x: held(fitted.score(x), recent_pressure_mmhg(x), cut_mmhg), EVEN_ODDS)


METHODS: dict[str, Method] = {NETWORK: network, LOGISTIC: logistic, RULE: rule}


def recent_pressure_mmhg(windows: Floats) -> Floats:
    return recent_mean(windows, RULE_ROWS)


@dataclass(frozen=True, eq=False)
class Answers:
    """What a method said of samples that it was not fitted to."""

    truth: Flags
    scores: Floats
    positive: Flags
    patients: Indices

    def __getitem__(self, chosen: Flags | Indices) -> "Answers":
        return Answers(*(values[chosen] for values in vars(self).values()))

    def cut_at_median(self) -> "Answers":
        """Positive from the median score of the other folds, for classes of one size."""
        folds = self.patients % FOLDS
        cuts = [np.median(self.scores[folds != fold]) for fold in folds]
        return replace(self, positive=self.scores >= cuts)

    @property
    def sensitivity(self) -> float:
        return float(self.positive[self.truth].mean())

    @property
    def specificity(self) -> float:
        return float(1 - self.positive[~self.truth].mean())

    @property
    def accuracy(self) -> float:
        """On balanced classes."""
        return (self.sensitivity + self.specificity) / 2

    @property
    def auroc(self) -> float:
        """From the ranks; scikit-learn's checks would take most of the resampling's time."""
        ill, well = self.truth.sum(), (~self.truth).sum()
        return float((rankdata(self.scores)[self.truth].mean() - (ill + 1) / 2) / well)


def fit_folds(
    method: Method, recipe: Recipe, samples: Samples, groups: Indices, folds: int = FOLDS
) -> dict[int, Fitted]:
    """For each fold, a model that has seen none of the groups in it."""
    return {
        int(groups[tested][0] % folds): method(recipe, samples[taught])
        for taught, tested in splits(groups, folds)
    }


def answer(
    models: dict[int, Fitted], samples: Samples, groups: Indices, folds: int = FOLDS
) -> Answers:
    scores, thresholds = np.empty(len(groups)), np.empty(len(groups))
    for fold in np.unique(groups % folds):
        tested, model = groups % folds == fold, models[fold]
        scores[tested], thresholds[tested] = model.score(samples.windows[tested]), model.threshold
    return Answers(samples.labels == 1, scores, scores >= thresholds, samples.series)


def interval(answers: Answers, figure: Callable[[Indices], float]) -> Floats:
    """The 95 % interval of a figure of some of the answers, by resampling whole patients."""
    random = np.random.default_rng(0)
    patients = [np.flatnonzero(answers.patients == x) for x in np.unique(answers.patients)]
    figures = []
    for picks in random.integers(len(patients), size=(_RESAMPLINGS, len(patients))):
        chosen = np.concatenate([patients[pick] for pick in picks])
        if len(np.unique(answers.truth[chosen])) == 2:
            figures.append(figure(chosen))
    return np.percentile(figures, [2.5, 97.5])
