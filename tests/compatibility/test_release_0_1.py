"""Programs written against release 0.1 keep working, and what it stored opens whole.

Everything in `release_0_1/` was written by that release.
"""

import inspect
import json
import re
import shutil
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import pytest

from driver_vitals.chain import Chain
from driver_vitals.pressure.calibration import SavedCalibration
from driver_vitals.pressure.estimator import PressureSettings
from driver_vitals.recordings.reader import open_recording
from driver_vitals.response.events import State, Trigger
from driver_vitals.response.journal import Journal
from driver_vitals.risk.scores.baseline import Baselines, Measure
from driver_vitals.risk.settings import RiskSettings
from support.bags import samples_of

RELEASE = Path(__file__).parent / "release_0_1"
LISTINGS = {
    block.split()[0]: block.splitlines()[1:]
    for block in re.split(r"\n(?=\S)", (RELEASE / "names.txt").read_text())
}
MODULES = {
    "core": [name for name in LISTINGS if name.split(".")[0] != "ros"],
    "nodes": [name for name in LISTINGS if name.split(".")[0] == "ros" and name != "ros.launching"],
    "launch": ["ros.launching"],
}
NEEDS = {"core": "driver_vitals", "nodes": "driver_vitals_msgs", "launch": "launch_ros"}


def call_problem(function, arguments):
    """Why a call that was valid for the listed `arguments` is not valid for `function`."""
    words = list(filter(None, arguments.split(",")))
    star = next((i for i, word in enumerate(words) if word.startswith("*")), len(words))
    named = [word for word in words if not word.startswith("*")]
    signature = inspect.signature(function)
    positional = [word.rstrip("=") for word in words[:star]]
    try:
        by_position = signature.bind_partial(*positional).arguments
        signature.bind(**{word.rstrip("="): None for word in named})
        signature.bind(**{word: None for word in named if not word.endswith("=")})
    except TypeError as error:
        return str(error)
    kinds = {parameter.kind for parameter in signature.parameters.values()}
    for stars, kind in ((1, inspect.Parameter.VAR_POSITIONAL), (2, inspect.Parameter.VAR_KEYWORD)):
        if any(re.match(rf"\*{{{stars}}}\w", word) for word in words) and kind not in kinds:
            return f"it takes no {kind.description} arguments"
    moved = [n for n in positional if n in signature.parameters and by_position.get(n) != n]
    return f"{', '.join(moved)} moved" if moved else None


def broken_promises(module, listing):
    owners = [module]
    for line in listing:
        del owners[len(line) - len(line.lstrip()) :]
        owner = owners[-1]
        for word in line.split():
            name, arguments, number = re.fullmatch(r"(\w+)(?:\((.*)\)|=(.*))?", word).groups()
            place = f"{getattr(owner, '__name__', '?')}.{name}"
            found = getattr(owner, name, None)
            owners.append(found)
            if not hasattr(owner, name):
                yield f"{place} is gone"
            elif number and found != int(number):
                yield f"{place} is no longer {number}"
            elif arguments is not None and (problem := call_problem(found, arguments)):
                yield f"{place}({arguments}): {problem}"


@pytest.mark.parametrize("part", MODULES)
def test_every_released_name_is_at_its_old_path_and_takes_its_old_arguments(part, monkeypatch):
    if not find_spec(NEEDS[part]):
        pytest.skip(f"{NEEDS[part]} is not installed")
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "support" / "autoware")
    broken = []
    for name in MODULES[part]:
        try:
            module = import_module(f"driver_vitals.{name}")
        except ImportError as error:
            broken.append(f"{name}: {error}")
        else:
            broken += [f"{name}: {why}" for why in broken_promises(module, LISTINGS[name])]
    assert not broken, "\n".join(broken)


@pytest.mark.parametrize(
    ("today", "holds"),
    [
        (lambda a, b=0, *, c=0: None, True),
        (lambda a, b=0, new=0, *, c=0: None, True),
        (lambda a, new=0, b=0, *, c=0: None, False),
        (lambda a, b, *, c=0: None, False),
        (lambda a, b=0, *, c=0, new: None, False),
        (lambda x, b=0, *, c=0: None, False),
        (lambda a, *, b=0, c=0: None, False),
        (lambda a, b=0: None, False),
    ],
)
def test_the_check_tells_a_break_from_an_addition(today, holds):
    assert (call_problem(today, "a,b=,*,c=") is None) == holds


def test_a_released_bag_opens_whole():
    recording = open_recording(RELEASE / "bag")
    samples = samples_of(recording)
    assert (recording.channels, recording.rate_hz) == (("left", "right", "lumbar"), 200.0)
    assert (len(samples), samples.sum(axis=0).tolist()) == (3000, [2794, 5, 3037])
    assert recording.bag.cuff_readings() == [(1.0, 124.0, 78.0)]
    switches = recording.bag.beside(["seat_occupied", "steering_active"])
    assert [(topic, message.data) for _, topic, message in switches] == [
        ("seat_occupied", True),
        ("steering_active", False),
    ]


def test_a_released_profile_opens_whole_and_survives_a_drive(tmp_path):
    folder = shutil.copytree(RELEASE / "profiles", tmp_path / "profiles") / "ann"
    points = json.loads((folder / "baseline.json").read_text())["points"]
    assert any(points.values())
    profile = {"driver": "ann", "profile_directory": str(folder.parent)}
    chain = Chain(None, PressureSettings(**profile), RiskSettings(**profile))
    chain.close()
    assert not chain.risk.problem
    baselines = Baselines(folder / "baseline.json")
    for name, rows in points.items():
        assert [list(point) for point in baselines.of[Measure(name)].points] == rows
    cuff = SavedCalibration.load(folder / "calibration.json")
    assert (cuff.systolic_mmhg, cuff.diastolic_mmhg) == (124.0, 78.0)


def test_a_stop_saved_by_the_released_responder_is_taken_up(tmp_path):
    shutil.copy(RELEASE / "state.json", tmp_path)
    journal = Journal(tmp_path, 100_000, "can")
    saved = journal.recall()
    journal.close()
    assert (saved.state, saved.trigger) == (State.DECELERATING, Trigger.AUTOMATIC)
    assert (saved.demand_mps2, journal.problem) == (2.0, "")
