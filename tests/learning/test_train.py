"""`driver-vitals train` on users' tables, and the shipped recipes."""

import numpy as np
import pytest

from driver_vitals.cli import main
from driver_vitals.learning.hypotension import patient_files, read_patient
from driver_vitals.learning.mining import draw
from driver_vitals.learning.runtime import Model, shipped_path
from driver_vitals.learning.tables import to_label
from driver_vitals.learning.training import TrainingSettings
from driver_vitals.risk.scores.forecast import Forecaster
from driver_vitals.vascular.baseline import RATIOS
from driver_vitals.vascular.classifier import STATES, Classifier
from driver_vitals.vascular.training import simulate_states
from support.trends import vitals_of, write_table


@pytest.fixture
def out(tmp_path):
    return tmp_path / "models" / "own.onnx"


@pytest.fixture
def train(out, capsys):
    def run(*arguments, status=0):
        assert main(["train", *map(str, arguments), "--out", str(out)]) == status
        return "".join(capsys.readouterr())

    return run


@pytest.fixture
def drives(tmp_path):
    """Four drivers whose beat intervals grow steady in the five minutes before each faint."""
    phase = np.arange(200) % 50
    label = np.where(phase >= 45, "Faint", "normal")
    files = []
    for seed in range(4):
        noise = np.random.default_rng(seed).normal(0, 3, (2, 200))
        rmssd_ms = np.where(phase >= 40, 15, 45) + noise[1]
        columns = {"hr_bpm": 70 + noise[0], "rmssd_ms": rmssd_ms, "label": label}
        files.append(write_table(tmp_path / f"driver{seed}.csv", columns))
    return files


def test_a_forecast_from_interval_features_is_learned_and_fits_the_live_monitor(train, drives, out):
    flags = "--channels hr_bpm,rmssd_ms --window 3 --derivative --horizon 300 --threshold 0.6"
    said = train("series", *drives, *flags.split(), "--iterations", 20)

    assert "class faint (the event): 80 samples" in said
    assert float(said.partition("unseen files: ")[2].partition("%")[0]) > 95
    assert (Model(out).spec.channels, Model(out).spec.step_s) == (("hr_bpm", "rmssd_ms"), 60)
    assert (Forecaster(out).horizon_s, Forecaster(out).threshold) == (300, 0.6)


def test_the_same_seed_gives_the_same_file(train, drives, out):
    files = []
    for seed in (7, 7, 8):
        train("series", *drives, "--seed", seed, "--folds", 0, "--iterations", 5)
        files.append(out.read_bytes())
    assert files[0] == files[1] != files[2]


def test_the_four_vascular_states_are_learned_from_a_table_with_no_times(train, tmp_path, out):
    ratios, labels = simulate_states(150, seed=0)
    columns = {**dict(zip(RATIOS, ratios.T, strict=True)), "state": np.array(STATES)[labels]}
    path = write_table(tmp_path / "beats.csv", columns, step_s=None)

    said = train("series", path, "--label", "state", "--states", 1)

    classifier = Classifier(out)
    unseen, truth = simulate_states(50, seed=1)
    named = [max(found, key=found.get) for found in map(classifier.posteriors, unseen)]
    assert np.mean(np.array(STATES)[truth] == named) > 0.8
    assert not classifier.simulated
    assert "not cross-validated" in said


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--label diagnosis", "diagnosis"),
        ("--channels hr_bpm,spo2", "driver0.csv: no numbers for spo2"),
        ("--channels label", "other than the label"),
        ("--classes normal,shock", "driver0.csv: the label 'faint' is not among"),
        ("--classes normal,faint,shock", "no usable sample of the class 'shock'"),
        ("--window 0", "window must be 1 to"),
        ("--horizon 10", "at least one step"),
        ("--step -60", "step_s must be finite and not negative"),
        ("--step 0.0001", "split it"),
        ("--states 99", "states must be at most 8"),
    ],
)
def test_a_mistake_is_explained_and_the_old_model_is_kept(train, drives, out, flags, cause):
    out.parent.mkdir()
    out.write_text("the old model")
    assert cause in train("series", *drives, *flags.split(), status=2)
    assert out.read_text() == "the old model"


def test_a_file_that_is_no_model_of_ours_is_not_replaced(train, drives, out):
    out.parent.mkdir()
    out.write_text("somebody else's network")
    assert "not replaced" in train("series", *drives, "--folds", 0, status=2)
    assert out.read_text() == "somebody else's network"


def test_spellings_of_a_label_are_one_class():
    cells = ("Shock", " shock.", "1.0", "1", "None", "n/a")
    assert [*map(to_label, cells)] == ["shock", "shock", "1", "1", "none", ""]


def test_a_cell_that_is_no_number_is_pointed_at(train, tmp_path):
    path = write_table(tmp_path / "a.csv", {"hr_bpm": [70, 71, "7O", 72], "label": [0, 1, 0, 1]})
    assert "a.csv: line 4, column 2" in train("series", path, status=2)


def test_a_recipe_finds_the_episodes_in_a_folder_of_trends_by_itself(train, tmp_path, out):
    mean_mmhg = np.concatenate([np.full(60, 90), np.linspace(90, 50, 20), np.full(40, 50)])
    for seed in range(3):
        write_table(tmp_path / f"patient{seed}.csv", vitals_of(mean_mmhg, seed))
    train("4min", "--data", tmp_path, "--minutes", 10, "--threshold", 0.8)
    assert (Model(out).spec.horizon_s, Model(out).spec.threshold) == (600, 0.8)


@pytest.mark.parametrize("name", ["4min", "1h", "cuffless"])
def test_the_cards_command_rebuilds_the_shipped_model(train, data, out, name):
    train(name, "--data", data)

    shipped, rebuilt = Model(shipped_path(name)), Model(out)
    patient = read_patient(patient_files(data)[0], shipped.spec.channels)
    windows = draw(shipped.spec, [patient], TrainingSettings(samples=50)).windows
    assert rebuilt.spec == shipped.spec
    # Another processor rounds differently, and the optimiser's steps magnify that.
    assert max(abs(rebuilt.posteriors(x) - shipped.posteriors(x))[1] for x in windows) < 0.03
