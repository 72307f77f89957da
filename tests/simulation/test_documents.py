"""Scenario, driver and anatomy files as users write them."""

import re
from dataclasses import replace

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from driver_vitals.core.errors import InputError
from driver_vitals.simulation.arteries.anatomy import load_anatomy
from driver_vitals.simulation.documents import LARGEST_FILE_BYTES
from driver_vitals.simulation.driver import DriverSettings, VirtualDriver
from driver_vitals.simulation.parameters import Physiology
from driver_vitals.simulation.scenario import load_physiology, load_scenario
from driver_vitals.simulation.timeline import Cough, VentricularTachycardia

STORY = """\
description: a cough, then a racing heart
onset_s: 50
duration_s: 90
road:
  snr_db: 6
events:
  - kind: ventricular_tachycardia
    after_onset_s: 2
    rate_factor: 2.5
  - {kind: cough, at_s: 20}
"""
FORK = """\
baroreceptors: aorta
abdomen: belly
wrist: arm
arteries:
  - {number: 1, name: aorta, length_cm: 40, inlet_radius_cm: 1.5, outlet_radius_cm: 1.2}
  - {number: 2, name: arm, length_cm: 50, inlet_radius_cm: 0.6, outlet_radius_cm: 0.3, parent: 1}
  - {number: 3, name: belly, length_cm: 30, inlet_radius_cm: 1, outlet_radius_cm: 0.9, parent: 1}
"""


def test_a_scenario_gives_its_events_in_order(write):
    scenario = load_scenario(write(STORY))
    assert scenario.events == (Cough(20), VentricularTachycardia(52, rate_factor=2.5))
    assert (scenario.duration_s, scenario.road.snr_db) == (90, 6)


def test_another_onset_moves_what_hangs_on_it_and_the_end(write):
    scenario = load_scenario(write(STORY), onset_s=100)
    assert [event.at_s for event in scenario.events] == [20, 102]
    assert scenario.duration_s == 140


def test_without_a_duration_the_drive_outlasts_its_last_event(write):
    assert load_scenario(write("onset_s: 200\nevents: [{kind: unplug}]")).duration_s > 220


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (STORY.replace("\n", "\r\n"), "utf-8-sig"),
        (STORY, "utf-16"),
        ("# 咳のあとに心室頻拍\n" + STORY, "cp932"),
        ("# Zoë's drive\n" + STORY, "cp1252"),
        (STORY.replace("  ", "\t"), "utf-8"),
        (STORY.replace(": ", ":\u00a0").replace("  ", "\u3000"), "utf-8"),
        (re.sub(r"([\d.]+)", r'"\1"', "format_version: 1\n" + STORY), "utf-8"),
        (STORY.replace("kind: cough", "kind: Cough").replace("90", "９０"), "utf-8"),
        (STORY.replace("a cough, then a racing heart", ""), "utf-8"),
    ],
)
def test_ordinary_variations_read_as_the_clean_file(write, text, encoding):
    assert load_scenario(write(text, "odd.yaml", encoding)) == load_scenario(write(STORY))


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("kind: cough", "kind: couhg", "line 10: unknown kind 'couhg'; did you mean 'cough'"),
        ("kind: cough, ", "", "line 10: an event needs a kind"),
        ("snr_db", "snr", "line 5: unknown key 'snr'; did you mean 'snr_db'"),
        ("2.5", "fast", "line 9: rate_factor must be a finite number"),
        ("2.5", ".nan", "line 9: rate_factor must be a finite number"),
        ("2.5", "25", "line 9: rate_factor must be at most 5"),
        ("2.5", "", "line 9: rate_factor has no value"),
        ("2.5", "[2, 3]", "line 9: rate_factor must be one value"),
        ("rate_factor", "at_s", "line 8: give at_s or after_onset_s, not both"),
        ("90", "45", "line 3: duration_s (45) must be after onset_s (50)"),
        ("duration_s", "onset_s", "line 3: not valid YAML: found duplicate key"),
        ("onset_s: 50", "format_version: 2", "line 2: format version 2; this release reads 1"),
        ("snr_db: 6", "recording: bus.csv", "names"),
        (STORY, "", "expected lines"),
        ("a cough", "#" * LARGEST_FILE_BYTES, "larger than the limit"),
    ],
    ids=lambda text: text[:20],
)
def test_a_mistake_is_named_with_its_file_and_line(write, right, wrong, message):
    with pytest.raises(InputError, match=re.escape(f"file.yaml: {message}")):
        load_scenario(write(STORY.replace(right, wrong)))


def test_an_unknown_name_lists_the_shipped_ones():
    with pytest.raises(InputError, match=r"'nomal' is neither a file nor .*normal"):
        load_scenario("nomal")


def test_the_default_driver_is_the_sources_defaults():
    assert load_physiology("default", seed=3) == Physiology()


def test_a_seed_draws_one_driver_and_editing_a_line_leaves_the_other_draws(write):
    ranged = "heart:\n  t0_s: [0.5, 0.6]\n"
    first, again, second = (load_physiology(write(ranged), seed) for seed in (1, 1, 2))
    assert first == again != second
    assert 0.5 <= first.heart.t0_s <= 0.6
    edited = load_physiology(write(ranged + "  k1: [0.01, 0.03]\n"), 1)
    assert replace(edited.heart, k1=first.heart.k1) == first.heart


@pytest.mark.parametrize("value", ["[0.6, 0.5]", "[0.5]", "[0.5, 9]", "[a, b]", "[[0.5], 1]"])
def test_a_bad_range_is_refused(write, value):
    with pytest.raises(InputError, match=r"file\.yaml: line 2: t0_s must be"):
        load_physiology(write(f"heart:\n  t0_s: {value}\n"))


def test_a_driver_may_bring_an_anatomy(write):
    write(FORK, "fork.yaml")
    drive = VirtualDriver(DriverSettings(physiology=write("anatomy: fork.yaml")), ["belly"])
    assert drive.wave_channels[-2:] == ("belly_mmhg", "belly_ml_s")
    assert all(beat.sbp_mmhg > beat.dbp_mmhg + 10 for beat in drive.advance(3).beats)


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("0.9, parent: 1", "0.9, parent: 2", "line 5: aorta needs two daughters or none"),
        ("0.9, parent: 1", "0.9, parent: 7", "line 7: the parent of belly must stand above it"),
        ("number: 3", "number: 2", "line 7: the number 2 or the name belly is used twice"),
        ("length_cm: 50, ", "", "line 6: an artery needs length_cm"),
        ("0.3,", "26,", "line 6: outlet_radius_cm must be at most 3"),
        ("wrist: arm", "wrist: arms", "line 3: no artery 'arms'; did you mean 'arm'"),
    ],
)
def test_a_broken_anatomy_is_refused(write, tmp_path, right, wrong, message):
    write(FORK.replace(right, wrong))
    with pytest.raises(InputError, match=re.escape(message)):
        load_anatomy(tmp_path / "file.yaml")


DRIVER = "description: x\nheart: {t0_s: [0.5, 0.6], k1: 0.02}\nvessels:\n  junction_loss: older\n"
SCRAPS = [*"[]{}:,-#'\"\n\t\0?|", "", " ~", "1e999", "9" * 400, "&a ", "*a", "<<: ", "!!set ", "é"]


@settings(max_examples=200, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.sampled_from([(load_scenario, STORY), (load_physiology, DRIVER)]),
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 6), st.sampled_from(SCRAPS)), max_size=3),
)
def test_a_mangled_file_is_read_or_refused_by_name(write, case, edits):
    load, text = case
    for share, cut, scrap in edits:
        place = int(share * len(text))
        text = text[:place] + scrap + text[place + cut :]
    try:
        assert load(write(text))
    except InputError as error:
        assert "file.yaml" in str(error)
