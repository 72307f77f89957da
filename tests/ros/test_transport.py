"""Which transport a node listens on."""

import os
import sys
from pathlib import Path

import psutil
import pytest
from rclpy.utilities import get_rmw_implementation_identifier

from driver_vitals.ros import transport
from driver_vitals.ros.transport import PROFILE_VARIABLE, PROFILE_VARIABLE_3


@pytest.mark.parametrize("users_own", [False, True])
def test_a_node_listens_on_shared_memory_only_under_the_users_own_profile(
    graph, monkeypatch, users_own
):
    if "fastrtps" not in get_rmw_implementation_identifier():
        pytest.skip("the profile is for Fast DDS")
    for name in (PROFILE_VARIABLE, PROFILE_VARIABLE_3):
        monkeypatch.delenv(name, raising=False)
    if users_own:
        path = graph.folder / "own.xml"
        path.write_text('<profiles xmlns="http://www.eprosima.com"/>')
        monkeypatch.setenv(PROFILE_VARIABLE, str(path))
    node = psutil.Process(graph.start("simulated_vehicle").pid)
    graph.ready()
    # A listener holds its port's lock file open.
    paths = [file.path for file in node.open_files()]
    assert any("_port" in path and path.endswith("_el") for path in paths) == users_own


@pytest.mark.parametrize(
    ("library", "variable", "element"),
    [
        ("libfastrtps.so.2.14", PROFILE_VARIABLE, "<heartbeatPeriod>"),
        ("libfastdds.so.3.2", PROFILE_VARIABLE_3, "<heartbeat_period>"),
    ],
)
def test_each_fast_dds_gets_a_profile_in_its_own_spelling(
    tmp_path, monkeypatch, library, variable, element
):
    (tmp_path / library).touch()
    monkeypatch.setattr(os, "environ", {"LD_LIBRARY_PATH": str(tmp_path)})
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    transport.prefer_udp()
    assert element in Path(os.environ[variable]).read_text()


@pytest.mark.parametrize(("distribution", "localhost_only"), [("humble", "1"), ("jazzy", None)])
def test_the_demo_stays_on_the_machine_in_each_distributions_way(
    monkeypatch, distribution, localhost_only
):
    monkeypatch.setattr(os, "environ", {"ROS_DISTRO": distribution, "CYCLONEDDS_URI": "own.xml"})
    transport.keep_on_this_machine()
    assert os.environ.get("ROS_LOCALHOST_ONLY") == localhost_only
    assert "CYCLONEDDS_URI" not in os.environ
