"""Which transport a node listens on."""

import psutil
import pytest
from rclpy.utilities import get_rmw_implementation_identifier

from driver_vitals.ros.transport import PROFILE_VARIABLE


@pytest.mark.parametrize("users_own", [False, True])
def test_a_node_listens_on_shared_memory_only_under_the_users_own_profile(
    graph, monkeypatch, users_own
):
    if "fastrtps" not in get_rmw_implementation_identifier():
        pytest.skip("the profile is for Fast DDS")
    monkeypatch.delenv(PROFILE_VARIABLE, raising=False)
    if users_own:
        path = graph.folder / "own.xml"
        path.write_text('<profiles xmlns="http://www.eprosima.com"/>')
        monkeypatch.setenv(PROFILE_VARIABLE, str(path))
    node = psutil.Process(graph.start("simulated_vehicle").pid)
    graph.ready()
    # A listener holds its port's lock file open.
    paths = [file.path for file in node.open_files()]
    assert any("fastrtps_port" in path and path.endswith("_el") for path in paths) == users_own
