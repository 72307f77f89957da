"""The networks learn from nobody who is held out, and the shipped ones fit today's traits."""

import pytest

from driver_vitals.biosignals.detectors.vibration.network import shipped_network
from driver_vitals.evaluation.cabin import records
from driver_vitals.evaluation.cabin.training import rhythms, silences


@pytest.mark.parametrize("pattern", ["people/patient_*", "people/[cs][ho][eu]*", "people/*eko*"])
def test_a_record_is_held_out_whichever_pattern_finds_it(data, pattern):
    aside = set(records.names(data, "people/*", held_out=True))
    assert set(records.names(data, pattern, held_out=True)) == aside & {
        *records.names(data, pattern)
    }
    assert not aside & {*records.names(data, pattern, held_out=False)}


@pytest.mark.parametrize(("name", "kind"), [("heart_likeness", rhythms), ("pulse_ended", silences)])
def test_the_shipped_networks_take_the_traits_that_training_gives(data, name, kind):
    found = [example for seed in range(8) for example in kind.examples(data, seed)]
    assert {tuple(traits) for traits, _ in found} == {shipped_network(name).features}
    assert {label for _, label in found} == {True, False}
