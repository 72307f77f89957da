import os
import runpy
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

SHARED = Path(__file__).resolve().parents[2] / "shared"

os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
os.environ["ORT_DISABLE_TELEMETRY"] = "1"
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of public recordings."""
    if not (SHARED / "data").is_dir():
        pytest.skip("the public recordings are not in ../shared/data")
    return SHARED / "data"


@pytest.fixture(scope="session")
def score_beats(data):
    """The reference scorer that comes with the recordings."""
    return runpy.run_path(str(SHARED / "score_beats.py"))["score_beats"]


@pytest.fixture(autouse=True)
def private_state(tmp_path, monkeypatch):
    """No test reads or writes the user's profiles and records."""
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))


@pytest.fixture
def graph(tmp_path):
    """Real nodes on a DDS domain of this test's own. None may print a traceback."""
    pytest.importorskip("driver_vitals_msgs.msg", reason="ROS 2 and the messages are not installed")
    from support.graph import running_graph

    with running_graph(tmp_path) as running:
        yield running
    for name in running.processes:
        assert "Traceback" not in running.log(name), running.log(name)
