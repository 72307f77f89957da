import json

import pytest

from driver_vitals.risk.events import Cause, Condition, Level
from driver_vitals.risk.scores.baseline import MOST_POINTS, Baseline
from support.stories import Story


@pytest.fixture
def profile(tmp_path):
    return {"driver": "ann", "profile_directory": str(tmp_path)}


@pytest.fixture
def path(tmp_path):
    (tmp_path / "ann").mkdir()
    return tmp_path / "ann" / "baseline.json"


def saved_points(story, path):
    story.inference.close()
    return json.loads(path.read_text())["points"]


def test_a_healthy_driver_is_scored_within_a_minute_and_left_in_peace():
    story = Story().beats(60)
    assert story.risks[-1].anomaly_valid and len(story.risks) == 61
    assert story.beats(900, (70, 85)).levels == {Level.NORMAL}


@pytest.mark.parametrize(
    ("before", "decline"),
    [({}, {"strength": (1, 0.6)}), ({"systolic": 135}, {"systolic": (135, 105)})],
)
def test_a_slow_decline_is_not_learned_as_normal(before, decline):
    story = Story().beats(90, **before).beats(300, **decline)
    assert (story.now.level, story.now.condition) == (Level.CAUTION, Condition.HYPOTENSION)
    risk = story.risks[-1]
    assert risk.knn_score > risk.knn_threshold and risk.lof_score > risk.lof_threshold
    assert not story.dangers


@pytest.mark.parametrize(
    ("illness", "condition"),
    [
        ({"systolic": 93}, Condition.ACUTE_HEART_FAILURE),
        ({"systolic": 118, "bpm": 210}, Condition.VENTRICULAR_TACHYCARDIA),
        ({"systolic": 118, "bpm": 36}, Condition.BRADYCARDIA),
    ],
)
def test_the_scores_name_the_condition_before_any_alert(illness, condition):
    story = Story().beats(60, systolic=125).beats(9, **illness)
    assert story.risks[-1].condition is condition


def test_the_scores_alone_never_stop_the_vehicle():
    story = Story().beats(60, systolic=125).beats(50, systolic=70)
    assert story.now.cause is Cause.UNUSUAL_FOR_DRIVER and not story.dangers


def test_nothing_is_learned_from_an_alert_or_its_run_up(profile, path):
    story = Story(**profile).beats(200).beats(300, strength=0.5)
    assert min(size for size, _ in saved_points(story, path)["relative_strength"]) > 0.8


def test_a_harmless_change_for_good_becomes_the_new_normal():
    story = Story().beats(90).beats(100, strength=(1, 0.7))
    assert story.beats(100, strength=0.7).now.cause is Cause.UNUSUAL_FOR_DRIVER
    assert story.beats(900, strength=0.7).now.level is Level.NORMAL
    assert story.beats(900, strength=0.7).levels == {Level.NORMAL}


def test_the_baseline_stays_bounded_and_spans_an_hour():
    baseline = Baseline()
    for time_s in range(1, 20_000):
        baseline.offer(time_s, (time_s, 1.0))
    assert len(baseline.points) == MOST_POINTS
    assert baseline.points[-1][0] - baseline.points[0][0] == pytest.approx(3600, rel=0.05)


def test_a_known_driver_is_scored_from_the_first_beats(profile):
    Story(**profile).beats(120, systolic=125).inference.close()
    assert Story(**profile).beats(8, systolic=125).risks[-1].anomaly_valid
    assert not Story().beats(8, systolic=125).risks[-1].anomaly_valid


def test_a_power_cut_does_not_lose_a_long_drive(profile, path):
    Story(**profile).beats(610)
    assert json.loads(path.read_text())["format_version"] == 1


@pytest.mark.parametrize(
    "text",
    [
        '{"format": "baseline", "format_ver',
        '{"format": "baseline", "format_version": 2, "points": {}}',
        *(
            f'{{"format": "baseline", "format_version": 1, "points": {points}}}'
            for points in (
                "3",
                '{"height": []}',
                '{"systolic_mmhg": [[NaN, 1]]}',
                '{"systolic_mmhg": [["120", 1]]}',
                '{"systolic_mmhg": [[120]]}',
            )
        ),
    ],
)
def test_a_damaged_baseline_is_reported_and_kept_while_judging_goes_on(profile, path, text):
    path.write_text(text)
    story = Story(**profile).beats(60).silence(6)
    story.inference.close()
    assert str(path) in story.inference.problem
    assert story.now.level is Level.DANGER
    assert path.read_text() == text


def test_a_baseline_that_cannot_be_saved_is_reported(profile, tmp_path):
    (tmp_path / "ann").write_text("a file where the folder should be")
    story = Story(**profile).beats(60)
    story.inference.close()
    assert "cannot be saved" in story.inference.problem
