"""The rule, the detector and the adapter of docs/extending.md, taken from the page itself."""

import os
import re
import shlex
import sys

import numpy as np
import pandas as pd
import pytest

import driver_vitals as dv
from driver_vitals.cli import main
from driver_vitals.wiring.plan import make_plan
from support.pages import code_blocks

BLOCKS = code_blocks("extending.md", "python")
FILES = {found[1]: block for block in BLOCKS if (found := re.match(r"# (\w+)\.py\n", block))}
RATE_HZ = 200
BEATS_S = np.concatenate([np.arange(0.5, 30, 0.8), np.arange(30.2, 70, 0.48)])  # 75, then 125 bpm


@pytest.fixture
def package(tmp_path, monkeypatch):
    """The page's files as pip installs them, beside a clean drive in the working folder."""
    for name, code in FILES.items():
        (tmp_path / f"{name}.py").write_text(code)
    [project] = code_blocks("extending.md", "toml")
    points = re.findall(r'\[project.entry-points."(.+)"\]\n(\w+) = "(.+)"', project)
    (info := tmp_path / "my_rig-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: my-rig\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("".join("[{}]\n{} = {}\n".format(*p) for p in points))
    time_s = np.arange(70 * RATE_HZ) / RATE_HZ
    since_s = time_s - np.r_[-1, BEATS_S][np.searchsorted(BEATS_S, time_s)]
    pulse = np.exp(-20 * since_s) * np.sin(2 * np.pi * 15 * since_s)
    pulse += np.random.default_rng(0).normal(0, 0.01, len(pulse))
    (tmp_path / "drive").mkdir()
    pd.DataFrame({"time_s": time_s, "lumbar": pulse}).to_csv(
        tmp_path / "drive/seat.csv", index=False
    )
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    yield
    for name in FILES:
        sys.modules.pop(name, None)


def command_with(word):
    [block] = [block for block in code_blocks("extending.md", "sh") if word in block]
    return shlex.split(block)[1:]


def racing_from_s(drive):
    return drive.alerts[drive.alerts.evidence.str.contains("racing at")].time_s.min()


def assert_found_by_edges(drive):
    assert drive.beats.strength.isna().all()  # which the built-in detectors measure
    found_s = drive.beats.time_s[drive.beats.time_s > 1]
    np.testing.assert_allclose(found_s, BEATS_S[BEATS_S > 1][: len(found_s)], atol=0.03)
    assert len(found_s) >= len(BEATS_S) - 2


def test_the_rule_raises_its_caution(package):
    assert main([*command_with("--rules"), "--no-report"]) == 0
    assert 40 < racing_from_s(dv.read_results("results/seat")) < 55


def test_the_detector_finds_the_beats(package):
    assert main([*command_with("--method"), "--no-report"]) == 0
    assert_found_by_edges(dv.read_results("results/seat"))


def test_entry_points_name_them_and_installing_switches_nothing_on(package):
    names = {}
    exec(BLOCKS[-1], names)
    assert_found_by_edges(names["drive"])
    assert 40 < racing_from_s(names["drive"]) < 55
    usual = dv.analyze("drive/seat.csv")
    assert np.isnan(racing_from_s(usual)) and usual.beats.strength.notna().any()


@pytest.mark.parametrize(
    ("flag", "name", "words"),
    [
        ("--rules", "raceing", "installed: racing"),
        ("--rules", "edges:Edges", "not a subclass"),
        ("--method", "edges:Corners", "cannot be loaded"),
        ("--method", "corners", "edges"),
    ],
)
def test_a_wrong_name_is_refused(package, capsys, flag, name, words):
    assert main(["analyze", "drive/seat.csv", flag, name, "--out", "results"]) == 2
    assert words in capsys.readouterr().err


def test_run_hands_each_name_to_its_node(package, tmp_path):
    given = {"port": "sensor", "rules": "racing", "method": "edges", "adapter": "brake_topic"}
    nodes = make_plan("vehicle", given, tmp_path).nodes
    assert nodes["risk_inference"]["extra_rules"] == "racing"
    assert nodes["biosignal_extractor"]["method"] == "edges"
    assert nodes["responder"]["adapter"] == "brake_topic"


def test_the_adapter_brakes_its_vehicle(package, graph):
    from std_msgs.msg import Float64

    demands_mps2, responses = [], graph.collect("response")
    graph.node.create_subscription(Float64, "brake_mps2", lambda m: demands_mps2.append(m.data), 10)
    speed = graph.node.create_publisher(Float64, "speed_mps", 1)
    graph.start("responder", adapter="brake_topic", actuate=True, warning_s=3.2)
    send = graph.sender("alert")

    def drive(speed_mps, alert):
        speed.publish(Float64(data=speed_mps))
        send(alert)
        return demands_mps2 and responses and responses[-1]

    well, ill = dv.Alert(1.0, dv.Level.NORMAL), dv.Alert(2.0, dv.Level.DANGER, episode=1)
    graph.until(lambda: (r := drive(15.0, well)) and r.speed_mps == 15.0, "the speed")
    assert not any(demands_mps2)
    graph.until(lambda: drive(15.0, ill) and demands_mps2[-1] > 0, "braking")
    graph.until(lambda: drive(0.0, ill).state is dv.State.HOLDING, "the stop")
