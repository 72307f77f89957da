"""A network that is held to the threshold rule gives the rule's answers."""

import numpy as np
import pytest

from driver_vitals.core.errors import InputError
from driver_vitals.learning.runtime import Model, shipped_path
from driver_vitals.learning.spec import ModelSpec
from driver_vitals.learning.threshold_rule import choose_cut
from support.trends import small_model


def test_the_one_hour_model_says_yes_exactly_when_the_rule_does():
    model, random = Model(shipped_path("1h")), np.random.default_rng(0)
    for _ in range(60):
        rows = random.normal(random.uniform(55, 110), random.uniform(0, 15), (model.spec.rows, 1))
        rows[-12:] += random.normal(73, 3) - rows[-12:].mean()
        is_positive = model.posteriors(rows)[1] >= model.spec.threshold
        assert is_positive == (rows[-12:].mean() < 73)


def test_the_file_gives_the_held_networks_posteriors_and_says_no_at_the_cut(tmp_path):
    spec = ModelSpec(("a", "b"), ("no", "yes"), 60, window=4, rule_rows=2, rule_cut=72.0)
    network, windows = small_model(tmp_path / "held.onnx", spec)
    model = Model(tmp_path / "held.onnx")
    assert [*map(model.posteriors, windows)] == pytest.approx(network.posteriors(windows))
    assert model.posteriors(np.full((4, 2), 72.0))[1] < 0.5


def test_the_cut_does_not_follow_the_prevalence():
    ill, well = np.linspace(55, 80, 50), np.linspace(66, 110, 50)
    cuts = []
    for copies in (1, 9):
        level = np.concatenate([ill, np.tile(well, copies)])
        cuts.append(choose_cut(level, np.arange(len(level)) < 50, np.arange(len(level))))
    assert cuts[0] == pytest.approx(cuts[1])


@pytest.mark.parametrize("rule", [{"rule_rows": 5}, {"rule_rows": 1, "rule_cut": np.nan}])
def test_a_rule_that_cannot_be_applied_is_refused(rule):
    with pytest.raises(InputError, match="rule"):
        ModelSpec(("a",), ("no", "yes"), 60, window=4, **rule)
